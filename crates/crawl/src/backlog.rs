//! What a deadline leaves of the linker's work, as the crawl's record stores it.

use std::collections::BTreeSet;

use droidlink_model::{LinkId, PageId, Step};
use serde::{Deserialize, Serialize};

use crate::worker::{Experience, Trail, User, UserKind};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Backlog {
    /// Pages that get no link, and are not tried again in each part of the work.
    pub given_up: BTreeSet<PageId>,
    pub struggles: Vec<Struggle>,
    /// What other users saw of links that still wait, by a fingerprint of the trial.
    pub trials: Vec<(u64, Experience)>,
}

/// A waiting page on which work has been spent without a link to show for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Struggle {
    pub page: PageId,
    pub id: Option<LinkId>,
    pub effort: Effort,
    pub trail: Trail,
    pub abandoned: Vec<Vec<Step>>,
}

/// What has been tried for a page.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Effort {
    /// The searches for a path since the last setback.
    pub tries: u32,
    /// Those for whom one of its paths has failed.
    pub users: Vec<User>,
    /// Whether a search of its own has served a page like it.
    pub is_hopeful: bool,
    pub setbacks: Vec<Objection>,
    pub refuted: Vec<Vec<Step>>,
    pub failure: Option<String>,
}

impl Effort {
    pub fn has_failed(&self) -> bool {
        self.failure.is_some() || !self.setbacks.is_empty()
    }

    pub fn has_met_trouble(&self) -> bool {
        self.has_failed() || self.tries > 1
    }
}

/// Why a link is not right for one user.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Objection {
    pub user: User,
    pub reason: String,
    /// Whether it opened another known page, rather than none.
    pub is_mistaken: bool,
}

impl Objection {
    /// Whether it only says that the link will not last.
    pub fn only_expires(&self) -> bool {
        self.user.kind() == UserKind::Late && !self.is_mistaken
    }
}
