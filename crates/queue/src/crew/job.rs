//! One of a crew's threads: it picks an app, takes its tasks, and answers them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use droidlink_crawl::{Answer, Task, Worker};
use droidlink_device::Error as DeviceError;
use droidlink_repository::Error as RepositoryError;
use parking_lot::RwLockReadGuard;
use sqlx::PgPool;

use super::{Common, CrewNews, Equipment, Held, roster};
use crate::messages::{self, Leased};
use crate::{Order, Result};

/// A task is set aside after this many attempts.
const MOST_ATTEMPTS: i32 = 3;
/// The pause before the second attempt at a task that failed. It doubles for each further one.
const FIRST_BACK_OFF: Duration = Duration::from_millis(500);
/// How long a job waits for more of its app's tasks, before it gives up a warm device for another.
const LINGER: Duration = Duration::from_secs(1);
/// No bell rings when a lease runs out.
const LOOK_EVERY: Duration = Duration::from_secs(1);

/// A ring wakes every idle job of every worker, and only a few find a task. One that keeps losing
/// that race rests longer each time, up to this long.
const LONGEST_REST: Duration = Duration::from_millis(500);
const FIRST_REST: Duration = Duration::from_millis(4);

pub(super) struct Job<'a> {
    crew: &'a Common,
    seat: Option<Seat>,
    /// How long to ignore the bell when there is next nothing to do.
    rest: Duration,
}

/// A job's place at one run.
struct Seat {
    run: i64,
    package: String,
    worker: Worker,
    equipment: Arc<dyn Equipment>,
    noted_hosts: Vec<(String, bool)>,
    turn_began: Instant,
    last_task: Instant,
}

/// What a job does next.
enum Next {
    GoOn,
    /// Wait for a task of this run, or of any.
    Wait(Option<i64>),
}

/// A task in hand. While it is, no other job may begin to run alone.
struct Taken<'a> {
    task: Leased,
    json: String,
    floor: RwLockReadGuard<'a, ()>,
}

/// Has a lease renewed until it is dropped.
struct Renewal<'a>(&'a Common, Arc<Held>);

/// Why a task has no answer.
enum Failure {
    /// This machine cannot run the app at all.
    Unfit(String),
    /// Another attempt may do better.
    Attempt(String),
}

impl<'a> Job<'a> {
    pub fn new(crew: &'a Common) -> Self {
        Self { crew, seat: None, rest: Duration::ZERO }
    }

    pub fn work(mut self) {
        loop {
            let rung = self.crew.bell.count();
            if self.crew.is_stopping() {
                return;
            }
            match self.step() {
                Ok(Next::GoOn) => {}
                Ok(Next::Wait(run)) => {
                    std::thread::sleep(self.rest);
                    self.rest = match self.crew.bell.wait(rung, run, LOOK_EVERY) {
                        true => (self.rest * 4).clamp(FIRST_REST, LONGEST_REST),
                        false => Duration::ZERO,
                    };
                }
                Err(error) => {
                    self.crew.complain(&error);
                    std::thread::sleep(LOOK_EVERY);
                }
            }
        }
    }

    fn step(&mut self) -> Result<Next> {
        let crew = self.crew;
        if let Some(seat) = self.seat.as_ref().filter(|seat| seat.turn_began.elapsed() < crew.turn)
        {
            if let Some(taken) = crew.take(seat.run)? {
                return self.carry_out(taken);
            }
            if seat.last_task.elapsed() < LINGER {
                return Ok(Next::Wait(Some(seat.run)));
            }
        }
        let oldest = async |pool: &_| {
            messages::longest_waiting(pool, &crew.entry.name, crew.entry.only).await
        };
        match crew.shared.attempt(oldest)? {
            Some(run) => self.begin_turn(run),
            None => {
                if let Some(run) = self.seat.as_ref().map(|seat| seat.run)
                    && crew.shared.attempt(async |pool| roster::order(pool, run).await)?.is_none()
                {
                    self.seat = None;
                }
                Ok(Next::Wait(None))
            }
        }
    }

    /// The old seat is kept unless the new run has a task left: other jobs race for it too.
    fn begin_turn(&mut self, run: i64) -> Result<Next> {
        let mut fresh = None;
        if self.seat.as_ref().is_none_or(|seat| seat.run != run) {
            let Some(seat) = self.crew.prepare_seat(run)? else { return Ok(Next::GoOn) };
            fresh = Some(seat);
        }
        let Some(taken) = self.crew.take(run)? else { return Ok(Next::GoOn) };
        if let Some(seat) = fresh {
            self.crew.host.hear(CrewNews::Working { package: &seat.package });
            self.seat = Some(seat);
        }
        self.seat.iter_mut().for_each(|seat| seat.turn_began = Instant::now());
        self.carry_out(taken)
    }

    fn carry_out(&mut self, Taken { task, json, floor }: Taken) -> Result<Next> {
        let (crew, Some(mut seat)) = (self.crew, self.seat.take()) else { return Ok(Next::GoOn) };
        let renewal = Renewal::of(crew, task);
        self.rest = Duration::ZERO;
        // A task that kills this process takes the others in hand with it. So the last attempt is
        // made alone, and only the culprit is set aside.
        let _alone = if task.attempt == MOST_ATTEMPTS {
            let Some(soloist) = crew.soloist.try_lock() else {
                self.seat = Some(seat);
                return crew.hand_back(renewal).map(|_| Next::GoOn);
            };
            drop(floor);
            Some((soloist, crew.floor.write()))
        } else {
            None
        };
        let outcome = if task.attempt > MOST_ATTEMPTS {
            Err(Failure::Attempt("its worker ended or fell silent".to_owned()))
        } else {
            seat.attempt(&json, &|| renewal.is_unwanted())
        };
        seat.last_task = Instant::now();
        let seat = self.seat.insert(seat);
        match outcome {
            // The answer may be cut short, or tell of a device that was ended with us.
            _ if renewal.is_unwanted() => drop(crew.hand_back(renewal)?),
            Ok(answer) => crew.deliver(seat, task, &answer)?,
            Err(Failure::Attempt(reason)) => crew.retry_or_set_aside(seat, renewal, &reason)?,
            Err(Failure::Unfit(reason)) => {
                // The build of a cancelled task may be gone, which says nothing of this machine.
                if crew.hand_back(renewal)? {
                    crew.refuse(seat.run, &seat.package, &reason)?;
                }
                self.seat = None;
            }
        }
        Ok(Next::GoOn)
    }
}

