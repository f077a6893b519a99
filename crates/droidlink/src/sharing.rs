//! Using a PostgreSQL repository: connecting to it, and sharing an app's tasks through it.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use droidlink_apk::App;
use droidlink_crawl::{Devices, LocalWorkers, Rules, Secrets, Workers};
use droidlink_device::{Device, Error as DeviceError};
use droidlink_queue::{
    BuildSource, Builds, Equipment, Host, Lease, Order, Queue, Run, RunNews, RunOptions,
    SharedTurns, Shift,
};
use droidlink_repository::{Address, Connecting, Outage, SharedRepository};
use droidlink_simulator::{RequestedHost, Turns};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use crate::arguments::Running;
use crate::config::Config;
use crate::devices::{self, Fleet};
use crate::network::{Routing, Uplink};
use crate::terminal::{Terminal, counted};

/// Enough to replace connections that a restart has cut.
const READERS_PATIENCE: Duration = Duration::from_secs(2);

/// Connects for a command that would rather fail than wait.
pub fn connect_to_read(address: &Address) -> Result<SharedRepository> {
    let connecting = Connecting { patience: READERS_PATIENCE, ..Connecting::default() };
    Ok(SharedRepository::connect(address, connecting)?)
}

/// Connects for a command that waits out an outage, and says so.
pub fn connect(address: &Address, terminal: &Terminal) -> Result<SharedRepository> {
    Ok(SharedRepository::connect(address, patiently(terminal))?)
}

