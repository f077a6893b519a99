//! One rate limit toward each host, for all the workers of a repository.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use droidlink_repository::SharedRepository;
use parking_lot::Mutex;

use crate::Queue;

/// An app that waited longer for its turn might give up, and show another page.
const WAIT_FOR_REPOSITORY: Duration = Duration::from_secs(1);
const LEAVE_ALONE_AFTER_FAILURE: Duration = Duration::from_secs(2);

/// Hands out turns by the repository's clock. While the repository is away, each process keeps to
/// its share of the rate.
#[derive(Debug)]
pub struct SharedTurns {
    shared: SharedRepository,
    fallback: Mutex<Fallback>,
}

#[derive(Debug, Default)]
struct Fallback {
    until: Option<Instant>,
    /// How many processes had workers, when the repository was last asked.
    processes: u32,
    next: HashMap<String, Instant>,
}

impl SharedTurns {
    /// One for each process is enough.
    pub fn new(queue: &Queue) -> Self {
        Self { shared: queue.shared.clone(), fallback: Mutex::default() }
    }

    /// Takes the next turn at `host`, and says how long to wait for it. The turn after it comes
    /// `interval` later.
    pub fn reserve(&self, host: &str, interval: Duration) -> Duration {
        if self.fallback.lock().until.is_none_or(|until| until < Instant::now()) {
            let Some((seconds, processes)) = self.ask(host, interval) else {
                self.fallback.lock().until = Some(Instant::now() + LEAVE_ALONE_AFTER_FAILURE);
                return self.reserve_alone(host, interval);
            };
            self.fallback.lock().processes = processes.unsigned_abs();
            return Duration::try_from_secs_f64(seconds).unwrap_or_default();
        }
        self.reserve_alone(host, interval)
    }

    fn ask(&self, host: &str, interval: Duration) -> Option<(f64, i32)> {
        let reserve = sqlx::query_as(
            "INSERT INTO turns VALUES ($1, clock_timestamp() + make_interval(secs => $2))
             ON CONFLICT (host) DO UPDATE
                 SET next = GREATEST(turns.next, clock_timestamp()) + make_interval(secs => $2)
             RETURNING date_part('epoch', next - clock_timestamp()) - $2,
                 (SELECT COUNT(*)::integer FROM workers WHERE alive_until > now())",
        );
        let reserve = reserve.bind(host).bind(interval.as_secs_f64());
        let turn = self.shared.attempt(async |pool| {
            let turn = tokio::time::timeout(WAIT_FOR_REPOSITORY, reserve.fetch_one(pool)).await;
            turn.unwrap_or(Err(sqlx::Error::PoolTimedOut))
        });
        turn.ok()
    }

    fn reserve_alone(&self, host: &str, interval: Duration) -> Duration {
        let (fallback, now) = (&mut *self.fallback.lock(), Instant::now());
        fallback.next.retain(|_, next| *next > now);
        let next = fallback.next.entry(host.to_owned()).or_insert(now);
        let wait = *next - now;
        *next += interval * fallback.processes.max(1);
        wait
    }
}
