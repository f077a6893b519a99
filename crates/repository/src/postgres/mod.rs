//! The connections to PostgreSQL, and the upgrade of its format.

mod address;
mod claim;
mod pooler;
mod records;
mod removal;
mod shared;
mod trust;
mod tunnel;

use std::path::PathBuf;
use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{Connection, PgConnection};

pub use self::address::Address;
pub(crate) use self::claim::Claim;
pub use self::removal::{Holdings, Removal};
pub use self::shared::SharedRepository;
use crate::database::postgres::{WAIT_FOR_GOODBYE, explain, within};
use crate::database::{self, Database, Pool};
use crate::{Connecting, Error, Result};

/// Migration N turns format N - 1 into format N. One that was released is never edited.
const MIGRATIONS: [&str; 2] = [
    include_str!("../../migrations/postgres/1.sql"),
    include_str!("../../migrations/postgres/2.sql"),
];
const FORMAT: i64 = MIGRATIONS.len() as i64;
/// The first key of our advisory locks. The second is an app's key, or 0 for the format.
const LOCKS: i32 = i32::from_be_bytes(*b"DLnk");
const WAIT_FOR_CONNECTION: Duration = Duration::from_secs(10);
/// A connection that has rested longer may have been cut meanwhile.
const TRUSTED_REST: Duration = Duration::from_secs(1);

/// Every statement of ours has an index to use. Without `enable_seqscan`, a plan made while a
/// table was empty would scan it for as long as its statistics lag. The keepalives free the locks
/// of a machine that has vanished.
const SETTINGS: &str = "
    SET search_path = droidlink;
    SET enable_seqscan = off;
    SET jit = off;
    SET max_parallel_workers_per_gather = 0;
    SET tcp_keepalives_idle = 20;
    SET tcp_keepalives_interval = 5;
    SET tcp_keepalives_count = 4";

fn open(address: &Address, connecting: Connecting) -> Result<Database> {
    let name = PathBuf::from(address.to_string());
    let failed = |error| explain(&name, error);
    let runtime = database::runtime().map_err(|error| failed(error.into()))?;
    let refused = |cause| Error::Database { path: name.clone(), cause };
    let tls = address.tls.as_ref().map_or(Ok(None), |tls| tls.client()).map_err(refused)?;
    let way = match tls {
        Some(config) => (runtime.block_on(async { tunnel::open(address, config) }))
            .map_err(|error| refused(format!("cannot set up TLS: {error}")))?,
        None => *address.options.clone(),
    };
    // A pool would hide why it cannot connect, so the first connection is made by hand.
    let first = async {
        let dial = || within(WAIT_FOR_CONNECTION, PgConnection::connect_with(&way));
        let mut connection = dial().await?;
        if within(3 * WAIT_FOR_CONNECTION, pooler::shares_sessions(&mut connection, dial())).await?
        {
            return Ok(None);
        }
        upgrade(connection).await.map(Some)
    };
    let found = runtime.block_on(first).map_err(failed)?;
    let found = found.ok_or_else(|| refused(pooler::REFUSAL.to_owned()))?;
    if found > FORMAT {
        return Err(Error::TooNew { path: name, found, known: FORMAT });
    }
    let options = PgPoolOptions::new()
        .max_connections(connecting.connections)
        .acquire_timeout(WAIT_FOR_CONNECTION)
        .after_connect(|connection, _| Box::pin(configure(connection)))
        .test_before_acquire(false)
        .before_acquire(|connection, rest| {
            Box::pin(
                async move { Ok(rest.idle_for < TRUSTED_REST || connection.ping().await.is_ok()) },
            )
        });
    let pool = runtime.block_on(async { options.connect_lazy_with(way) });
    Ok(Database::new(name, Pool::Postgres(pool), runtime, connecting))
}

/// A connection outside the pool.
async fn connect(way: &PgConnectOptions) -> sqlx::Result<PgConnection> {
    within(WAIT_FOR_CONNECTION, async {
        let mut connection = PgConnection::connect_with(way).await?;
        configure(&mut connection).await?;
        Ok(connection)
    })
    .await
}

async fn configure(connection: &mut PgConnection) -> sqlx::Result<()> {
    sqlx::Executor::execute(connection, SETTINGS).await.map(drop)
}

/// Brings an older format up to date, and returns the format found. One that is up to date is
/// only read, so a replica or a role that may only read will do for a server.
async fn upgrade(mut connection: PgConnection) -> sqlx::Result<i64> {
    within(WAIT_FOR_CONNECTION, configure(&mut connection)).await?;
    let mut found = format(&mut connection).await?;
    if found < FORMAT {
        // Held until the connection closes. Another process may have done the work meanwhile.
        sqlx::query("SELECT pg_advisory_lock($1, 0)").bind(LOCKS).execute(&mut connection).await?;
        let mut transaction = connection.begin().await?;
        found = format(&mut transaction).await?;
        let record = "CREATE SCHEMA IF NOT EXISTS droidlink;
            CREATE TABLE IF NOT EXISTS droidlink_format (version BIGINT PRIMARY KEY)";
        sqlx::raw_sql(record).execute(&mut *transaction).await?;
        for (version, migration) in (1..).zip(MIGRATIONS).filter(|&(version, _)| found < version) {
            sqlx::raw_sql(migration).execute(&mut *transaction).await?;
            let done = sqlx::query("INSERT INTO droidlink_format VALUES ($1)").bind(version);
            done.execute(&mut *transaction).await?;
        }
        transaction.commit().await?;
    }
    connection.close().await?;
    Ok(found)
}

/// 0 for a database that has nothing of ours.
async fn format(connection: &mut PgConnection) -> sqlx::Result<i64> {
    let exists = sqlx::query_scalar("SELECT to_regclass('droidlink.droidlink_format') IS NOT NULL");
    if !exists.fetch_one(&mut *connection).await? {
        return Ok(0);
    }
    let latest = sqlx::query_scalar("SELECT COALESCE(MAX(version), 0) FROM droidlink_format");
    latest.fetch_one(connection).await
}
