//! The worker's side: carries out the tasks of a repository's apps.

use std::num::NonZeroU16;
use std::sync::{Arc, Weak};

use anyhow::{Context, Result, bail};
use droidlink_apk::App;
use droidlink_crawl::{Devices, Secrets};
use droidlink_device::{Device, Error as DeviceError};
use droidlink_network::Mapping;
use droidlink_queue::{
    Build, Builds, Crew, CrewNews, Equipment, Host, Lease, Order, Queue, Shift, VERSION,
};
use droidlink_repository::{Address, Connecting, SharedRepository};
use droidlink_toolchain::Toolchain;
use parking_lot::Mutex;

use super::terms::{RepositoryTurns, Terms, machine_name, requested_hosts};
use crate::connection;
use crate::devices::{self, Fleet};
use crate::network::Uplink;
use crate::observer::Observer;
use crate::options::Running;
use crate::setup::Setup;

/// A job needs a connection only for moments, between tasks.
const JOBS_PER_CONNECTION: usize = 4;

/// What a worker offers.
pub struct Working {
    pub running: Running,
    /// The most that a build may allow its app. Empty for no bound.
    pub allowed_hosts: Vec<String>,
    /// In seconds.
    pub lease: NonZeroU16,
}

/// A worker that is connected, and has taken no task yet.
pub struct Worker {
    queue: Queue,
    shift: Shift,
    machine: Machine,
    pub jobs: usize,
}

impl Worker {
    pub fn connect(
        address: &Address,
        working: Working,
        observer: Arc<dyn Observer>,
    ) -> Result<Self> {
        let Working { running, allowed_hosts, lease } = working;
        let toolchain = Arc::new(Toolchain::locate()?);
        let jobs = running.jobs.unwrap_or_else(devices::usual_jobs);
        // One more listens for tasks.
        let connections = u32::try_from(jobs.div_ceil(JOBS_PER_CONNECTION) + 1)?;
        let connecting = Connecting { connections, ..connection::patiently(&observer) };
        let queue = Queue::open(&SharedRepository::connect(address, connecting)?)?;
        let shift = Shift { lease: Lease(lease), ..Shift::new(machine_name(), jobs) };
        let (turns, uplinks) = (RepositoryTurns::of(&queue), Mutex::default());
        let machine = Machine { toolchain, running, allowed_hosts, turns, uplinks, observer };
        Ok(Self { queue, shift, machine, jobs })
    }

    /// Takes tasks until the crew is dropped, which hands back those under way.
    pub fn start(self) -> Result<Crew> {
        Ok(Crew::start(&self.queue, self.shift, Arc::new(self.machine))?)
    }
}

struct Machine {
    toolchain: Arc<Toolchain>,
    running: Running,
    allowed_hosts: Vec<String>,
    turns: Arc<RepositoryTurns>,
    /// The jobs that work on one order share a network, and so a cache.
    uplinks: Mutex<Vec<(Order, Weak<Uplink>)>>,
    observer: Arc<dyn Observer>,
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
        let setup = Setup {
            config: terms.config(),
            running: self.running.clone(),
            uplink: self.uplink(order, &terms)?,
            observer: self.observer.clone(),
        };
        let fleet = Fleet::new(self.toolchain.clone(), &setup);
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
                return self.observer.status(&format!("Working on {package}"));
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
        self.observer.warn(&warning);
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
        requested_hosts(&self.fleet)
    }

    fn take_findings(&self) -> Option<serde_json::Value> {
        let findings = self.fleet.uplink().network.take_findings();
        serde_json::to_value(&findings).ok().filter(|_| !findings.is_empty())
    }
}
