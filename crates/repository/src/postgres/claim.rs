//! The right to write an app, which one process holds at a time.
//!
//! An advisory lock keeps others out, and ends with the process. A restart of the server ends it
//! too, so each claim also has a number, and a write goes through only with the latest.

use std::sync::Arc;
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, PgConnection};
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep};

use super::{LOCKS, WAIT_FOR_CONNECTION, connect, within};
use crate::database::Database;
use crate::database::query::{Query, Session};
use crate::{Error, Result};

/// The server takes a moment to notice that the last holder has ended.
const WAIT_FOR_LOCK: Duration = Duration::from_secs(2);
const TRY_EVERY: Duration = Duration::from_millis(50);
const CHECK_EVERY: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub(crate) struct Claim {
    app: i64,
    number: i64,
    keeper: JoinHandle<()>,
}

impl Claim {
    /// `None` if another process holds the app.
    pub(super) fn take(
        database: &Database,
        way: &Arc<PgConnectOptions>,
        app: i64,
    ) -> Result<Option<Self>> {
        let take = || async {
            let mut connection = connect(way).await?;
            let deadline = Instant::now() + WAIT_FOR_LOCK;
            while !lock(&mut connection, app, None).await? {
                if Instant::now() > deadline {
                    return Ok(None);
                }
                sleep(TRY_EVERY).await;
            }
            let next = "UPDATE apps SET writer = writer + 1 WHERE app = $1 RETURNING writer";
            let number = sqlx::query_scalar(next).bind(app).fetch_one(&mut connection).await?;
            let keeper = tokio::spawn(keep(connection, way.clone(), app, number));
            Ok(Some(Self { app, number, keeper }))
        };
        database.persist(|| database.wait(take()))
    }

    /// Locks the app's row for the transaction, unless a later claim has been made.
    pub fn confirm(&self, session: &mut Session) -> Result<()> {
        let lock = Query::new("SELECT FROM apps WHERE app = $1 AND writer = $2 FOR UPDATE");
        if session.rows::<()>(&lock.bind(self.app).bind(self.number))?.is_empty() {
            return Err(Error::TakenOver(session.database.name.display().to_string()));
        }
        Ok(())
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.keeper.abort();
    }
}

/// Tries to lock the app, provided that the claim `number` is still the latest.
async fn lock(connection: &mut PgConnection, app: i64, number: Option<i64>) -> sqlx::Result<bool> {
    let lock = sqlx::query_scalar(
        "SELECT pg_try_advisory_lock($1, app::integer) FROM apps
         WHERE app = $2 AND writer = COALESCE($3, writer)",
    );
    let locked = lock.bind(LOCKS).bind(app).bind(number).fetch_optional(connection).await?;
    Ok(locked == Some(true))
}

/// Holds the lock, and takes it again after the connection is lost.
async fn keep(mut connection: PgConnection, way: Arc<PgConnectOptions>, app: i64, number: i64) {
    let mut is_held = true;
    loop {
        sleep(CHECK_EVERY).await;
        if within(WAIT_FOR_CONNECTION, connection.ping()).await.is_err() {
            is_held = false;
            let Ok(fresh) = connect(&way).await else { continue };
            connection = fresh;
        }
        if !is_held {
            let lock = lock(&mut connection, app, Some(number));
            is_held = within(WAIT_FOR_CONNECTION, lock).await.unwrap_or(false);
        }
    }
}
