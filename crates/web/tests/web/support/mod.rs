//! What the tests and the benchmark share.

mod nginx;
mod server;

use std::path::PathBuf;

use droidlink_model::{Action, Link, LinkId, Selector};
use droidlink_record::RecordKey;
use droidlink_repository::{Changes, Repository};
pub use nginx::Nginx;
use serde_json::json;
pub use server::Server;

pub fn id(activity: &str, number: u32) -> LinkId {
    format!("org.example.{activity}/{number:016x}").parse().unwrap()
}

/// A verified link to the page `number`.
pub fn link(activity: &str, number: u32, title: &str, text: &str) -> Link {
    let id = id(activity, number);
    let on = json!({ "activity": "org.example.HomeActivity" });
    serde_json::from_value(json!({
        "id": id,
        "page": number,
        "entry": { "title": title, "text": text },
        "steps": [{ "do": "intent", "intent": { "component": id.activity() }, "on": on }],
        "found_by": [
            { "do": "menu", "on": on },
            { "do": "tap", "target": { "text": title }, "on": on },
        ],
        "status": { "status": "verified", "on": "simulator" },
        "changed_at": 1_700_000_000,
    }))
    .unwrap()
}

/// The same, for a page that a row of a list opens.
pub fn item(activity: &str, number: u32, title: &str, text: &str) -> Link {
    let mut link = link(activity, number, title, text);
    let (list, row) = (Some("list".to_owned()), vec![title.to_owned()]);
    link.found_by[0].action = Action::Scroll { target: Selector::default() };
    link.found_by[1].action = Action::Tap { target: Selector { list, row, ..Selector::default() } };
    link
}

pub fn put(repository: &Repository, links: impl IntoIterator<Item = Link>) {
    let links = links.into_iter().collect();
    repository.commit(&Changes { links, ..Changes::default() }).unwrap();
}

pub fn record_key() -> RecordKey {
    RecordKey::from_secret([7; 32]).unwrap()
}

/// A client for loopback, to which every status is an answer.
pub fn client() -> ureq::Agent {
    let config = ureq::Agent::config_builder().proxy(None).max_redirects(0);
    config.http_status_as_error(false).build().into()
}

/// Finds a program where Debian's `package` puts it, or on `PATH`.
pub fn program(name: &str, package: &str) -> PathBuf {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = std::env::split_paths(&path).chain(["/usr/sbin".into()]);
    let found = folders.map(|folder| folder.join(name)).find(|file| file.is_file());
    found.unwrap_or_else(|| panic!("{name} is missing: sudo apt-get install {package}"))
}