impl Seat {
    fn attempt(
        &mut self,
        json: &str,
        unwanted: &dyn Fn() -> bool,
    ) -> std::result::Result<Answer, Failure> {
        let task: Task = serde_json::from_str(json)
            .map_err(|error| Failure::Attempt(format!("the task cannot be read: {error}")))?;
        match catch_unwind(AssertUnwindSafe(|| self.worker.run(&task, unwanted))) {
            Ok(Ok(answer)) => Ok(answer),
            Ok(Err(droidlink_crawl::Error::Device(DeviceError::Unavailable(reason)))) => {
                Err(Failure::Unfit(reason))
            }
            Ok(Err(error)) => Err(Failure::Attempt(error.to_string())),
            Err(_) => Err(Failure::Attempt("its worker panicked".to_owned())),
        }
    }
}

impl<'a> Renewal<'a> {
    fn of(crew: &'a Common, task: Leased) -> Self {
        let held = Arc::new(Held { task, is_gone: AtomicBool::new(false) });
        crew.held.lock().push(held.clone());
        Self(crew, held)
    }

    fn is_unwanted(&self) -> bool {
        self.1.is_gone.load(Ordering::SeqCst) || self.0.is_stopping()
    }

    /// Renews no more.
    fn end(self) -> Leased {
        self.1.task
    }
}

impl Drop for Renewal<'_> {
    fn drop(&mut self) {
        self.0.held.lock().retain(|held| !Arc::ptr_eq(held, &self.1));
    }
}

impl Common {
    /// `None` if the run has ended, or this machine refuses it.
    fn prepare_seat(&self, run: i64) -> Result<Option<Seat>> {
        let order = self.shared.attempt(async |pool| roster::order(pool, run).await)?;
        let Some((package, terms)) = order else { return Ok(None) };
        let equipment = serde_json::from_str(&terms)
            .map_err(|error| format!("the run's terms cannot be read: {error}"))
            .map(|terms| Order { package: package.clone(), terms })
            .and_then(|order| self.host.equip(&order, self.builds(run)));
        match equipment {
            Ok(equipment) => Ok(Some(Seat {
                worker: Worker::new(equipment.clone(), equipment.secrets()),
                noted_hosts: Vec::new(),
                turn_began: Instant::now(),
                last_task: Instant::now(),
                run,
                package,
                equipment,
            })),
            Err(reason) => self.refuse(run, &package, &reason).map(|()| None),
        }
    }

    fn take(&self, run: i64) -> Result<Option<Taken<'_>>> {
        let floor = self.floor.read();
        let take = async |pool: &_| messages::take(pool, run, self.entry.lease).await;
        Ok(self.shared.attempt(take)?.map(|(task, json)| Taken { task, json, floor }))
    }

    fn deliver(&self, seat: &mut Seat, task: Leased, answer: &Answer) -> Result<()> {
        let hosts = seat.equipment.requested_hosts();
        if hosts != seat.noted_hosts {
            self.insist(async |pool| roster::note_hosts(pool, task.run, &hosts).await)?;
            seat.noted_hosts = hosts;
        }
        let answer = serde_json::to_vec(&(answer, seat.equipment.take_findings()))
            .expect("an answer is plain data");
        self.insist(async |pool| messages::answer(pool, task, &answer).await)
    }

    fn retry_or_set_aside(&self, seat: &mut Seat, renewal: Renewal, reason: &str) -> Result<()> {
        let task = renewal.end();
        let is_set_aside = task.attempt >= MOST_ATTEMPTS;
        self.host.hear(CrewNews::Failed { package: &seat.package, reason, is_set_aside });
        if is_set_aside {
            let reason = format!("set aside after {MOST_ATTEMPTS} attempts: {reason}");
            return self.deliver(seat, task, &Answer::set_aside(reason));
        }
        let pause = FIRST_BACK_OFF * (1 << (task.attempt - 1).max(0));
        self.insist(async |pool| messages::hide(pool, &[task.message], pause).await).map(drop)
    }

    /// False if the task is no longer wanted.
    fn hand_back(&self, renewal: Renewal) -> Result<bool> {
        let task = renewal.end();
        self.insist(async |pool| messages::hand_back(pool, task).await)
    }

    fn refuse(&self, run: i64, package: &str, reason: &str) -> Result<()> {
        if self.insist(async |pool| self.entry.refuse(pool, run, reason).await)? {
            self.host.hear(CrewNews::Refused { package, reason });
        }
        Ok(())
    }

    /// Waits out an outage of any length, unless the crew is stopping.
    fn insist<T>(&self, work: impl AsyncFn(&PgPool) -> sqlx::Result<T>) -> Result<T> {
        loop {
            match self.shared.attempt(&work) {
                Err(RepositoryError::Unreachable { .. }) if !self.is_stopping() => {
                    std::thread::sleep(LOOK_EVERY / 4);
                }
                outcome => return Ok(outcome?),
            }
        }
    }
}
