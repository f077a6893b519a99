//! PostgreSQL's errors, silences and goodbyes.

use std::io;
use std::path::Path;
use std::time::Duration;

use sqlx::PgPool;

use crate::Error;

pub(crate) const WAIT_FOR_GOODBYE: Duration = Duration::from_millis(500);

pub(crate) async fn close(pool: &PgPool) {
    tokio::time::timeout(WAIT_FOR_GOODBYE, pool.close()).await.ok();
}

/// Gives `work` a time limit, since a server that has vanished closes no connection.
pub(crate) async fn within<T>(
    limit: Duration,
    work: impl Future<Output = sqlx::Result<T>>,
) -> sqlx::Result<T> {
    let silence = |_| Err(io::Error::new(io::ErrorKind::TimedOut, "it does not answer").into());
    tokio::time::timeout(limit, work).await.unwrap_or_else(silence)
}

/// Sorts errors into those that may pass and those that will not.
pub(crate) fn explain(name: &Path, error: sqlx::Error) -> Error {
    // Lost connections, too many of them, shutdowns, idle sessions ended, and deadlocks.
    const PASSING: [&str; 8] =
        ["080", "53300", "57P01", "57P02", "57P03", "57P05", "40001", "40P01"];
    let (may_pass, cause) = match error {
        sqlx::Error::Database(error) => {
            let code = error.code().unwrap_or_default();
            (PASSING.iter().any(|start| code.starts_with(start)), error.message().to_owned())
        }
        // A certificate that is refused.
        sqlx::Error::Io(error) if error.kind() == io::ErrorKind::InvalidData => {
            (false, error.to_string())
        }
        sqlx::Error::Io(error) => (true, error.to_string()),
        sqlx::Error::PoolTimedOut => (true, "it takes no connection".to_owned()),
        other => (false, other.to_string()),
    };
    if may_pass {
        Error::Unreachable { address: name.display().to_string(), cause }
    } else {
        Error::Database { path: name.to_owned(), cause }
    }
}
