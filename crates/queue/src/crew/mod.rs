//! The workers of one process.

mod job;
mod roster;

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use droidlink_crawl::{Devices, Secrets};
use droidlink_repository::SharedRepository;
use parking_lot::{Mutex, RwLock};

use self::job::Job;
use self::roster::Entry;
use crate::bell::Bell;
use crate::messages::{self, Leased};
use crate::pulse::Pulse;
use crate::{Builds, Error, Lease, Order, Queue, Result};

const SWEEP_EVERY: Duration = Duration::from_secs(600);
const LOOK_FOR_STRANGERS_EVERY_BEATS: u32 = 5;

/// The machine that a crew works on.
pub trait Host: Send + Sync {
    /// What one job needs to run an app, or why this machine cannot. It must be cheap: the job may
    /// find no task left, and drop it unused.
    fn equip(
        &self,
        order: &Order,
        builds: Arc<Builds>,
    ) -> std::result::Result<Arc<dyn Equipment>, String>;

    /// Hears what the crew does.
    fn hear(&self, _news: CrewNews) {}
}

/// Devices for one app, and what goes with them.
pub trait Equipment: Devices {
    /// The values of the login's variables, from this machine.
    fn secrets(&self) -> Secrets;

    /// The hosts that the app has asked for, each with whether it was always allowed.
    fn requested_hosts(&self) -> Vec<(String, bool)>;

    /// What else the run's own process should hear of. It goes with the next answer, and arrives
    /// as [`crate::RunNews::Findings`].
    fn take_findings(&self) -> Option<serde_json::Value> {
        None
    }
}

