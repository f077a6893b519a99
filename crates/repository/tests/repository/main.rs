//! Tests of the repository, through its public API. `search` and `storage` run on both databases.

mod copying;
mod format;
mod search;
mod sharing;
mod storage;
mod store;
mod tls;

use droidlink_model::{Link, LinkId};
use droidlink_repository::{Changes, Repository};
use serde_json::json;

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
