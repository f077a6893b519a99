//! A PostgreSQL database as a whole.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use droidlink_model::AppInfo;
use sqlx::PgPool;

use super::{Address, Claim, Connecting};
use crate::database::query::Query;
use crate::database::{Database, Pool};
use crate::{Error, Repository, Result};

/// For work of the caller's own. A server that takes longer counts as lost.
const LONGEST_WORK: Duration = Duration::from_secs(60);

/// A repository of many apps that many machines use. Clones share their connections.
#[derive(Clone, Debug)]
pub struct SharedRepository {
    database: Arc<Database>,
    address: Address,
}

impl SharedRepository {
    /// Connects, and makes or upgrades the schema `droidlink` if need be.
    pub fn connect(address: &Address, connecting: Connecting) -> Result<Self> {
        Ok(Self { database: Arc::new(super::open(address, connecting)?), address: address.clone() })
    }

    /// Where it is.
    pub fn address(&self) -> &Address {
        &self.address
    }

    /// The app with this package name, if it has been stored.
    pub fn app(&self, package: &str) -> Result<Option<Repository>> {
        let query = Query::new("SELECT app FROM apps WHERE package = $1 AND body IS NOT NULL");
        let found = self.database.rows(&query.bind(package))?.pop();
        Ok(found.map(|(app,)| Repository { database: self.database.clone(), app, claim: None }))
    }

    /// Finds or adds an app, and refuses other claims on it while the handle or a clone lives.
    pub fn claim(&self, package: &str) -> Result<Repository> {
        let add = Query::new("INSERT INTO apps (package) VALUES ($1) ON CONFLICT DO NOTHING");
        self.database.rows::<()>(&add.bind(package))?;
        let find = Query::new("SELECT app FROM apps WHERE package = $1").bind(package);
        let found = self.database.rows(&find)?.pop();
        let (app,) = found.ok_or_else(|| self.database.damaged("the app's row is gone"))?;
        let busy = || Error::Busy { address: self.address.to_string(), package: package.into() };
        let claim =
            Claim::take(&self.database, &self.pool().connect_options(), app)?.ok_or_else(busy)?;
        Ok(Repository { database: self.database.clone(), app, claim: Some(Arc::new(claim)) })
    }

    /// The package name of every app, in order.
    pub fn packages(&self) -> Result<Vec<String>> {
        let query = Query::new("SELECT package FROM apps WHERE body IS NOT NULL ORDER BY package");
        Ok(self.database.rows(&query)?.into_iter().map(|(package,)| package).collect())
    }

    /// Up to `limit` apps that have a verified link, by package name, after the name `after`.
    pub fn published_after(&self, after: &str, limit: u32) -> Result<Vec<AppInfo>> {
        let query = Query::new(
            "SELECT apps.body FROM apps,
                 LATERAL (SELECT FROM links WHERE links.app = apps.app AND verified LIMIT 1) AS link
             WHERE package > $1 AND apps.body IS NOT NULL ORDER BY package LIMIT $2",
        );
        self.database.documents(&query.bind(after).bind(limit))
    }

    /// Runs statements of the caller's own, and again while the server is away, so doing them
    /// twice must be harmless.
    pub fn run<T>(&self, work: impl AsyncFn(&PgPool) -> sqlx::Result<T>) -> Result<T> {
        self.database.persist(|| self.database.wait_at_most(LONGEST_WORK, work(self.pool())))
    }

    /// As [`Self::run`], but gives [`Error::Unreachable`] rather than try again.
    pub fn attempt<T>(&self, work: impl AsyncFnOnce(&PgPool) -> sqlx::Result<T>) -> Result<T> {
        self.database.observe(self.database.wait_at_most(LONGEST_WORK, work(self.pool())))
    }

    /// Runs a task in the background until it is aborted or the last handle is dropped.
    pub fn spawn<Task>(&self, task: impl FnOnce(PgPool) -> Task) -> tokio::task::AbortHandle
    where
        Task: Future<Output = ()> + Send + 'static,
    {
        self.database.runtime.spawn(task(self.pool().clone())).abort_handle()
    }

    /// The apps with these keys.
    pub(crate) fn describe(
        &self,
        keys: impl Iterator<Item = i64>,
    ) -> Result<HashMap<i64, AppInfo>> {
        let keys: Vec<String> = keys.map(|key| key.to_string()).collect();
        let query = Query::new(
            "SELECT app, body FROM apps WHERE app = ANY($1::bigint[]) AND body IS NOT NULL",
        );
        let rows: Vec<(i64, String)> =
            self.database.rows(&query.bind(format!("{{{}}}", keys.join(","))))?;
        rows.into_iter().map(|(key, body)| Ok((key, self.database.parse(&body)?))).collect()
    }

    pub(crate) fn database(&self) -> &Database {
        &self.database
    }

    fn pool(&self) -> &PgPool {
        match &self.database.pool {
            Pool::Postgres(pool) => pool,
            Pool::Sqlite(_) => unreachable!("`connect` opens PostgreSQL"),
        }
    }
}
