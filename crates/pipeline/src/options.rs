//! What is asked of one run, over and above the configuration. Fields are named after their flags.

use std::path::PathBuf;

use droidlink_model::{LinkId, UrlPattern};
use droidlink_network::Mapping;
use droidlink_repository::Address;
use serde::Deserialize;

/// An app, and where its links are kept.
#[derive(Clone, Debug)]
pub struct Target {
    /// The app, or the DIR of an earlier run.
    pub path: PathBuf,
    pub output: Option<PathBuf>,
    /// In place of the file in DIR.
    pub repository: Option<Address>,
}

/// Where and how the app runs.
#[derive(Clone, Debug, Default)]
pub struct Running {
    pub jobs: Option<usize>,
    pub allow_host: Vec<String>,
    pub map_host: Vec<Mapping>,
    pub ca_file: Vec<PathBuf>,
    pub record: Option<PathBuf>,
    pub replay: Option<PathBuf>,
    pub trust_app: bool,
    pub reload_classes: bool,
    pub verbose: bool,
    /// Serials, `any` or `all`. Empty for the simulator.
    pub device: Vec<String>,
    pub replace_app: bool,
    pub grant_permissions: bool,
}

/// How far a crawl may go. Times are in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Crawling {
    pub depth: Option<u32>,
    pub time_limit: Option<u64>,
    pub total_time: Option<u64>,
}

/// Which activities get templates, and what goes with them.
#[derive(Clone, Debug, Default)]
pub struct Templating {
    pub templates: Vec<String>,
    pub template_url: Vec<(String, UrlPattern)>,
    pub items: Vec<ItemSource>,
}

/// A file of items, and whose they are.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "String")]
pub struct ItemSource {
    pub activity: Option<String>,
    pub path: PathBuf,
}

impl From<String> for ItemSource {
    /// A file whose name looks like `ACTIVITY=FILE` is written with `./` before it.
    fn from(text: String) -> Self {
        match text.split_once('=').filter(|(name, _)| LinkId::accepts_activity(name)) {
            Some((name, path)) => Self { activity: Some(name.to_owned()), path: path.into() },
            None => Self { activity: None, path: text.into() },
        }
    }
}
