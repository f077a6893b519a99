//! An app's links, frontier and screenshots, in a database.
//!
//! Every call blocks, so none may be made on an async runtime's own threads. Outside `database`,
//! `search` and the migrations, the SQL is what SQLite and PostgreSQL have in common.

mod blobs;
mod changes;
mod crawl;
mod database;
mod error;
mod links;
mod search;
pub mod terms;

use std::path::Path;
use std::sync::Arc;

use droidlink_model::AppInfo;
use serde::de::DeserializeOwned;

pub use changes::Changes;
use database::Database;
pub use error::{Error, Result};
pub use search::Matches;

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
    database: Arc<Database>,
    app: i64,
}

impl Repository {
    /// Opens the repository in the file `path`, and creates it if it is missing.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { database: Arc::new(Database::open(path.as_ref())?), app: ONLY_APP })
    }

    /// Opens a repository that must be there already.
    pub fn open_existing(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.is_file() { Self::open(path) } else { Err(Error::Missing(path.to_owned())) }
    }

    /// The app, once [`Self::put_app`] has named it.
    pub fn app(&self) -> Result<Option<AppInfo>> {
        let query = sqlx::query_scalar("SELECT body FROM apps WHERE app = $1 AND body IS NOT NULL");
        self.one(query.bind(self.app))
    }

    /// Stores what is known of the app.
    pub fn put_app(&self, app: &AppInfo) -> Result<()> {
        let query =
            sqlx::query("UPDATE apps SET body = $2, revision = revision + 1 WHERE app = $1");
        self.database.run(query.bind(self.app).bind(json(app)).execute(self.database.pool()))?;
        Ok(())
    }

    /// A number that grows whenever any process changes the app or its links.
    pub fn revision(&self) -> Result<i64> {
        let query = sqlx::query_scalar("SELECT revision FROM apps WHERE app = $1").bind(self.app);
        self.database.run(query.fetch_one(self.database.pool()))
    }

    /// The document that [`Changes::documents`] stored under `name`.
    pub fn document<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        let query = sqlx::query_scalar("SELECT body FROM documents WHERE app = $1 AND name = $2");
        self.one(query.bind(self.app).bind(name))
    }

    /// The documents that `query` selects.
    fn all<T: DeserializeOwned>(&self, query: database::Bodies<'_>) -> Result<Vec<T>> {
        self.database.run(async {
            let bodies = query.fetch_all(self.database.pool()).await?;
            let parse = |body: &String| serde_json::from_str(body).map_err(undecodable);
            bodies.iter().map(parse).collect()
        })
    }

    fn one<T: DeserializeOwned>(&self, query: database::Bodies<'_>) -> Result<Option<T>> {
        Ok(self.all(query)?.pop())
    }
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("the model is plain data")
}

fn undecodable(error: impl std::error::Error + Send + Sync + 'static) -> sqlx::Error {
    sqlx::Error::Decode(error.into())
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
