//! Deep links: a path, a URL and an index entry.

use serde::{Deserialize, Serialize};

use crate::{Landing, LinkId, PageId, Step};

/// What a search engine learns of a page.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct IndexEntry {
    pub title: String,
    #[serde(rename = "abstract")]
    pub summary: String,
    /// One paragraph a line.
    pub text: String,
    /// The digest of a PNG in the repository.
    pub screenshot: Option<String>,
}

/// Where a link stands. Only verified links are published.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "snake_case")]
pub enum LinkStatus {
    #[default]
    Unverified,
    /// It was seen to land, on the device named.
    Verified { on: String },
    /// No path to the page landed.
    Failed { reason: String },
    /// Private, or not selected by the owner.
    Withheld { reason: String },
    /// It was published once, and its page no longer exists.
    Gone,
}

/// How a link was verified.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Proof {
    pub landing: Landing,
    /// The digest of the app that it last landed in. Empty if it never landed, and so was never
    /// published.
    pub app: String,
}

/// A deep link to one page.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub id: LinkId,
    /// Its page in the latest crawl, unless it is gone.
    pub page: Option<PageId>,
    /// The nearest published link on the way to this one.
    pub parent: Option<LinkId>,
    pub entry: IndexEntry,
    /// What the controller runs after the launch.
    pub steps: Vec<Step>,
    /// The path by which the crawl found the page.
    pub found_by: Vec<Step>,
    pub status: LinkStatus,
    /// When its entry last changed, in seconds since 1970.
    pub changed_at: u64,
    /// What is needed to verify it again.
    #[serde(default)]
    pub proof: Proof,
}

impl Link {
    /// Whether it was seen to land, and so may be published.
    pub fn is_verified(&self) -> bool {
        matches!(self.status, LinkStatus::Verified { .. })
    }
}
