//! Connects to a PostgreSQL repository.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use droidlink_repository::{Address, Connecting, Outage, SharedRepository};

use crate::observer::Observer;

/// Enough to replace connections that a restart has cut.
const READERS_PATIENCE: Duration = Duration::from_secs(2);

/// Connects for a command that would rather fail than wait.
pub fn connect_to_read(address: &Address) -> Result<SharedRepository> {
    let connecting = Connecting { patience: READERS_PATIENCE, ..Connecting::default() };
    Ok(SharedRepository::connect(address, connecting)?)
}

/// Connects for a command that waits out an outage, and says so.
pub fn connect(address: &Address, observer: &Arc<dyn Observer>) -> Result<SharedRepository> {
    Ok(SharedRepository::connect(address, patiently(observer))?)
}

pub fn patiently(observer: &Arc<dyn Observer>) -> Connecting {
    let observer = observer.clone();
    let on_outage = Arc::new(move |news: Outage| match news {
        Outage::Began(error) => observer.warn(&format!("{error}; waiting for it")),
        Outage::Ended => observer.status("The repository is back"),
    });
    Connecting { on_outage, ..Connecting::default() }
}

/// The one app that a command means, where no DIR names it.
pub fn choose_app(shared: &SharedRepository, named: Option<&str>) -> Result<String> {
    let address = shared.address();
    if let Some(package) = named {
        ensure!(shared.app(package)?.is_some(), "{address} holds no app {package}");
        return Ok(package.to_owned());
    }
    match &shared.packages()?[..] {
        [] => bail!("{address} holds no app yet; run `droidlink build` with --repository"),
        [only] => Ok(only.clone()),
        all @ [first, ..] => {
            bail!("{address} holds {} apps; choose one, as in --app {first}", all.len())
        }
    }
}
