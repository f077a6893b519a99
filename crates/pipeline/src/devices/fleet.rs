//! The builds of one app, and the devices that run them.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use droidlink_apk::App;
use droidlink_crawl::{Devices, LocalWorkers, Rules, Secrets};
use droidlink_device::{Device, Error};
use droidlink_simulator::{Confinement, Options, RequestedHost, Simulator, Turns};
use droidlink_toolchain::Toolchain;
use parking_lot::{Mutex, MutexGuard};

use super::handsets::Handsets;
use crate::network::Uplink;
use crate::observer::Observer;
use crate::setup::Setup;

/// What a worker's JVM may come to.
const BYTES_PER_JOB: u64 = 1_500_000_000;
const MOST_JOBS_UNASKED: usize = 4;
/// By then the coordinator has stopped listening, and takes no failure for a device's.
const AFTER_COORDINATOR: Duration = Duration::from_millis(200);

/// Nothing is translated or started until a device is asked for.
pub struct Fleet {
    toolchain: Arc<Toolchain>,
    options: Options,
    uplink: Arc<Uplink>,
    jobs: usize,
    /// With `--device`, these take the simulator's place.
    handsets: Option<Handsets>,
    observer: Arc<dyn Observer>,
    builds: Mutex<Builds>,
}

#[derive(Default)]
struct Builds {
    apps: HashMap<String, App>,
    /// The one used last. The next shares its warm JVMs.
    simulator: Option<(String, Simulator)>,
}

impl Builds {
    fn app(&self, build: &str) -> Result<&App> {
        self.apps.get(build).ok_or_else(|| anyhow!("no build has the digest {build}"))
    }
}

impl Fleet {
    pub fn new(toolchain: Arc<Toolchain>, setup: &Setup) -> Arc<Self> {
        Self::until(None, toolchain, setup)
    }

    /// One whose simulators give up at the deadline, so that no worker holds the command up.
    pub fn until(deadline: Option<Instant>, toolchain: Arc<Toolchain>, setup: &Setup) -> Arc<Self> {
        let Setup { config, running, uplink, observer } = setup;
        let options = Options {
            ends_at: deadline.map(|end| end + AFTER_COORDINATOR),
            network: Some(uplink.network.clone()),
            trust_app: running.trust_app,
            qualifiers: config.crawl.qualifiers.clone(),
            reload_classes: running.reload_classes,
            verbose: running.verbose,
            ..Options::default()
        };
        let handsets = Handsets::asked_for(&toolchain, setup);
        let most = || if handsets.is_some() { usize::MAX } else { usual_jobs() };
        let jobs = running.jobs.unwrap_or_else(most);
        Arc::new(Self {
            toolchain,
            options,
            uplink: uplink.clone(),
            jobs,
            handsets,
            observer: observer.clone(),
            builds: Mutex::default(),
        })
    }

    /// Makes a build available under its digest, which it returns.
    pub fn add(&self, app: &App) -> String {
        self.builds().apps.insert(app.digest().to_owned(), app.clone());
        app.digest().to_owned()
    }

    pub fn workers(self: &Arc<Self>, rules: &Rules) -> Result<LocalWorkers> {
        if let Some(handsets) = &self.handsets {
            handsets.rack()?;
        }
        Ok(LocalWorkers::start(self.jobs(), self.clone(), &secrets(rules)?))
    }

    /// How many copies of the app this machine is to run at once.
    pub fn jobs(&self) -> usize {
        self.handsets.as_ref().map_or(self.jobs, |handsets| self.jobs.min(handsets.count()))
    }

    /// Whether apps run on phones or emulators.
    pub fn has_handsets(&self) -> bool {
        self.handsets.is_some()
    }

    /// Whether what the app shows may depend on more than the app.
    pub fn has_network(&self) -> bool {
        self.has_handsets() || self.uplink.is_open
    }

    /// Makes the limit on requests one with other fleets'.
    pub fn share_turns(&self, turns: Arc<dyn Turns>) {
        self.uplink.network.share_turns(turns);
    }

    pub fn requested_hosts(&self) -> Vec<RequestedHost> {
        self.uplink.network.findings().iter().map(RequestedHost::from).collect()
    }

    /// Whether an allowed server has failed the app in this run or round, here or on a worker.
    /// What is missing may then be missing on its account.
    pub fn saw_outage(&self) -> bool {
        self.uplink.network.findings().iter().any(|host| host.was_failing)
    }

    /// What the app's WebViews have gone without on this machine, and what would help.
    pub fn missed_in_webviews(&self) -> Option<String> {
        let builds = self.builds();
        let trouble = builds.simulator.as_ref()?.1.browser_trouble()?;
        Some(format!("WebViews ran no scripts, and the pages within them were missed: {trouble}"))
    }

    /// Why native libraries of the app's were left to stand-ins on this machine.
    pub fn native_troubles(&self) -> Vec<String> {
        self.builds().simulator.as_ref().map(|it| it.1.native_troubles()).unwrap_or_default()
    }

    pub fn uplink(&self) -> &Arc<Uplink> {
        &self.uplink
    }

    /// The simulator of a build that was added.
    pub fn simulator(&self, build: &str) -> Result<Simulator> {
        let mut builds = self.builds();
        let app = builds.app(build)?;
        let progress = |stage: &str| self.observer.status(stage);
        let simulator = match &builds.simulator {
            Some((digest, last)) if digest == build => return Ok(last.clone()),
            Some((_, last)) => last.with_app(app, &progress)?,
            None => {
                let options = self.options.clone();
                let first = Simulator::prepare(&self.toolchain, app, options, &progress)?;
                self.uplink.note_that_app_runs();
                self.warn_of_shortcomings(&first);
                first
            }
        };
        builds.simulator = Some((build.to_owned(), simulator.clone()));
        Ok(simulator)
    }

    fn device(&self, build: &str) -> Result<Box<dyn Device>> {
        let Some(handsets) = &self.handsets else {
            return Ok(Box::new(self.simulator(build)?.boot()?));
        };
        let app = self.builds().app(build)?.clone();
        Ok(Box::new(handsets.open(&app)?))
    }

    fn warn_of_shortcomings(&self, simulator: &Simulator) {
        if let Confinement::Unavailable(reason) = simulator.confinement() {
            self.observer.warn(&format!("the app runs unconfined, with your rights: {reason}"));
        }
        if let [first, others @ ..] = &simulator.translation().failures[..] {
            let count = others.len() + 1;
            self.observer.warn(&format!(
                "{count} methods could not be translated and throw if called, such as {first}"
            ));
        }
    }

    fn builds(&self) -> MutexGuard<'_, Builds> {
        self.builds.lock()
    }
}

impl Devices for Fleet {
    fn open(&self, build: &str) -> Result<Box<dyn Device>, Error> {
        self.device(build).map_err(|error| Error::Unavailable(format!("{error:#}")))
    }
}

pub fn secrets(rules: &Rules) -> Result<Secrets> {
    Secrets::from_environment(rules).map_err(|variable| {
        anyhow!("the login needs the environment variable {variable}, which is not set")
    })
}

/// As many as the cores and the free memory allow.
pub fn usual_jobs() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let kilobytes = std::fs::read_to_string("/proc/meminfo").ok().and_then(|info| {
        let line = info.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
        line.split_whitespace().next()?.parse::<u64>().ok()
    });
    let by_memory = kilobytes.map_or(cores, |free| (free * 1024 / BYTES_PER_JOB) as usize);
    cores.min(by_memory).clamp(1, MOST_JOBS_UNASKED)
}
