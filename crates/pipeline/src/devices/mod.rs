//! What runs the app: simulators, or the phones and emulators that `--device` names.

mod fleet;
mod handsets;

pub use self::fleet::{Fleet, secrets, usual_jobs};
pub use self::handsets::{Finding, app_links, examine};
