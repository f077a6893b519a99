//! Tasks as pgmq's messages, and their answers.
//!
//! A message is `{"run": …, "ticket": …}`, which reads filter on. The task itself rides in the
//! headers, as a string: a filter need not unpack it, and `jsonb` cannot alter or refuse it.
//! Every function here may be repeated without harm.

use std::time::Duration;

use pgmq::{PGMQueueExt, PgmqError};
use sqlx::PgPool;

use crate::{Lease, VERSION};

/// Notified, with the run, when tasks are sent or handed back.
pub(crate) const TASKS_CHANNEL: &str = "droidlink_tasks";

/// Notified when one of a run's tasks is answered.
pub(crate) fn answers_channel(run: i64) -> String {
    format!("droidlink_answers_{run}")
}

/// A task that a worker holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Leased {
    /// A crash of the server makes it use these again, so one counts only with its run and ticket.
    pub message: i64,
    pub run: i64,
    pub ticket: i64,
    /// Counted from 1.
    pub attempt: i32,
}

/// False if the database has a pgmq of its own that is older than 1.5, which brought headers and
/// reads that filter.
pub(crate) async fn install(pool: &PgPool) -> sqlx::Result<bool> {
    let found = sqlx::query_as(
        "SELECT to_regprocedure('pgmq.create_unlogged(text)') IS NOT NULL,
                to_regprocedure('pgmq.read(text, integer, integer, jsonb)') IS NOT NULL,
                to_regclass('pgmq.q_droidlink_by_run') IS NOT NULL",
    );
    let (has_pgmq, is_recent, has_queue): (bool, bool, bool) = found.fetch_one(pool).await?;
    if has_pgmq && !is_recent {
        return Ok(false);
    }
    if !has_pgmq {
        let installer = PGMQueueExt::new_with_pool(pool.clone()).await;
        installer.install_sql_from_embedded().await.map_err(|error| match error {
            PgmqError::DatabaseError(error) => error,
            other => sqlx::Error::Configuration(other.into()),
        })?;
    }
    if !has_queue {
        // One transaction, which holds pgmq's lock on the queue's name.
        let create = "SELECT pgmq.create_unlogged('droidlink');
            CREATE INDEX IF NOT EXISTS q_droidlink_by_run
                ON pgmq.q_droidlink (((message->'run')::bigint))";
        sqlx::raw_sql(create).execute(pool).await?;
    }
    Ok(true)
}

pub(crate) async fn send(
    pool: &PgPool,
    run: i64,
    (tickets, tasks): (&[i64], &[&str]),
) -> sqlx::Result<()> {
    let send = sqlx::query(
        "SELECT pg_notify($4, $1::text), COUNT(*)
         FROM (
             SELECT array_agg(jsonb_build_object('run', $1, 'ticket', ticket)) AS messages,
                    array_agg(jsonb_build_object('task', task)) AS headers
             FROM unnest($2, $3) AS given (ticket, task)
         ) AS batch, pgmq.send_batch('droidlink', messages, headers)",
    );
    send.bind(run).bind(tickets).bind(tasks).bind(TASKS_CHANNEL).execute(pool).await.map(drop)
}

/// The run whose task has waited longest, among those that `worker` may take.
pub(crate) async fn longest_waiting(
    pool: &PgPool,
    worker: &str,
    only: Option<i64>,
) -> sqlx::Result<Option<i64>> {
    // `+ 0` keeps the planner on the primary key, where the first match ends the scan.
    let oldest = sqlx::query_scalar(
        "SELECT (message->'run')::bigint FROM pgmq.q_droidlink
         WHERE vt <= clock_timestamp() AND (message->'run')::bigint + 0 = ANY (ARRAY(
             SELECT run FROM runs
             WHERE version = $2 AND alive_until > now() AND run = COALESCE($3, run)
                 AND NOT EXISTS (SELECT FROM refusals WHERE run = runs.run AND worker = $1)
         ))
         ORDER BY msg_id LIMIT 1",
    );
    oldest.bind(worker).bind(VERSION).bind(only).fetch_optional(pool).await
}

/// Leases a run's oldest task that nobody holds.
pub(crate) async fn take(
    pool: &PgPool,
    run: i64,
    lease: Lease,
) -> sqlx::Result<Option<(Leased, String)>> {
    // pgmq looks at every task ahead in the queue, so an index first says whether that is worth it.
    let read = sqlx::query_as(
        "SELECT msg_id, (message->'ticket')::bigint, read_ct, headers->>'task'
         FROM pgmq.read('droidlink', $2, 1, jsonb_build_object('run', $1))
         WHERE EXISTS (
             SELECT FROM pgmq.q_droidlink AS ready
             WHERE (ready.message->'run')::bigint = $1 AND ready.vt <= clock_timestamp()
         )",
    );
    let found = read.bind(run).bind(lease.seconds()).fetch_optional(pool).await?;
    Ok(found
        .map(|(message, ticket, attempt, task)| (Leased { message, run, ticket, attempt }, task)))
}

