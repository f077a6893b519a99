//! What every run of an app begins with.

use std::sync::Arc;

use anyhow::Result;

use crate::config::Config;
use crate::network::Uplink;
use crate::observer::Observer;
use crate::options::Running;

/// The settings, the network and the observer of one command, or of a worker's part in it.
#[derive(Clone)]
pub struct Setup {
    pub config: Config,
    pub running: Running,
    pub uplink: Arc<Uplink>,
    pub observer: Arc<dyn Observer>,
}

impl Setup {
    /// Does `work` with the network that the settings ask for. `watch` is the pause between
    /// rounds, in seconds, if there will be any.
    pub fn run<T>(
        config: Config,
        running: Running,
        watch: Option<u64>,
        observer: Arc<dyn Observer>,
        work: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        let uplink = Uplink::of_command(&running, &config, watch)?;
        let setup = Self { config, running, uplink, observer };
        let outcome = work(&setup);
        let finished = setup.uplink.finish(&*setup.observer);
        outcome.and_then(|value| finished.map(|()| value))
    }
}
