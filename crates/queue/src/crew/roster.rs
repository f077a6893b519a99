//! What a crew tells the repository about itself, and asks it about runs.

use sqlx::PgPool;

use crate::{Lease, VERSION};

/// A crew's row.
pub(super) struct Entry {
    pub name: String,
    pub jobs: usize,
    /// The run that it serves alone.
    pub only: Option<i64>,
    pub lease: Lease,
}

impl Entry {
    /// Says that the crew is alive.
    pub async fn report(&self, pool: &PgPool) -> sqlx::Result<()> {
        let report = sqlx::query(
            "INSERT INTO workers VALUES ($1, $2, $3, $4, now() + make_interval(secs => $5))
             ON CONFLICT (worker) DO UPDATE SET alive_until = excluded.alive_until",
        );
        let jobs = i32::try_from(self.jobs).unwrap_or(i32::MAX);
        let report = report.bind(&self.name).bind(VERSION).bind(jobs).bind(self.only);
        report.bind(self.lease.seconds()).execute(pool).await.map(drop)
    }

    pub async fn leave(&self, pool: &PgPool) -> sqlx::Result<()> {
        let leave = sqlx::query("DELETE FROM workers WHERE worker = $1");
        leave.bind(&self.name).execute(pool).await.map(drop)
    }

    /// Says why the crew takes no more of a run's tasks. False if it had said so already.
    pub async fn refuse(&self, pool: &PgPool, run: i64, reason: &str) -> sqlx::Result<bool> {
        let refuse = sqlx::query(
            "INSERT INTO refusals SELECT run, $2, $3 FROM runs WHERE run = $1 FOR KEY SHARE
             ON CONFLICT DO NOTHING",
        );
        let refuse = refuse.bind(run).bind(&self.name).bind(reason.replace('\0', " "));
        Ok(refuse.execute(pool).await?.rows_affected() > 0)
    }
}

/// The package name and the terms of a run, if it is alive.
pub(super) async fn order(pool: &PgPool, run: i64) -> sqlx::Result<Option<(String, String)>> {
    let find =
        sqlx::query_as("SELECT package, body FROM runs WHERE run = $1 AND alive_until > now()");
    find.bind(run).fetch_optional(pool).await
}

/// The package name and version of each run that is alive and of another version.
pub(super) async fn strangers(pool: &PgPool) -> sqlx::Result<Vec<(String, String)>> {
    let find = "SELECT package, version FROM runs WHERE version <> $1 AND alive_until > now()";
    sqlx::query_as(find).bind(VERSION).fetch_all(pool).await
}

pub(super) async fn note_hosts(
    pool: &PgPool,
    run: i64,
    hosts: &[(String, bool)],
) -> sqlx::Result<()> {
    let (names, allowed): (Vec<&str>, Vec<bool>) =
        hosts.iter().map(|(name, allowed)| (name.as_str(), allowed)).unzip();
    let note = sqlx::query(
        "INSERT INTO requested_hosts
         SELECT run, host, allowed FROM runs, unnest($2, $3) AS given (host, allowed)
         WHERE run = $1 FOR KEY SHARE OF runs
         ON CONFLICT (run, host) DO UPDATE
             SET allowed = requested_hosts.allowed AND excluded.allowed",
    );
    note.bind(run).bind(names).bind(allowed).execute(pool).await.map(drop)
}
