//! The connections to either database, behind calls that block and that outlast an outage.

mod connecting;
pub mod postgres;
pub mod query;
pub mod sqlite;

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use sqlx::{PgPool, SqlitePool};
use tokio::runtime::Runtime;

pub use self::connecting::{Connecting, Outage};
use self::query::{Connection, Session};
use crate::{Error, Result};

/// A server that says nothing for this long counts as lost. Deleting a large app takes minutes.
const LONGEST_STATEMENT: Duration = Duration::from_secs(900);
const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub(crate) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

#[derive(Debug)]
pub(crate) struct Database {
    /// A file, or an address without its password.
    pub name: PathBuf,
    pub pool: Pool,
    pub runtime: Runtime,
    connecting: Connecting,
    is_lost: AtomicBool,
}

/// One thread drives the sockets. The rest of the work is done by the threads that call.
pub(crate) fn runtime() -> std::io::Result<Runtime> {
    tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()
}

impl Database {
    pub fn new(name: PathBuf, pool: Pool, runtime: Runtime, connecting: Connecting) -> Self {
        Self { name, pool, runtime, connecting, is_lost: AtomicBool::new(false) }
    }

    pub fn is_postgres(&self) -> bool {
        matches!(self.pool, Pool::Postgres(_))
    }

    /// Waits for `work`, and names the database in its error.
    pub fn wait<T>(&self, work: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
        self.wait_at_most(LONGEST_STATEMENT, work)
    }

    /// As [`Self::wait`]. Only a server is held to `limit`.
    pub fn wait_at_most<T>(
        &self,
        limit: Duration,
        work: impl Future<Output = sqlx::Result<T>>,
    ) -> Result<T> {
        if self.is_postgres() {
            let outcome = self.runtime.block_on(postgres::within(limit, work));
            outcome.map_err(|error| postgres::explain(&self.name, error))
        } else {
            self.runtime.block_on(work).map_err(|error| sqlite::explain(&self.name, error))
        }
    }

    /// Runs `work` on a connection, and again if that is lost.
    pub fn session<T>(&self, mut work: impl FnMut(&mut Session) -> Result<T>) -> Result<T> {
        // A connection goes back to its pool through the runtime.
        let _inside = self.runtime.enter();
        let mut run = |connection: Connection| work(&mut Session { database: self, connection });
        self.persist(|| match &self.pool {
            Pool::Sqlite(pool) => run(Connection::Sqlite(&mut *self.wait(pool.acquire())?)),
            Pool::Postgres(pool) => run(Connection::Postgres(&mut *self.wait(pool.acquire())?)),
        })
    }

    /// As [`Self::session`], all or nothing. A commit that went through may be repeated too, if
    /// its confirmation was lost, so doing `work` twice must be harmless.
    pub fn transaction<T>(&self, mut work: impl FnMut(&mut Session) -> Result<T>) -> Result<T> {
        let _inside = self.runtime.enter();
        let mut run = |connection: Connection| work(&mut Session { database: self, connection });
        self.persist(|| match &self.pool {
            Pool::Sqlite(pool) => {
                let mut transaction = self.wait(pool.begin())?;
                let value = run(Connection::Sqlite(&mut transaction))?;
                self.wait(transaction.commit()).map(|()| value)
            }
            Pool::Postgres(pool) => {
                let mut transaction = self.wait(pool.begin())?;
                let value = run(Connection::Postgres(&mut transaction))?;
                self.wait(transaction.commit()).map(|()| value)
            }
        })
    }

    /// Repeats `attempt` while the server is away, until patience runs out.
    pub fn persist<T>(&self, mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
        let (mut lost_at, mut pause) = (None, FIRST_PAUSE);
        let mut is_patient =
            || lost_at.get_or_insert_with(Instant::now).elapsed() < self.connecting.patience;
        loop {
            match self.observe(attempt()) {
                Err(Error::Unreachable { .. }) if is_patient() => {}
                outcome => return outcome,
            }
            std::thread::sleep(pause);
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    /// Tells of the start and the end of an outage, once each.
    pub fn observe<T>(&self, outcome: Result<T>) -> Result<T> {
        match &outcome {
            Err(error @ Error::Unreachable { .. })
                if !self.is_lost.swap(true, Ordering::Relaxed) =>
            {
                (self.connecting.on_outage)(Outage::Began(error));
            }
            Ok(_) if self.is_lost.swap(false, Ordering::Relaxed) => {
                (self.connecting.on_outage)(Outage::Ended);
            }
            _ => {}
        }
        outcome
    }

    /// The error for something stored that cannot be read.
    pub fn damaged(&self, cause: impl Display) -> Error {
        Error::Damaged { path: self.name.clone(), cause: cause.to_string() }
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        match &self.pool {
            Pool::Sqlite(pool) => self.runtime.block_on(sqlite::close(pool)),
            Pool::Postgres(pool) => self.runtime.block_on(postgres::close(pool)),
        }
    }
}
