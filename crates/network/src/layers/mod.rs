//! What happens to a request between the app and the server, one job a layer, in this order:
//! [`Cache`], [`Witness`], [`Recorder`], [`Remap`], [`Retry`], [`Pace`] and [`Upstream`].
//! [`Replay`] takes the place of the last four.

mod cache;
mod pace;
mod record;
mod remap;
mod replay;
mod retry;
mod upstream;
mod witness;

pub(crate) use self::cache::Cache;
pub(crate) use self::pace::Pace;
pub(crate) use self::record::Recorder;
pub(crate) use self::remap::Remap;
pub(crate) use self::replay::Replay;
pub(crate) use self::retry::Retry;
pub(crate) use self::upstream::Upstream;
pub(crate) use self::witness::Witness;
use crate::message::{Answer, Ask, Failure};

#[async_trait::async_trait]
pub(crate) trait Layer: Send + Sync {
    /// The future is dropped if the app hangs up.
    async fn answer(&self, ask: &Ask) -> Result<Answer, Failure>;
}
