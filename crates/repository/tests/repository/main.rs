//! Tests of the repository, through its public API.

mod format;
mod search;
mod storage;

use droidlink_model::{Link, LinkId};
use droidlink_repository::{Changes, Repository};
use serde_json::json;
use tempfile::TempDir;

fn repository() -> (Repository, TempDir) {
    let folder = TempDir::new().unwrap();
    (Repository::open(folder.path().join("droidlink.db")).unwrap(), folder)
}

fn id(number: u32) -> LinkId {
    format!("org.example.Detail/{number:016x}").parse().unwrap()
}

/// A verified link.
fn link(number: u32, title: &str, text: &str) -> Link {
    serde_json::from_value(json!({
        "id": id(number),
        "page": number,
        "entry": { "title": title, "text": text },
        "steps": [],
        "found_by": [],
        "status": { "status": "verified", "on": "simulator" },
        "changed_at": 1_700_000_000,
    }))
    .unwrap()
}

fn put(repository: &Repository, links: impl IntoIterator<Item = Link>) {
    let links = links.into_iter().collect();
    repository.commit(&Changes { links, ..Changes::default() }).unwrap();
}

fn titles(links: Vec<Link>) -> Vec<String> {
    links.into_iter().map(|link| link.entry.title).collect()
}

/// Runs SQL on a file behind the repository's back.
fn run_sql(path: &std::path::Path, sql: &'static str) {
    use sqlx::{ConnectOptions, Connection};
    let options = sqlx::sqlite::SqliteConnectOptions::new().filename(path).create_if_missing(true);
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut connection = options.connect().await.unwrap();
        sqlx::raw_sql(sql).execute(&mut connection).await.unwrap();
        connection.close().await.unwrap();
    });
}
