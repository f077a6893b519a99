//! SQLite's errors, and the closing of its file.

use std::path::Path;

use sqlx::SqlitePool;

use crate::Error;

const SQLITE_IOERR: i32 = 10;
const SQLITE_CORRUPT: i32 = 11;
const SQLITE_FULL: i32 = 13;
const SQLITE_NOTADB: i32 = 26;

/// Closing folds the write-ahead log into the file, which can then be copied alone.
pub(crate) async fn close(pool: &SqlitePool) {
    sqlx::raw_sql("PRAGMA wal_checkpoint(PASSIVE)").execute(pool).await.ok();
    pool.close().await;
}

pub(crate) fn explain(path: &Path, error: sqlx::Error) -> Error {
    let path = path.to_owned();
    match error {
        sqlx::Error::Decode(cause) => Error::Damaged { path, cause: cause.to_string() },
        sqlx::Error::Database(error) => {
            let cause = error.message().to_owned();
            let extended_code = error.code().and_then(|code| code.parse::<i32>().ok());
            match extended_code.map(|code| code & 0xff) {
                Some(SQLITE_NOTADB) => Error::Foreign(path),
                Some(SQLITE_CORRUPT) => Error::Damaged { path, cause },
                // A full disk often shows only as an I/O error.
                Some(SQLITE_IOERR | SQLITE_FULL) => {
                    let cause = format!("{cause}; check that its disk has space");
                    Error::Database { path, cause }
                }
                _ => Error::Database { path, cause },
            }
        }
        other => Error::Database { path, cause: other.to_string() },
    }
}
