//! What the coordinator asks of a worker, and what it answers.

use std::sync::Arc;

use droidlink_model::Screen;
use serde::{Deserialize, Serialize};

use super::context::Context;
use super::home::Home;
use super::probe::{Probe, Probed};
use super::relaunch::Relaunch;
use super::shorten::{Shortened, Shortening};
use super::users::Experience;
use super::verify::{Audit, Verdict, Verification};
use super::visit::{Visit, Visited};
use crate::Rules;

/// One piece of work, complete in itself: any worker can do it, and doing it twice is harmless.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Task {
    pub(crate) context: Arc<Context>,
    pub(crate) work: Work,
}

impl Task {
    /// The digest of the build to run: the app as given, or a linked one.
    pub fn build(&self) -> &str {
        &self.context.build
    }

    /// The owner's rules, which name the secrets that the task needs.
    pub fn rules(&self) -> &Rules {
        &self.context.rules
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Work {
    FindHome,
    /// Gets a device going while another finds the home page.
    WarmUp,
    Visit(Box<Visit>),
    Relaunch(Box<Relaunch>),
    Shorten(Box<Shortening>),
    Verify(Box<Verification>),
    Audit(Box<Audit>),
    Probe(Box<Probe>),
}

/// A worker's answer to a [`Task`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer(pub(crate) Finding);

impl Answer {
    /// The answer to a task that kept killing its workers. The crawl goes on without it.
    pub fn set_aside(reason: String) -> Self {
        Self(Finding::SetAside(reason))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Finding {
    Home(Box<Home>),
    Warm,
    Visited(Box<Visited>),
    Resumes(Option<Screen>),
    Shortened(Box<Shortened>),
    Verdict(Box<Verdict>),
    Experience(Experience),
    Probed(Box<Probed>),
    SetAside(String),
}

impl Finding {
    /// Why this is not the kind of answer that was asked for.
    pub fn into_reason(self) -> String {
        match self {
            Self::SetAside(reason) => reason,
            _ => "a worker answered another question".to_owned(),
        }
    }
}

impl From<Finding> for Verdict {
    fn from(finding: Finding) -> Self {
        match finding {
            Finding::Verdict(verdict) => *verdict,
            other => Self { failure: Some(other.into_reason()), ..Self::default() },
        }
    }
}

impl From<Finding> for Probed {
    fn from(finding: Finding) -> Self {
        match finding {
            Finding::Probed(probed) => *probed,
            other => {
                let reason = Some(other.into_reason());
                Self { failure: reason.clone(), fault: reason, ..Self::default() }
            }
        }
    }
}
