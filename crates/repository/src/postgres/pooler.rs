//! Tells whether a pooler shares the server's sessions among its clients.

use sqlx::{Connection, Executor, PgConnection, Row};

use super::{WAIT_FOR_GOODBYE, within};

pub(super) const REFUSAL: &str = "a pooler there gives each transaction to any session, and \
    DroidLink's locks and notifications need a session of their own. Set PgBouncer's pool_mode to \
    session, or connect to the server itself";

/// A pooler hands out either the session that was freed last, which the second client then gets
/// too, or each in turn, so that the first client's changes. Nothing is left in any session.
pub(super) async fn shares_sessions(
    first: &mut PgConnection,
    second: impl Future<Output = sqlx::Result<PgConnection>>,
) -> sqlx::Result<bool> {
    let own = session(first).await?;
    if session(first).await? != own {
        return Ok(true);
    }
    // If there is no room for another client, the first has kept its session.
    let Ok(mut second) = second.await else { return Ok(false) };
    let other = within(super::WAIT_FOR_CONNECTION, session(&mut second)).await;
    within(WAIT_FOR_GOODBYE, second.close()).await.ok();
    Ok(other.is_ok_and(|other| other == own) || session(first).await? != own)
}

async fn session(connection: &mut PgConnection) -> sqlx::Result<String> {
    let ask = "SELECT pg_backend_pid() || ' ' || extract(epoch FROM pg_postmaster_start_time())";
    connection.fetch_one(ask).await?.try_get(0)
}
