//! The navigation graph.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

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

/// Dense graphs have more paths than anyone would read.
const PATHS_PER_ACTIVITY: usize = 12;

impl Graph {
    /// The graph of the `seen` transitions from `home`, with its shortcuts.
    pub fn new(home: &str, seen: impl IntoIterator<Item = Transition>) -> Self {
        let transitions = seen.into_iter().collect::<BTreeSet<_>>().into_iter().collect();
        let mut graph = Self { activities: vec![home.to_owned()], transitions, shortcuts: vec![] };
        graph.shortcuts = graph.find_shortcuts(home);
        graph.list_activities();
        graph
    }

    /// Adds transitions that were read from the code, and marks those that were seen too.
    pub fn add_inferred(&mut self, inferred: impl IntoIterator<Item = Transition>) {
        for found in inferred {
            let mut was_seen = false;
            for known in &mut self.transitions {
                if (&known.from, &known.to) == (&found.from, &found.to)
                    && known.evidence != Evidence::Inferred
                {
                    known.evidence = Evidence::Both;
                    known.sites.extend(found.sites.iter().cloned());
                    was_seen = true;
                }
            }
            if !was_seen {
                self.transitions.push(Transition { evidence: Evidence::Inferred, ..found });
            }
        }
        self.transitions.sort();
        self.list_activities();
    }

    fn list_activities(&mut self) {
        let ends = self.transitions.iter().flat_map(|edge| [&edge.from, &edge.to]);
        let mut others: BTreeSet<String> = ends.chain(&self.activities).cloned().collect();
        self.activities.truncate(1);
        others.retain(|activity| !self.activities.contains(activity));
        self.activities.extend(others);
    }

    /// For each path, the first shorter one to the same activity whose labels it has too.
    fn find_shortcuts(&self, home: &str) -> Vec<Shortcut> {
        let labels = |path: &[&Transition]| -> BTreeSet<String> {
            path.iter().flat_map(|edge| edge.labels.iter().cloned()).collect()
        };
        let owned = |path: &[&Transition]| path.iter().copied().cloned().collect();
        let mut shortcuts = Vec::new();
        for (activity, paths) in self.paths_by_length(home) {
            for path in &paths {
                let own = labels(path);
                let shorter = (paths.iter().take_while(|other| other.len() < path.len()))
                    .find(|other| labels(other).is_subset(&own));
                shortcuts.extend(shorter.map(|shorter| Shortcut {
                    activity: activity.to_owned(),
                    path: owned(path),
                    shortcut: owned(shorter),
                }));
            }
        }
        shortcuts
    }

    /// The shortest paths to each activity that visit no activity twice.
    fn paths_by_length<'a>(&'a self, home: &'a str) -> BTreeMap<&'a str, Vec<Vec<&'a Transition>>> {
        let mut leaving: BTreeMap<&str, Vec<&Transition>> = BTreeMap::new();
        for edge in &self.transitions {
            leaving.entry(&edge.from).or_default().push(edge);
        }
        let mut paths: BTreeMap<&str, Vec<Vec<&Transition>>> = BTreeMap::new();
        let mut queue: VecDeque<Vec<&Transition>> = VecDeque::from([vec![]]);
        while let Some(path) = queue.pop_front() {
            let end = path.last().map_or(home, |edge| &edge.to);
            for &edge in leaving.get(end).into_iter().flatten() {
                let known = paths.entry(&edge.to).or_default();
                let revisits = edge.to == home || path.iter().any(|earlier| earlier.to == edge.to);
                if !revisits && known.len() < PATHS_PER_ACTIVITY {
                    let longer = [path.as_slice(), &[edge]].concat();
                    known.push(longer.clone());
                    queue.push_back(longer);
                }
            }
        }
        paths
    }
}
