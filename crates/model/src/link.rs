//! Deep links: a path, a URL and an index entry.

use serde::{Deserialize, Serialize};

use crate::{
    Block, Gallery, Landing, LinkId, PageId, PageKind, Picture, Portrait, Sight, Step, is_default,
    selects_by_id,
};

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
    /// What the menu item, tab or row that leads to the page calls it, where not by its title.
    #[serde(skip_serializing_if = "is_default")]
    pub label: String,
    /// Its content, without its title. Entries of the first release have only their text.
    #[serde(skip_serializing_if = "is_default")]
    pub blocks: Option<Vec<Block>>,
    #[serde(skip_serializing_if = "is_default")]
    pub pictures: Vec<Picture>,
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
    /// Private, not selected by the owner, no page, or not right for every user.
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
    /// What its page is known by. Links of the first release have none.
    #[serde(skip_serializing_if = "is_default")]
    pub portrait: Option<Portrait>,
    /// The digest of all else that verification rested on: rules, device, controller and users.
    /// Until the link has been tried for every user, a space and the device's name follow.
    #[serde(skip_serializing_if = "is_default")]
    pub basis: String,
    /// The digest of the way by which the crawl found its page, values included.
    #[serde(skip_serializing_if = "is_default")]
    pub trail: String,
    /// Whether it lands only for as long as its item is in a list that a server fills.
    #[serde(skip_serializing_if = "is_default")]
    pub short_lived: bool,
    /// Whether it carries a copy of its item, and so shows that as it was when crawled.
    #[serde(skip_serializing_if = "is_default")]
    pub frozen: bool,
    /// For an item that the owner supplied, and that no crawl met: its template and its values.
    #[serde(skip_serializing_if = "is_default")]
    pub supplied: Option<(LinkId, Vec<String>)>,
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

    /// What must be said wherever it is shown: `short-lived`, `frozen`, both or neither.
    pub fn caveats(&self) -> Vec<&'static str> {
        let marks = [(self.proof.short_lived, "short-lived"), (self.proof.frozen, "frozen")];
        marks.into_iter().filter_map(|(holds, word)| holds.then_some(word)).collect()
    }
}

impl Portrait {
    /// The portrait of a stored link's page. For a link of the first release, its entry must do.
    pub fn of_link(Link { proof, entry, found_by, .. }: &Link) -> Self {
        let kind = if found_by.is_empty() { PageKind::Home } else { PageKind::Item };
        let of_entry = || Self::of_entry(&proof.landing.content, &entry.title, &entry.text, kind);
        proof.portrait.clone().unwrap_or_else(of_entry)
    }
}

impl Sight {
    /// What the page of a stored link showed, as far as that was kept.
    pub(crate) fn remembered(Link { proof, entry, .. }: &Link) -> Self {
        Self::of_entry(proof.landing.content.activity.clone(), &entry.text, proof.portrait.as_ref())
    }
}

impl Gallery {
    /// The pages of stored links.
    pub fn of_links<'a>(links: impl IntoIterator<Item = &'a Link>) -> Self {
        let mut gallery = Self::default();
        for link in links {
            gallery.add(Portrait::of_link(link), selects_by_id(&link.steps));
        }
        gallery
    }
}
