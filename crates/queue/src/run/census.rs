//! A run's row, and what it learns of the workers whenever it reports.

use sqlx::PgPool;

use crate::{Lease, Order, VERSION};

/// Who is there to work for a run.
#[derive(Clone, Debug, Default)]
pub(super) struct Census {
    /// Whether the run's row has been removed.
    pub is_dismissed: bool,
    /// The jobs of workers that serve any run, and have not refused this one.
    pub shared_jobs: usize,
    /// The jobs of the run's own process, unless that has refused it.
    pub own_jobs: usize,
    /// The other runs that have tasks out.
    pub rivals: usize,
    /// The workers of another version.
    pub strangers: usize,
    /// One worker's reason, with its name.
    pub refusal: Option<String>,
    pub own_refusal: Option<String>,
}

impl Census {
    pub fn jobs(&self) -> usize {
        self.own_jobs + self.shared_jobs
    }

    /// Each busy run counts on an equal share, and so keeps as many tasks in the queue as another.
    pub fn fair_share(&self) -> usize {
        self.own_jobs + self.shared_jobs.div_ceil(self.rivals + 1)
    }
}

/// Makes a run, in place of one that a killed command has left for the same app.
pub(super) async fn enrol(pool: &PgPool, order: &Order, lease: Lease) -> sqlx::Result<i64> {
    let remove = sqlx::query("DELETE FROM runs WHERE package = $1");
    remove.bind(&order.package).execute(pool).await?;
    let add = sqlx::query_scalar(
        "INSERT INTO runs (package, version, body, alive_until)
         VALUES ($1, $2, $3, now() + make_interval(secs => $4)) RETURNING run",
    );
    let add = add.bind(&order.package).bind(VERSION).bind(order.terms.to_string());
    add.bind(lease.seconds()).fetch_one(pool).await
}

/// Removes a run, and with it its builds.
pub(super) async fn withdraw(pool: &PgPool, run: i64) -> sqlx::Result<()> {
    sqlx::query("DELETE FROM runs WHERE run = $1").bind(run).execute(pool).await.map(drop)
}

/// Says that the run is alive.
pub(super) async fn report(
    pool: &PgPool,
    run: i64,
    is_busy: bool,
    lease: Lease,
) -> sqlx::Result<Census> {
    let report = sqlx::query_as(
        "WITH reported AS (
             UPDATE runs SET busy = $3, alive_until = now() + make_interval(secs => $4)
             WHERE run = $1 RETURNING run
         ), present AS (
             SELECT worker, jobs, reason, workers.run IS NOT NULL AS own, version = $2 AS fits
             FROM workers
             LEFT JOIN (SELECT worker, reason FROM refusals WHERE run = $1) AS refused USING (worker)
             WHERE alive_until > now() AND COALESCE(workers.run, $1) = $1
         )
         SELECT NOT EXISTS (SELECT FROM reported),
             COALESCE(SUM(jobs) FILTER (WHERE fits AND reason IS NULL AND NOT own), 0),
             COALESCE(SUM(jobs) FILTER (WHERE reason IS NULL AND own), 0),
             (SELECT COUNT(*) FROM runs
              WHERE busy AND version = $2 AND alive_until > now() AND run <> $1),
             COUNT(*) FILTER (WHERE NOT fits),
             MIN(worker || ': ' || reason) FILTER (WHERE NOT own),
             MIN(reason) FILTER (WHERE own)
         FROM present",
    );
    let report = report.bind(run).bind(VERSION).bind(is_busy).bind(lease.seconds());
    let (is_dismissed, shared_jobs, own_jobs, rivals, strangers, refusal, own_refusal) =
        report.fetch_one(pool).await?;
    let [shared_jobs, own_jobs, rivals, strangers] =
        [shared_jobs, own_jobs, rivals, strangers].map(|n: i64| n.try_into().unwrap_or(0));
    Ok(Census { is_dismissed, shared_jobs, own_jobs, rivals, strangers, refusal, own_refusal })
}
