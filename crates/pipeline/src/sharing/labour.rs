//! The command's side: who carries out its tasks.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use droidlink_apk::App;
use droidlink_crawl::{Devices, LocalWorkers, Rules, Secrets, Workers};
use droidlink_device::{Device, Error as DeviceError};
use droidlink_queue::{
    BuildSource, Builds, Equipment, Host, Lease, Order, Queue, Run, RunNews, RunOptions, Shift,
};
use droidlink_repository::SharedRepository;
use droidlink_simulator::RequestedHost;
use parking_lot::Mutex;

use super::terms::{RepositoryTurns, Terms, machine_name, requested_hosts};
use crate::devices::{self, Fleet};
use crate::network::Uplink;
use crate::observer::Observer;
use crate::text::counted;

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
        observer: &Arc<dyn Observer>,
    ) -> Result<Self> {
        let queue = Queue::open(shared)?;
        fleet.share_turns(RepositoryTurns::of(&queue));
        let uplink = fleet.uplink().clone();
        if uplink.is_taped {
            return Self::local(fleet, &terms.rules);
        }
        let mut own_workers = None;
        if fleet.jobs() > 0 {
            let own = OwnFleet { fleet: fleet.clone(), secrets: devices::secrets(&terms.rules)? };
            let host: Arc<dyn Host> = Arc::new(own);
            own_workers = Some((Shift::new(machine_name(), fleet.jobs()), host));
        }
        let (shelf, observer) = (Arc::new(Shelf::default()), observer.clone());
        let options = RunOptions {
            builds: shelf.clone(),
            own_workers,
            lease: Lease::default(),
            on_news: Box::new(move |news| hear(news, &uplink, &*observer)),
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

fn hear(news: &RunNews, uplink: &Uplink, observer: &dyn Observer) {
    match news {
        RunNews::Findings(sent) => uplink.absorb(sent),
        RunNews::NoWorkers { strangers: 0 } => observer
            .warn("waiting for a worker; start one with `droidlink worker --repository URL`"),
        RunNews::NoWorkers { strangers } => observer.warn(&format!(
            "waiting for a worker of version {}; {} of another",
            droidlink_queue::VERSION,
            counted(*strangers, "worker is", "workers are"),
        )),
        RunNews::Refusal(reason) => {
            observer.warn(&format!("a worker cannot run the app: {reason}"))
        }
        RunNews::Workers { jobs } => {
            observer.status(&format!("Workers have {}", counted(*jobs, "job", "jobs")));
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