/// Keeps tasks from other workers for `time` from now. Returns the run and ticket of each that is
/// still wanted.
pub(crate) async fn hide(
    pool: &PgPool,
    messages: &[i64],
    time: Duration,
) -> sqlx::Result<Vec<(i64, i64)>> {
    // pgmq's `set_vt` takes many messages only from 1.8 on, and hosts offer older ones.
    let hide = sqlx::query_as(
        "UPDATE pgmq.q_droidlink SET vt = clock_timestamp() + make_interval(secs => $2)
         WHERE msg_id = ANY ($1)
         RETURNING (message->'run')::bigint, (message->'ticket')::bigint",
    );
    hide.bind(messages).bind(time.as_secs_f64()).fetch_all(pool).await
}

/// Returns a task as if it had not been taken. False if it is no longer wanted.
pub(crate) async fn hand_back(pool: &PgPool, task: Leased) -> sqlx::Result<bool> {
    let update = sqlx::query(
        "UPDATE pgmq.q_droidlink SET vt = clock_timestamp(), read_ct = read_ct - 1
         WHERE msg_id = $1 AND message = jsonb_build_object('run', $2, 'ticket', $3)
             AND read_ct = $4
         RETURNING pg_notify($5, $2::text)",
    );
    let update = update.bind(task.message).bind(task.run).bind(task.ticket).bind(task.attempt);
    Ok(update.bind(TASKS_CHANNEL).execute(pool).await?.rows_affected() > 0)
}

/// Replaces a task by its answer. Only the first answer counts, and none to a cancelled task.
pub(crate) async fn answer(pool: &PgPool, task: Leased, answer: &[u8]) -> sqlx::Result<()> {
    let replace = sqlx::query(
        "WITH done AS (
             DELETE FROM pgmq.q_droidlink
             WHERE msg_id = $1 AND message = jsonb_build_object('run', $2, 'ticket', $3)
             RETURNING msg_id
         )
         INSERT INTO answers SELECT $2, $3, $4 FROM done ON CONFLICT DO NOTHING
         RETURNING pg_notify($5, '')",
    );
    let replace = replace.bind(task.message).bind(task.run).bind(task.ticket).bind(answer);
    replace.bind(answers_channel(task.run)).execute(pool).await.map(drop)
}

/// Drops the answers that have been `received`, and returns the others. An answer stays until the
/// next call, in case the reply to this one is lost.
pub(crate) async fn collect(
    pool: &PgPool,
    run: i64,
    received: &[i64],
) -> sqlx::Result<Vec<(i64, Vec<u8>)>> {
    let collect = sqlx::query_as(
        "WITH dropped AS (DELETE FROM answers WHERE run = $1 AND ticket = ANY ($2))
         SELECT ticket, body FROM answers WHERE run = $1 AND ticket <> ALL ($2) LIMIT 256",
    );
    collect.bind(run).bind(received).fetch_all(pool).await
}

/// The tickets of a run that are in the queue, or answered and not yet dropped.
pub(crate) async fn tickets(pool: &PgPool, run: i64) -> sqlx::Result<Vec<i64>> {
    let tickets = sqlx::query_scalar(
        "SELECT (message->'ticket')::bigint FROM pgmq.q_droidlink
         WHERE (message->'run')::bigint = $1
         UNION ALL SELECT ticket FROM answers WHERE run = $1",
    );
    tickets.bind(run).fetch_all(pool).await
}

/// Drops a run's tasks and answers.
pub(crate) async fn cancel(pool: &PgPool, run: i64) -> sqlx::Result<()> {
    let cancel = sqlx::query(
        "WITH dropped AS (DELETE FROM answers WHERE run = $1)
         DELETE FROM pgmq.q_droidlink WHERE (message->'run')::bigint = $1",
    );
    cancel.bind(run).execute(pool).await.map(drop)
}

/// Drops what processes that were killed have left, app builds included.
pub(crate) async fn sweep(pool: &PgPool) -> sqlx::Result<()> {
    let sweep = "
        DELETE FROM runs WHERE alive_until < now() - interval '1 hour';
        DELETE FROM workers WHERE alive_until < now() - interval '1 hour';
        DELETE FROM turns WHERE next < now() - interval '1 hour';
        DELETE FROM pgmq.q_droidlink WHERE (message->'run')::bigint NOT IN (SELECT run FROM runs);
        DELETE FROM answers WHERE run NOT IN (SELECT run FROM runs)";
    sqlx::raw_sql(sweep).execute(pool).await.map(drop)
}
