//! Apps' links, frontiers and screenshots, in SQLite or PostgreSQL.
//!
//! A [`Repository`] is one app's data: all of an SQLite file, or a part of a [`SharedRepository`].
//! Every call blocks, so none may be made on an async runtime's own threads. Outside `sqlite`,
//! `postgres`, `search` and the migrations, the SQL is what the two databases have in common.

mod blobs;
mod changes;
mod copy;
mod crawl;
mod database;
mod error;
mod links;
mod order;
mod page_names;
mod postgres;
mod search;
mod settings;
mod sqlite;
mod templates;
pub mod terms;

use std::path::Path;
use std::sync::Arc;

use droidlink_model::AppInfo;
use serde::de::DeserializeOwned;

pub use changes::Changes;
pub use copy::Copied;
use database::Database;
use database::query::Query;
pub use database::{Connecting, Outage};
pub use error::{Error, Result};
use postgres::Claim;
pub use postgres::{Address, Holdings, Removal, SharedRepository};
pub use search::{Hits, Matches};

/// The name of the document that holds the [`droidlink_model::Graph`].
pub const GRAPH: &str = "graph";
/// The name of the document that holds a list of [`droidlink_model::MissedActivity`].
pub const MISSED: &str = "missed";

/// The key of the one app that an SQLite file holds.
const ONLY_APP: i64 = 1;
/// How many rows an iterator holds at a time.
const BATCH: u32 = 256;

/// A handle on one app's data. Clones share their connections.
#[derive(Clone, Debug)]
pub struct Repository {
    claim: Option<Arc<Claim>>,
    database: Arc<Database>,
    app: i64,
}

impl Repository {
    /// Opens the repository in the file `path`, and creates it if it is missing.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { database: Arc::new(sqlite::open(path.as_ref())?), app: ONLY_APP, claim: None })
    }

    /// Opens a repository that must be there already.
    pub fn open_existing(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.is_file() { Self::open(path) } else { Err(Error::Missing(path.to_owned())) }
    }

    /// The app, once [`Self::put_app`] has named it.
    pub fn app(&self) -> Result<Option<AppInfo>> {
        self.one(self.query("SELECT body FROM apps WHERE app = $1 AND body IS NOT NULL"))
    }

    /// Stores what is known of the app.
    pub fn put_app(&self, app: &AppInfo) -> Result<()> {
        let put = self.query(
            "UPDATE apps SET body = $2, revision = revision + 1
             WHERE app = $1 AND body IS DISTINCT FROM $2",
        );
        let put = put.bind(json(app));
        self.write(|session| {
            let before = self.site_settings(session)?;
            session.execute(&put)?;
            self.follow_settings(session, &before, &app.site)
        })
    }

    /// A number that grows whenever any process changes the app or its links.
    pub fn revision(&self) -> Result<i64> {
        let rows = self.database.rows(&self.query("SELECT revision FROM apps WHERE app = $1"))?;
        let revision = rows.first().map(|&(revision,)| revision);
        revision.ok_or_else(|| self.database.damaged("the app's row is gone"))
    }

    /// The document that [`Changes::documents`] stored under `name`.
    pub fn document<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        self.one(self.query("SELECT body FROM documents WHERE app = $1 AND name = $2").bind(name))
    }

    /// A statement whose first parameter is the app.
    fn query<'a>(&self, sql: &'static str) -> Query<'a> {
        Query::new(sql).bind(self.app)
    }

    /// The documents that `query` selects.
    fn all<T: DeserializeOwned>(&self, query: Query) -> Result<Vec<T>> {
        self.database.documents(&query)
    }

    fn one<T: DeserializeOwned>(&self, query: Query) -> Result<Option<T>> {
        Ok(self.all(query)?.pop())
    }
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("the model is plain data")
}

/// Walks a table in batches. `fetch` gives the rows after a key, or the first rows for `None`.
fn batched<T, K>(
    mut fetch: impl FnMut(Option<&K>) -> Result<Vec<T>>,
    key: impl Fn(&T) -> K,
) -> impl Iterator<Item = Result<T>> {
    let mut batch = Vec::new().into_iter();
    let mut last = None;
    let mut ended = false;
    std::iter::from_fn(move || {
        if batch.len() == 0 && !ended {
            ended = true;
            let rows = match fetch(last.as_ref()) {
                Ok(rows) => rows,
                Err(error) => return Some(Err(error)),
            };
            ended = rows.len() < BATCH as usize;
            last = rows.last().map(&key);
            batch = rows.into_iter();
        }
        batch.next().map(Ok)
    })
}
