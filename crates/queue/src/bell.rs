//! Wakes threads when PostgreSQL notifies a channel. A ring may be lost, so no wait is long.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use droidlink_repository::SharedRepository;
use parking_lot::{Condvar, Mutex};
use sqlx::PgPool;
use sqlx::postgres::PgListener;
use tokio::task::AbortHandle;

const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(500);
const PROBE_AFTER_SILENCE: Duration = Duration::from_secs(30);
const MOST_REMEMBERED_RUNS: usize = 10_000;

/// Listens, on one of the pool's connections, until it is dropped.
pub(crate) struct Bell {
    rings: Arc<Rings>,
    listener: AbortHandle,
}

#[derive(Default)]
struct Rings {
    state: Mutex<State>,
    rung: Condvar,
}

#[derive(Default)]
struct State {
    count: u64,
    /// The count at the last ring for each run. `None` stands for rings that concern everyone.
    latest: HashMap<Option<i64>, u64>,
}

impl Bell {
    pub fn on(shared: &SharedRepository, channel: String) -> Self {
        let rings = Arc::new(Rings::default());
        Self { listener: shared.spawn(|pool| keep_listening(pool, channel, rings.clone())), rings }
    }

    /// To be read before looking for work, so that a ring meanwhile ends the wait at once.
    pub fn count(&self) -> u64 {
        self.rings.state.lock().count
    }

    /// Waits for a ring after `since`: one for `run` if that is given, or else any. False if
    /// none came.
    pub fn wait(&self, since: u64, run: Option<i64>, patience: Duration) -> bool {
        let is_silent = |state: &mut State| match run {
            None => state.count == since,
            Some(_) => [run, None].iter().all(|key| state.latest.get(key) <= Some(&since)),
        };
        !self
            .rings
            .rung
            .wait_while_for(&mut self.rings.state.lock(), is_silent, patience)
            .timed_out()
    }

    /// Wakes every thread that waits.
    pub fn ring(&self) {
        self.rings.ring(None);
    }
}

impl Drop for Bell {
    fn drop(&mut self) {
        self.listener.abort();
    }
}

impl Rings {
    fn ring(&self, run: Option<i64>) {
        let state = &mut *self.state.lock();
        if state.latest.len() >= MOST_REMEMBERED_RUNS {
            state.latest.clear();
        }
        state.count += 1;
        state.latest.insert(run, state.count);
        self.rung.notify_all();
    }
}

async fn keep_listening(pool: PgPool, channel: String, rings: Arc<Rings>) {
    while !pool.is_closed() {
        // The threads' own statements find an outage too, and report it.
        listen(&pool, &channel, &rings).await.ok();
        tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
    }
}

async fn listen(pool: &PgPool, channel: &str, rings: &Rings) -> sqlx::Result<()> {
    let mut listener = PgListener::connect_with(pool).await?;
    listener.listen(channel).await?;
    // Something may have happened while nobody listened.
    rings.ring(None);
    loop {
        match tokio::time::timeout(PROBE_AFTER_SILENCE, listener.try_recv()).await {
            Ok(heard) => rings.ring(heard?.and_then(|it| it.payload().parse().ok())),
            // Only by sending do we learn that the server has vanished.
            Err(_) => sqlx::Executor::execute(&mut listener, "SELECT").await.map(drop)?,
        }
    }
}