pub fn patiently(terminal: &Terminal) -> Connecting {
    let terminal = terminal.clone();
    let on_outage = Arc::new(move |news: Outage| match news {
        Outage::Began(error) => terminal.warn(&format!("{error}; waiting for it")),
        Outage::Ended => terminal.status("The repository is back"),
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

/// What this machine is called in messages on others.
pub fn machine_name() -> String {
    let name = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
    Some(name.trim()).filter(|name| !name.is_empty()).unwrap_or("worker").to_owned()
}

/// How every worker runs an app, so that all of them see the same. It names the login's
/// variables, and each worker reads their values from its own environment.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Terms {
    pub allow_hosts: Vec<String>,
    pub requests_per_second: Option<f64>,
    pub routing: Routing,
    pub qualifiers: String,
    pub rules: Rules,
}

impl Terms {
    pub fn new(running: &Running, config: &Config, rules: &Rules) -> Self {
        Self {
            allow_hosts: [&running.allow_host[..], &config.network.allow_hosts].concat(),
            requests_per_second: config.network.requests_per_second,
            routing: config.uplink.as_ref().map(|it| it.routing.clone()).unwrap_or_default(),
            qualifiers: config.crawl.qualifiers.clone(),
            rules: rules.clone(),
        }
    }

    pub fn start_uplink(&self) -> Result<Arc<Uplink>> {
        Uplink::of_worker(&self.routing, &self.allow_hosts, self.requests_per_second)
    }

    /// The settings that make a [`Fleet`] keep to these terms.
    pub fn config(&self, uplink: Arc<Uplink>) -> Config {
        let mut config = Config::default();
        config.uplink = Some(uplink);
        config.crawl.qualifiers.clone_from(&self.qualifiers);
        config
    }
}

/// The rate limit that all the workers of a repository share.
#[derive(Debug)]
pub struct RepositoryTurns(SharedTurns);

impl RepositoryTurns {
    pub fn of(queue: &Queue) -> Arc<Self> {
        Arc::new(Self(SharedTurns::new(queue)))
    }
}

impl Turns for RepositoryTurns {
    fn reserve(&self, host: &str, interval: Duration) -> Duration {
        self.0.reserve(host, interval)
    }
}

/// Whoever carries out a command's tasks.
pub struct Labour {
    fleet: Arc<Fleet>,
    workers: Workforce,
}

enum Workforce {
    Threads(LocalWorkers),
    Queue { run: Box<Run>, shelf: Arc<Shelf> },
}

impl Labour {
    /// This machine alone.
    pub fn local(fleet: &Arc<Fleet>, rules: &Rules) -> Result<Self> {
        Ok(Self { fleet: fleet.clone(), workers: Workforce::Threads(fleet.workers(rules)?) })
    }

    /// The repository's workers, and this machine unless it has no jobs. A recording or a replay
    /// keeps the work here.
    pub fn shared(
        fleet: &Arc<Fleet>,
        shared: &SharedRepository,
        (package, terms): (&str, &Terms),
        terminal: &Terminal,
    ) -> Result<Self> {
        let queue = Queue::open(shared)?;
        fleet.share_turns(RepositoryTurns::of(&queue));
        let uplink = fleet.uplink().cloned();
        if uplink.as_ref().is_some_and(|uplink| uplink.is_taped) {
            return Self::local(fleet, &terms.rules);
        }
        let mut own_workers = None;
        if fleet.jobs() > 0 {
            let own = OwnFleet { fleet: fleet.clone(), secrets: devices::secrets(&terms.rules)? };
            let host: Arc<dyn Host> = Arc::new(own);
            own_workers = Some((Shift::new(machine_name(), fleet.jobs()), host));
        }
        let (shelf, terminal) = (Arc::new(Shelf::default()), terminal.clone());
        let options = RunOptions {
            builds: shelf.clone(),
            own_workers,
            lease: Lease::default(),
            on_news: Box::new(move |news| hear(news, uplink.as_deref(), &terminal)),
        };
        let order = Order { package: package.to_owned(), terms: serde_json::to_value(terms)? };
        let run = Box::new(Run::start(&queue, &order, options)?);
        Ok(Self { fleet: fleet.clone(), workers: Workforce::Queue { run, shelf } })
    }

    pub fn workers(&mut self) -> &mut dyn Workers {
        match &mut self.workers {
            Workforce::Threads(threads) => threads,
            Workforce::Queue { run, .. } => &mut **run,
        }
    }

    /// A function that makes a build available to every worker, and returns its digest.
    pub fn supplier(&self) -> impl Fn(&App) -> String + use<> {
        let fleet = self.fleet.clone();
        let shelf = match &self.workers {
            Workforce::Threads(_) => None,
            Workforce::Queue { shelf, .. } => Some(shelf.clone()),
        };
        move |app| {
            let digest = fleet.add(app);
            shelf.iter().for_each(|shelf| shelf.put(&digest, app));
            digest
        }
    }

    /// The hosts that the app has asked for, on any worker.
    pub fn requested_hosts(&self) -> Result<Vec<RequestedHost>> {
        let mut hosts: BTreeMap<_, _> = requested_hosts(&self.fleet).into_iter().collect();
        if let Workforce::Queue { run, .. } = &self.workers {
            for (host, allowed) in run.requested_hosts()? {
                *hosts.entry(host).or_insert(true) &= allowed;
            }
        }
        Ok(hosts.into_iter().map(|(host, allowed)| RequestedHost { host, allowed }).collect())
    }
}

fn hear(news: &RunNews, uplink: Option<&Uplink>, terminal: &Terminal) {
    match news {
        RunNews::Findings(sent) => uplink.into_iter().for_each(|uplink| uplink.absorb(sent)),
        RunNews::NoWorkers { strangers: 0 } => terminal
            .warn("waiting for a worker; start one with `droidlink worker --repository URL`"),
        RunNews::NoWorkers { strangers } => terminal.warn(&format!(
            "waiting for a worker of version {}; {} of another",
            droidlink_queue::VERSION,
            counted(*strangers, "worker is", "workers are"),
        )),
        RunNews::Refusal(reason) => {
            terminal.warn(&format!("a worker cannot run the app: {reason}"))
        }
        RunNews::Workers { jobs } => {
            terminal.status(&format!("Workers have {}", counted(*jobs, "job", "jobs")));
        }
    }
}

/// Where each build's APKs are. The fleet keeps the apps open, and so their files there.
#[derive(Default)]
struct Shelf(Mutex<HashMap<String, Vec<PathBuf>>>);

impl Shelf {
    fn put(&self, digest: &str, app: &App) {
        let mut apks = self.0.lock();
        apks.insert(digest.to_owned(), app.apks().to_vec());
    }
}

impl BuildSource for Shelf {
    fn apks(&self, build: &str) -> Option<Vec<PathBuf>> {
        self.0.lock().get(build).cloned()
    }
}

/// The command's own devices, which have its builds without a download.
#[derive(Clone)]
struct OwnFleet {
    fleet: Arc<Fleet>,
    secrets: Secrets,
}

impl Host for OwnFleet {
    fn equip(&self, _: &Order, _: Arc<Builds>) -> Result<Arc<dyn Equipment>, String> {
        Ok(Arc::new(self.clone()))
    }
}

impl Devices for OwnFleet {
    fn open(&self, build: &str) -> Result<Box<dyn Device>, DeviceError> {
        self.fleet.open(build)
    }
}

impl Equipment for OwnFleet {
    fn secrets(&self) -> Secrets {
        self.secrets.clone()
    }

    fn requested_hosts(&self) -> Vec<(String, bool)> {
        requested_hosts(&self.fleet)
    }
}

/// In the form that the queue takes.
pub fn requested_hosts(fleet: &Fleet) -> Vec<(String, bool)> {
    fleet.requested_hosts().into_iter().map(|it| (it.host, it.allowed)).collect()
}
