//! The coordinator's end of the queue.

mod census;

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use droidlink_crawl::{Answer, Task, Workers};
use droidlink_repository::SharedRepository;
use parking_lot::Mutex;

use self::census::Census;
use crate::bell::Bell;
use crate::builds::Uploads;
use crate::pulse::Pulse;
use crate::{BuildSource, Crew, Error, Host, Lease, Order, Queue, Result, Shift, messages};

/// What a run needs beside its order.
pub struct RunOptions {
    pub builds: Arc<dyn BuildSource>,
    /// Workers in this process, which serve this run alone.
    pub own_workers: Option<(Shift, Arc<dyn Host>)>,
    pub lease: Lease,
    /// Called whenever the news differs from the last.
    pub on_news: Box<dyn Fn(&RunNews) + Send>,
}

/// What the person who waits for a run should know.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RunNews {
    /// Nobody takes the tasks. `strangers` workers are there, but of another version.
    NoWorkers { strangers: usize },
    /// A worker cannot run the app, for this reason.
    Refusal(String),
    /// Workers with this many jobs in all are there.
    Workers { jobs: usize },
    /// What a worker has sent with an answer; see [`crate::Equipment::take_findings`].
    Findings(serde_json::Value),
}

/// One command's use of the queue, for one app. The caller must hold the app's claim. Dropping it
/// removes its tasks and builds.
pub struct Run {
    shared: SharedRepository,
    id: i64,
    lease: Lease,
    uploads: Uploads,
    /// The tasks that have no answer yet, as JSON.
    asked: BTreeMap<i64, String>,
    unsent: Vec<i64>,
    arrived: VecDeque<(i64, Vec<u8>)>,
    /// The answers that the repository may drop.
    received: Vec<i64>,
    status: Arc<Status>,
    reviewed: Instant,
    /// Since when every worker that is there has refused.
    refused_since: Option<Instant>,
    news: Vec<RunNews>,
    on_news: Box<dyn Fn(&RunNews) + Send>,
    bell: Bell,
    crew: Option<Crew>,
    pulse: Pulse,
}

/// What a run shares with the thread that reports for it.
#[derive(Default)]
struct Status {
    is_busy: AtomicBool,
    census: Mutex<Census>,
}

impl Run {
    /// Announces an app to the workers.
    pub fn start(queue: &Queue, order: &Order, options: RunOptions) -> Result<Self> {
        let RunOptions { builds, own_workers, lease, on_news } = options;
        let shared = queue.shared.clone();
        let id = shared.run(async |pool| census::enrol(pool, order, lease).await)?;
        shared.run(messages::sweep)?;
        let start_crew = |(shift, host)| Crew::start_for(queue, Some(id), shift, host);
        let crew = own_workers.map(start_crew).transpose()?;
        let census = shared.run(async |pool| census::report(pool, id, false, lease).await)?;
        let status = Arc::new(Status { census: Mutex::new(census), ..Status::default() });
        let pulse = Pulse::start(lease.beat(), {
            let (shared, status) = (shared.clone(), status.clone());
            move || {
                let is_busy = status.is_busy.load(Ordering::Relaxed);
                let report = async |pool: &_| census::report(pool, id, is_busy, lease).await;
                // The coordinator's own statements meet the same failure, and deal with it.
                if let Ok(census) = shared.attempt(report) {
                    *status.census.lock() = census;
                }
            }
        });
        Ok(Self {
            uploads: Uploads::new(&shared, id, builds),
            bell: Bell::on(&shared, messages::answers_channel(id)),
            asked: BTreeMap::new(),
            unsent: Vec::new(),
            arrived: VecDeque::new(),
            received: Vec::new(),
            reviewed: Instant::now(),
            refused_since: None,
            news: Vec::new(),
            shared,
            id,
            lease,
            status,
            on_news,
            crew,
            pulse,
        })
    }

    /// The hosts that the app has asked for on any worker, each with whether it was always allowed.
    pub fn requested_hosts(&self) -> Result<Vec<(String, bool)>> {
        let hosts = "SELECT host, allowed FROM requested_hosts WHERE run = $1 ORDER BY host";
        Ok(self
            .shared
            .run(async |pool| sqlx::query_as(hosts).bind(self.id).fetch_all(pool).await)?)
    }

