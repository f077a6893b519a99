//! The navigation graph.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

/// How a transition is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// The crawl saw it happen.
    #[default]
    Seen,
    /// It was read from the app's code.
    Inferred,
    Both,
}

/// A move between activities, by an intent.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
pub struct Transition {
    pub from: String,
    pub to: String,
    /// See [`crate::Intent::labels`].
    pub labels: BTreeSet<String>,
    pub evidence: Evidence,
    /// Where in the code it was inferred.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sites: Vec<String>,
}

/// A path, and the shorter one that its labels allow.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shortcut {
    pub activity: String,
    pub path: Vec<Transition>,
    pub shortcut: Vec<Transition>,
}

/// Activities and transitions reachable from the launcher.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Graph {
    /// Full class names; the first is the app's home.
    pub activities: Vec<String>,
    pub transitions: Vec<Transition>,
    pub shortcuts: Vec<Shortcut>,
}