/// What a crew's operator should know.
#[derive(Debug)]
pub enum CrewNews<'a> {
    /// A job has turned to this app.
    Working { package: &'a str },
    /// The crew takes none of this app's tasks.
    Refused { package: &'a str, reason: &'a str },
    /// An attempt at a task failed. After the last, the task is set aside.
    Failed { package: &'a str, reason: &'a str, is_set_aside: bool },
    /// This app's tasks are for workers of another version.
    Stranger { package: &'a str, version: &'a str },
    /// The repository refused a statement. The crew goes on trying.
    Trouble(&'a Error),
}

/// How a crew works.
#[derive(Clone, Debug)]
pub struct Shift {
    /// What to call it in messages, such as the machine's name.
    pub name: String,
    /// How many tasks it carries out at once.
    pub jobs: usize,
    pub lease: Lease,
    /// How long a job stays with one app while others wait. Turning to another costs a new device.
    pub turn: Duration,
}

impl Shift {
    /// With the usual lease and turn.
    pub fn new(name: impl Into<String>, jobs: usize) -> Self {
        Self { name: name.into(), jobs, lease: Lease::default(), turn: Duration::from_secs(60) }
    }
}

/// Takes tasks until it is dropped. Those under way are then handed back.
pub struct Crew {
    common: Arc<Common>,
    jobs: Vec<JoinHandle<()>>,
    pulse: Pulse,
}

/// What the jobs of a crew share.
struct Common {
    shared: SharedRepository,
    host: Arc<dyn Host>,
    entry: Entry,
    turn: Duration,
    bell: Bell,
    is_stopping: AtomicBool,
    /// The leases to renew.
    held: Mutex<Vec<Arc<Held>>>,
    builds: Mutex<HashMap<i64, Weak<Builds>>>,
    /// Read by each job that holds a task, and written by one that must run alone.
    floor: RwLock<()>,
    /// Held by the job that runs alone, or waits to.
    soloist: Mutex<()>,
}

struct Held {
    task: Leased,
    /// Whether the task was cancelled, lost, or answered by another.
    is_gone: AtomicBool,
}

impl Crew {
    /// Starts workers for every app in the repository.
    pub fn start(queue: &Queue, shift: Shift, host: Arc<dyn Host>) -> Result<Self> {
        queue.shared.run(messages::sweep)?;
        Self::start_for(queue, None, shift, host)
    }

    pub(crate) fn start_for(
        queue: &Queue,
        only: Option<i64>,
        Shift { name, jobs, lease, turn }: Shift,
        host: Arc<dyn Host>,
    ) -> Result<Self> {
        // Containers may share a name and a process id.
        let name = format!("{name}/{:08x}", RandomState::new().hash_one(()) >> 32);
        let entry = Entry { name, jobs, only, lease };
        queue.shared.run(async |pool| entry.report(pool).await)?;
        let common = Arc::new(Common {
            shared: queue.shared.clone(),
            bell: Bell::on(&queue.shared, messages::TASKS_CHANNEL.to_owned()),
            is_stopping: AtomicBool::new(false),
            held: Mutex::default(),
            builds: Mutex::default(),
            floor: RwLock::default(),
            soloist: Mutex::default(),
            host,
            entry,
            turn,
        });
        let mut chores = Chores::new(common.clone());
        let pulse = Pulse::start(lease.beat(), move || chores.beat());
        let start_job = |_| {
            let common = common.clone();
            std::thread::spawn(move || Job::new(&common).work())
        };
        Ok(Self { jobs: (0..jobs).map(start_job).collect(), common, pulse })
    }

    /// Its name in the repository.
    pub fn name(&self) -> &str {
        &self.common.entry.name
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.common.is_stopping.store(true, Ordering::SeqCst);
        self.common.bell.ring();
        for job in self.jobs.drain(..) {
            job.join().ok();
        }
        self.pulse.stop();
        // If the repository is away, the row lapses by itself.
        self.common.shared.attempt(async |pool| self.common.entry.leave(pool).await).ok();
    }
}

impl Common {
    fn is_stopping(&self) -> bool {
        self.is_stopping.load(Ordering::SeqCst)
    }

    /// A run's builds, which the jobs that are on it download only once.
    fn builds(&self, run: i64) -> Arc<Builds> {
        let mut known = self.builds.lock();
        known.retain(|_, builds| builds.strong_count() > 0);
        known.get(&run).and_then(Weak::upgrade).unwrap_or_else(|| {
            let builds = Arc::new(Builds::of(&self.shared, run));
            known.insert(run, Arc::downgrade(&builds));
            builds
        })
    }

    /// Reports a failure, unless it is an outage, of which the repository tells by itself.
    fn complain(&self, error: &Error) {
        if !matches!(error, Error::Repository(droidlink_repository::Error::Unreachable { .. })) {
            self.host.hear(CrewNews::Trouble(error));
        }
    }
}

/// What a crew does beside its tasks.
struct Chores {
    common: Arc<Common>,
    beats: u32,
    swept: Instant,
    strangers: Vec<(String, String)>,
}

impl Chores {
    fn new(common: Arc<Common>) -> Self {
        Self { common, beats: 0, swept: Instant::now(), strangers: Vec::new() }
    }

    fn beat(&mut self) {
        if let Err(error) = self.renew_leases().and_then(|()| self.keep_house()) {
            self.common.complain(&error);
        }
    }

    fn renew_leases(&self) -> Result<()> {
        let Common { shared, entry, held, .. } = &*self.common;
        // Locked throughout, so that a task that has just been handed back is not hidden again.
        let held = held.lock();
        let ids: Vec<i64> = held.iter().map(|held| held.task.message).collect();
        if !ids.is_empty() {
            let time = entry.lease.duration();
            let wanted = shared.attempt(async |pool| messages::hide(pool, &ids, time).await)?;
            let gone = held.iter().filter(|it| !wanted.contains(&(it.task.run, it.task.ticket)));
            gone.for_each(|held| held.is_gone.store(true, Ordering::SeqCst));
        }
        Ok(())
    }

    fn keep_house(&mut self) -> Result<()> {
        let Common { shared, entry, host, .. } = &*self.common;
        shared.attempt(async |pool| entry.report(pool).await)?;
        if entry.only.is_none() && self.beats.is_multiple_of(LOOK_FOR_STRANGERS_EVERY_BEATS) {
            let strangers = shared.attempt(roster::strangers)?;
            for (package, version) in strangers.iter().filter(|it| !self.strangers.contains(it)) {
                host.hear(CrewNews::Stranger { package, version });
            }
            self.strangers = strangers;
        }
        self.beats = self.beats.wrapping_add(1);
        if self.swept.elapsed() >= SWEEP_EVERY {
            shared.attempt(messages::sweep)?;
            self.swept = Instant::now();
        }
        Ok(())
    }
}