    fn next_answer(&mut self, patience: Duration) -> Result<Option<(u64, Answer)>> {
        let began = Instant::now();
        loop {
            if let Some((ticket, answer)) = self.arrived.pop_front() {
                let (answer, findings): (_, Option<_>) =
                    serde_json::from_slice(&answer).map_err(Error::DamagedAnswer)?;
                findings.into_iter().for_each(|it| (self.on_news)(&RunNews::Findings(it)));
                return Ok(Some((ticket.cast_unsigned(), answer)));
            }
            if self.reviewed.elapsed() >= self.lease.beat() {
                self.ask_again_for_lost_tasks()?;
                self.review_workers()?;
                self.reviewed = Instant::now();
            }
            let rung = self.bell.count();
            self.send()?;
            self.collect()?;
            if self.arrived.is_empty() {
                let Some(left) = patience.checked_sub(began.elapsed()) else { return Ok(None) };
                self.bell.wait(rung, None, left.min(self.lease.beat()));
            }
        }
    }

    /// Tasks wait here until the coordinator runs out of answers, so they go in batches.
    fn send(&mut self) -> Result<()> {
        let unsent = std::mem::take(&mut self.unsent).into_iter();
        let (tickets, tasks): (Vec<i64>, Vec<&str>) =
            unsent.filter_map(|ticket| Some((ticket, self.asked.get(&ticket)?.as_str()))).unzip();
        if !tickets.is_empty() {
            self.shared
                .run(async |pool| messages::send(pool, self.id, (&tickets, &tasks)).await)?;
        }
        Ok(())
    }

    fn collect(&mut self) -> Result<()> {
        let answers =
            self.shared.run(async |pool| messages::collect(pool, self.id, &self.received).await)?;
        self.received = answers.iter().map(|&(ticket, _)| ticket).collect();
        let is_first = |(ticket, _): &(i64, _)| self.asked.remove(ticket).is_some();
        self.arrived.extend(answers.into_iter().filter(is_first));
        self.status.is_busy.store(!self.asked.is_empty(), Ordering::Relaxed);
        Ok(())
    }

    /// The queue is not logged, so a crash of the server or a move to a standby empties it.
    fn ask_again_for_lost_tasks(&mut self) -> Result<()> {
        let known = self.shared.run(async |pool| messages::tickets(pool, self.id).await)?;
        let known: HashSet<i64> = known.into_iter().collect();
        self.unsent = self.asked.keys().copied().filter(|it| !known.contains(it)).collect();
        Ok(())
    }

    /// Tells who is there, and gives up if all of them refuse. With nobody there, a run waits.
    fn review_workers(&mut self) -> Result<()> {
        let census = self.status.census.lock().clone();
        if census.is_dismissed {
            return Err(Error::Dismissed);
        }
        match (census.jobs(), &census.own_refusal, &census.refusal) {
            (0, Some(reason), _) => return Err(Error::Refused(reason.clone())),
            // A worker that is better equipped may be about to join.
            (0, None, Some(reason)) => {
                let since = self.refused_since.get_or_insert_with(Instant::now);
                if since.elapsed() > self.lease.duration() {
                    return Err(Error::Refused(format!("no worker can run the app; {reason}")));
                }
            }
            _ => self.refused_since = None,
        }
        let staff = match census.jobs() {
            0 => RunNews::NoWorkers { strangers: census.strangers },
            jobs => RunNews::Workers { jobs },
        };
        let refusals = [census.own_refusal, census.refusal].into_iter().flatten();
        let news: Vec<RunNews> = refusals.map(RunNews::Refusal).chain([staff]).collect();
        news.iter().filter(|item| !self.news.contains(item)).for_each(&self.on_news);
        self.news = news;
        Ok(())
    }
}

impl Workers for Run {
    fn capacity(&self) -> usize {
        self.status.census.lock().fair_share().max(1)
    }

    fn submit(
        &mut self,
        ticket: u64,
        task: Task,
    ) -> std::result::Result<(), droidlink_crawl::Error> {
        self.uploads.provide(task.build())?;
        let task = serde_json::to_string(&task).expect("a task is plain data");
        self.asked.insert(ticket.cast_signed(), task);
        self.unsent.push(ticket.cast_signed());
        Ok(())
    }

    fn receive(
        &mut self,
        patience: Duration,
    ) -> std::result::Result<Option<(u64, Answer)>, droidlink_crawl::Error> {
        Ok(self.next_answer(patience)?)
    }

    fn cancel(&mut self) -> std::result::Result<(), droidlink_crawl::Error> {
        self.asked.clear();
        self.arrived.clear();
        self.status.is_busy.store(false, Ordering::Relaxed);
        Ok(self.shared.run(async |pool| messages::cancel(pool, self.id).await)?)
    }
}

impl Drop for Run {
    /// If the repository is away, a later sweep does this.
    fn drop(&mut self) {
        self.crew = None;
        self.pulse.stop();
        let leave = async |pool: &_| {
            census::withdraw(pool, self.id).await?;
            messages::cancel(pool, self.id).await
        };
        self.shared.attempt(leave).ok();
    }
}
