//! `worker`: carries out the tasks of a PostgreSQL repository's apps until it is told to stop.

use std::io::{Write, stdout};
use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Weak};

use anyhow::{Context, Result, bail};
use droidlink_apk::App;
use droidlink_crawl::{Devices, Secrets};
use droidlink_device::{Device, Error as DeviceError};
use droidlink_network::Mapping;
use droidlink_queue::{
    Build, Builds, Crew, CrewNews, Equipment, Host, Lease, Order, Queue, Shift, VERSION,
};
use droidlink_repository::{Connecting, SharedRepository};
use droidlink_toolchain::Toolchain;
use parking_lot::Mutex;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::arguments::{Running, Working};
use crate::config::Config;
use crate::devices::{self, Fleet};
use crate::network::Uplink;
use crate::sharing::{self, RepositoryTurns, Terms};
use crate::terminal::{Terminal, counted};

/// A job needs a connection only for moments, between tasks.
const JOBS_PER_CONNECTION: usize = 4;

pub fn work(working: Working, terminal: &Terminal) -> Result<()> {
    let address = working.sharing.address()?.context(
        "a worker needs a PostgreSQL repository: add --repository URL, or set DROIDLINK_REPOSITORY",
    )?;
    let toolchain = Arc::new(Toolchain::locate()?);
    let running = Running {
        jobs: working.jobs.map(NonZeroUsize::get),
        trust_app: working.trust_app,
        verbose: working.verbose,
        ..Running::default()
    };
    let jobs = Fleet::new(toolchain.clone(), &running, &Config::default(), terminal).jobs();
    // One more listens for tasks.
    let connections = u32::try_from(jobs.div_ceil(JOBS_PER_CONNECTION) + 1)?;
    let connecting = Connecting { connections, ..sharing::patiently(terminal) };
    let queue = Queue::open(&SharedRepository::connect(&address, connecting)?)?;

    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    let shift = Shift { lease: Lease(working.lease), ..Shift::new(sharing::machine_name(), jobs) };
    let machine = Machine {
        turns: RepositoryTurns::of(&queue),
        allowed_hosts: working.allow_host,
        uplinks: Mutex::default(),
        terminal: terminal.clone(),
        toolchain,
        running,
    };
    let crew = Crew::start(&queue, shift, Arc::new(machine))?;
    let (name, jobs) = (crew.name(), counted(jobs, "job", "jobs"));
    writeln!(stdout(), "Worker {name}, version {VERSION}, has {jobs} for {address}").ok();

    signals.forever().next();
    // A second signal does not wait for the operations under way.
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, Arc::new(AtomicBool::new(true)))?;
    }
    terminal.status("Handing back the tasks under way");
    drop(crew);
    Ok(())
}

struct Machine {
    toolchain: Arc<Toolchain>,
    running: Running,
    /// The most that a build may allow its app. Empty for no bound.
    allowed_hosts: Vec<String>,
    turns: Arc<RepositoryTurns>,
    /// The jobs that work on one order share a network, and so a cache.
    uplinks: Mutex<Vec<(Order, Weak<Uplink>)>>,
    terminal: Terminal,
}

impl Machine {
    /// Each job gets a fleet of its own, so apps never share a JVM and none is left idle.
    fn prepare(&self, order: &Order, builds: Arc<Builds>) -> Result<Rig> {
        let terms: Terms = serde_json::from_value(order.terms.clone())
            .context("its settings are from another version of DroidLink")?;
        let servers = terms.routing.map_hosts.iter().map(Mapping::server);
        let mut reached = terms.allow_hosts.iter().cloned().chain(servers);
        if let Some(host) = reached.find(|host| !self.allows(host)) {
            bail!("the app is allowed {host}, which is not in this worker's --allow-host");
        }
        let secrets = devices::secrets(&terms.rules)?;
        let config = terms.config(self.uplink(order, &terms)?);
        let fleet = Fleet::new(self.toolchain.clone(), &self.running, &config, &self.terminal);
        fleet.share_turns(self.turns.clone());
        Ok(Rig { fleet, builds, secrets, installed: Mutex::default() })
    }

    fn uplink(&self, order: &Order, terms: &Terms) -> Result<Arc<Uplink>> {
        let mut uplinks = self.uplinks.lock();
        uplinks.retain(|(_, uplink)| uplink.strong_count() > 0);
        if let Some(uplink) = uplinks.iter().find(|it| it.0 == *order).and_then(|it| it.1.upgrade())
        {
            return Ok(uplink);
        }
        let uplink = terms.start_uplink()?;
        uplinks.push((order.clone(), Arc::downgrade(&uplink)));
        Ok(uplink)
    }

    fn allows(&self, pattern: &str) -> bool {
        let on_any_port = pattern.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
        let covers = |own: &String| own == pattern || on_any_port.is_some_and(|it| own == it.0);
        self.allowed_hosts.is_empty() || self.allowed_hosts.iter().any(covers)
    }
}

impl Host for Machine {
    fn equip(&self, order: &Order, builds: Arc<Builds>) -> Result<Arc<dyn Equipment>, String> {
        Ok(Arc::new(self.prepare(order, builds).map_err(|error| format!("{error:#}"))?))
    }

    fn hear(&self, news: CrewNews) {
        let warning = match news {
            CrewNews::Working { package } => {
                return self.terminal.status(&format!("Working on {package}"));
            }
            CrewNews::Refused { package, reason } => format!("cannot run {package}: {reason}"),
            CrewNews::Failed { package, reason, is_set_aside } => {
                let fate = if is_set_aside { "is set aside" } else { "will be tried again" };
                format!("a task of {package} {fate}: {reason}")
            }
            CrewNews::Stranger { package, version } => {
                format!("{package} needs workers of version {version}; this is {VERSION}")
            }
            CrewNews::Trouble(error) => error.to_string(),
        };
        self.terminal.warn(&warning);
    }
}

/// One job's devices for one app, whose builds it downloads.
struct Rig {
    fleet: Arc<Fleet>,
    builds: Arc<Builds>,
    secrets: Secrets,
    /// Keeps the files of the build on the device.
    installed: Mutex<Option<Arc<Build>>>,
}

impl Rig {
    /// Returns the build's digest here, which differs where it was given as a bundle or archive.
    fn fetch(&self, digest: &str) -> Result<String> {
        let build = self.builds.fetch(digest)?;
        let app = App::open(build.path())?;
        *self.installed.lock() = Some(build);
        Ok(self.fleet.add(&app))
    }
}

impl Devices for Rig {
    fn open(&self, build: &str) -> Result<Box<dyn Device>, DeviceError> {
        let local = self.fetch(build).map_err(|it| DeviceError::Unavailable(format!("{it:#}")))?;
        self.fleet.open(&local)
    }
}

impl Equipment for Rig {
    fn secrets(&self) -> Secrets {
        self.secrets.clone()
    }

    fn requested_hosts(&self) -> Vec<(String, bool)> {
        sharing::requested_hosts(&self.fleet)
    }

    fn take_findings(&self) -> Option<serde_json::Value> {
        let findings = self.fleet.uplink()?.network.take_findings();
        serde_json::to_value(&findings).ok().filter(|_| !findings.is_empty())
    }
}
