//! What a repository knows of its app as a whole.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::{BaseUrl, LinkId, is_default};

/// An app, and how its links are published.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct AppInfo {
    pub package: String,
    /// The name under its icon.
    pub label: String,
    pub version_code: u64,
    pub version_name: Option<String>,
    /// The SHA-256 of the app as it was given.
    pub digest: String,
    /// The digest of a PNG in the repository.
    pub icon: Option<String>,
    /// Every activity that the manifest declares.
    pub activities: Vec<String>,
    /// Where the owner publishes the site, once that is known.
    pub base_url: Option<BaseUrl>,
    /// The SHA-256 of each certificate that signs the app, as `AB:CD:…`.
    pub fingerprints: Vec<String>,
    /// The app's page in a store, if it is not Google Play's.
    pub store_url: Option<String>,
    /// The language of the app's content, as a BCP 47 tag, if the owner gave it.
    pub language: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub site: SiteSettings,
}

/// How the owner wants the site to differ from what the crawl made.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct SiteSettings {
    /// Each stands in place of its link's title.
    pub titles: BTreeMap<LinkId, String>,
    /// Links that go on opening the app, but of whose pages nothing is public.
    pub hidden: BTreeSet<LinkId>,
    /// The digest of a style sheet in the repository.
    pub stylesheet: Option<String>,
    /// Whether the site knows its pages by addresses made of their titles.
    pub readable_urls: bool,
}

impl SiteSettings {
    /// The links that it names.
    pub fn ids(&self) -> impl Iterator<Item = &LinkId> {
        self.titles.keys().chain(&self.hidden)
    }
}

impl AppInfo {
    /// The start of every link's URL.
    pub fn base(&self) -> BaseUrl {
        self.base_url.clone().unwrap_or_else(|| BaseUrl::of_package(&self.package))
    }
}

/// A declared activity that has no link.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MissedActivity {
    pub activity: String,
    /// The likeliest reason, in a few words.
    pub reason: String,
    /// What the owner can do about it.
    pub advice: String,
}
