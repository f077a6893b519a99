//! The same page with no latitude: as a fresh install of the same build must show it.

use serde::{Deserialize, Serialize};

use crate::{Changing, Content, Snapshot};

/// What must appear for a link to count as landed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Landing {
    pub content: Content,
    /// How many further lines may appear: those that change from visit to visit.
    pub slack: usize,
    /// Whether a new user must close a dialog on the way, such as a first-time tip.
    pub greeted: bool,
}

impl Landing {
    /// The landing of a page that was seen once.
    pub fn of(snapshot: &Snapshot, changing: &Changing) -> Self {
        let content = Content::of(snapshot, changing);
        let all = Content::of(snapshot, &Changing::default()).lines.len();
        Self { slack: all.saturating_sub(content.lines.len()), content, greeted: false }
    }

    /// Keeps only what a second visit of the same page showed too.
    pub fn narrow(&mut self, visit: &Snapshot) {
        let seen = Content::of(visit, &Changing::default());
        self.content.lines.retain(|line| seen.lines.contains(line));
        self.slack = self.slack.max(seen.lines.len() - self.content.lines.len());
    }

    /// Whether the screen is this page: all its lasting content, and little else.
    pub fn is_met_by(&self, snapshot: &Snapshot) -> bool {
        let (wanted, seen) = (&self.content, Content::of(snapshot, &Changing::default()));
        wanted.activity == seen.activity
            && wanted.layer == seen.layer
            && wanted.lines.is_subset(&seen.lines)
            && seen.lines.len() - wanted.lines.len() <= self.slack + wanted.lines.len() / 10
    }

    /// Whether two pages are one, although this one knows of changing text that the other does not.
    pub fn is_twin(&self, screen: &Snapshot, (other, its_screen): (&Self, &Snapshot)) -> bool {
        self.content.lines.is_subset(&other.content.lines)
            && self.is_met_by(its_screen)
            && other.is_met_by(screen)
    }
}
