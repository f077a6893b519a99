//! What a crawl keeps in the repository besides its pages.

use std::collections::{BTreeMap, BTreeSet};

use droidlink_device::Started;
use droidlink_model::{Changing, Screen, Transition, digest};
use droidlink_repository::Repository;
use serde::{Deserialize, Serialize};

use super::agenda::Agenda;
use crate::backlog::Backlog;
use crate::worker::{Context, Introduction};
use crate::{Error, Rules, Settings};

/// A stated limit that kept the crawl from going further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Limit {
    Time,
    Depth,
    Pages,
    ListRows,
    Variants,
}

/// The state of an app's latest crawl.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CrawlRecord {
    /// The digest of the app.
    pub app: String,
    /// The digest of the settings that decide what a crawl finds.
    pub settings: String,
    /// Whether nothing is left to try.
    pub finished: bool,
    pub elapsed_ms: u64,
    pub operations: u64,
    pub transitions: BTreeSet<Transition>,
    pub limits_met: BTreeSet<Limit>,
    /// The labels of controls that were left alone because they sound risky.
    pub avoided: BTreeSet<String>,
    /// Each failure of our agent, with the labels of the controls whose screens it cost.
    pub unreadable: BTreeMap<String, BTreeSet<String>>,
    /// The digest of the app's icon, as a PNG in the repository.
    pub icon: Option<String>,
    /// How many pages a deadline left unverified.
    pub waiting: usize,
    /// What deadlines have left of the linker's work.
    pub(crate) backlog: Backlog,
    /// For each activity that was tried, its page if the app goes on with that at a launch.
    pub(crate) resumed: BTreeMap<String, Option<Screen>>,
    pub(crate) changing: Changing,
    pub(crate) introduction: Option<Introduction>,
    pub(super) agenda: Agenda,
}

impl CrawlRecord {
    const DOCUMENT: &str = "crawl";

    /// The latest crawl, if there was one.
    pub fn load(repository: &Repository) -> Result<Option<Self>, Error> {
        Ok(repository.document(Self::DOCUMENT)?)
    }

    /// Whether it was made of this app with these settings.
    pub fn is_of(&self, app: &str, settings: &Settings) -> bool {
        self.app == app && self.settings == settings_digest(settings)
    }

    /// How many operations the pages offered, whether or not they were tried.
    pub fn planned(&self) -> u64 {
        self.agenda.size()
    }

    /// Whether a new user must get through `activity` before the home page.
    pub fn introduces_with(&self, activity: &str) -> bool {
        let mut stages = self.introduction.iter().flat_map(|introduction| &introduction.stages);
        stages.any(|(screen, _)| screen.activity == activity)
    }

    pub(crate) fn document(&self) -> (String, serde_json::Value) {
        (Self::DOCUMENT.to_owned(), serde_json::to_value(self).expect("the record is plain data"))
    }

    pub(crate) fn context(&self, build: &str, rules: &Rules) -> Context {
        let introduction = self.introduction.clone();
        let resumed = self.resumed_pages();
        Context { build: build.to_owned(), rules: rules.clone(), introduction, resumed }
    }

    pub(crate) fn resumed_pages(&self) -> Vec<Screen> {
        self.resumed.values().flatten().cloned().collect()
    }

    /// Records the transitions among `started`; true if one is new.
    pub(super) fn note_starts(&mut self, started: &[Started]) -> bool {
        let known = self.transitions.len();
        for start in started.iter().filter(|start| !start.from.is_empty()) {
            self.transitions.extend(start.to.clone().map(|to| Transition {
                from: start.from.clone(),
                to,
                labels: start.intent.labels(),
                ..Transition::default()
            }));
        }
        self.transitions.len() > known
    }
}

pub(super) fn settings_digest(settings: &Settings) -> String {
    let decisive = (&settings.rules, &settings.limits);
    digest(&serde_json::to_vec(&decisive).expect("settings are plain data"))
}
