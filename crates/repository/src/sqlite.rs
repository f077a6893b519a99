//! The connections to an SQLite file, and the upgrade of its format.

use std::path::Path;
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{Connection, SqliteConnection};

use crate::database::sqlite::explain;
use crate::database::{self, Database, Pool};
use crate::{Connecting, Error, Result};

/// Migration N turns format N - 1 into format N. One that was released is never edited.
const MIGRATIONS: [&str; 1] = [include_str!("../migrations/sqlite/1.sql")];
const FORMAT: i64 = MIGRATIONS.len() as i64;
const CONNECTIONS: u32 = 8;
const WAIT_FOR_WRITER: Duration = Duration::from_secs(60);

pub(crate) fn open(path: &Path) -> Result<Database> {
    let failed = |error: std::io::Error| explain(path, error.into());
    // SQLite would take a relative path that starts with `file:` for a URI.
    let file = std::path::absolute(path).map_err(failed)?;
    let runtime = database::runtime().map_err(failed)?;
    let options = SqliteConnectOptions::new()
        .filename(file)
        .create_if_missing(true)
        .busy_timeout(WAIT_FOR_WRITER);
    // A file is looked at before it is switched to WAL, so one that we refuse stays as it was.
    let found = runtime.block_on(upgrade(&options)).map_err(|error| explain(path, error))?;
    match found {
        None => return Err(Error::Foreign(path.to_owned())),
        Some(found) if found > FORMAT => {
            return Err(Error::TooNew { path: path.to_owned(), found, known: FORMAT });
        }
        Some(_) => {}
    }
    let options =
        options.journal_mode(SqliteJournalMode::Wal).synchronous(SqliteSynchronous::Normal);
    let pool = SqlitePoolOptions::new().max_connections(CONNECTIONS).test_before_acquire(false);
    let pool =
        runtime.block_on(pool.connect_with(options)).map_err(|error| explain(path, error))?;
    Ok(Database::new(path.to_owned(), Pool::Sqlite(pool), runtime, Connecting::default()))
}

/// Brings an older format up to date. Returns the format found, or `None` for a foreign database.
async fn upgrade(options: &SqliteConnectOptions) -> sqlx::Result<Option<i64>> {
    let mut session = SqliteConnection::connect_with(options).await?;
    let mut found = format(&mut session).await?;
    if found.is_some_and(|found| found < FORMAT) {
        let mut transaction = session.begin_with("BEGIN IMMEDIATE").await?;
        // Another process may have done it meanwhile.
        found = format(&mut transaction).await?;
        let record = "CREATE TABLE IF NOT EXISTS droidlink_format (version BIGINT PRIMARY KEY)";
        sqlx::raw_sql(record).execute(&mut *transaction).await?;
        for (version, migration) in (1..).zip(MIGRATIONS) {
            if found.is_some_and(|found| found < version) {
                sqlx::raw_sql(migration).execute(&mut *transaction).await?;
                let done = sqlx::query("INSERT INTO droidlink_format VALUES ($1)").bind(version);
                done.execute(&mut *transaction).await?;
            }
        }
        transaction.commit().await?;
    }
    session.close().await?;
    Ok(found)
}

/// 0 for an empty database, and `None` for one that is not ours.
async fn format(session: &mut SqliteConnection) -> sqlx::Result<Option<i64>> {
    let names = sqlx::query_scalar("SELECT name FROM sqlite_schema");
    let names: Vec<String> = names.fetch_all(&mut *session).await?;
    if !names.iter().any(|name| name == "droidlink_format") {
        return Ok(names.is_empty().then_some(0));
    }
    sqlx::query_scalar("SELECT MAX(version) FROM droidlink_format").fetch_one(session).await
}
