//! Tells pages apart by what they show.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::{Layer, Snapshot, Text, TextRole, fingerprint};

/// `text` with each run of digits as one `#`.
pub fn without_numbers(text: &str) -> String {
    let mut masked = String::with_capacity(text.len());
    for c in text.chars() {
        if !c.is_numeric() {
            masked.push(c);
        } else if !masked.ends_with('#') {
            masked.push('#');
        }
    }
    masked
}

impl Text {
    /// Whether it helps to say which page this is. What was typed, which tabs are in sight, and
    /// the names of icons such as the Up arrow depend on how the page was reached.
    pub fn identifies(&self) -> bool {
        match self.role {
            TextRole::Input | TextRole::Tab => false,
            _ if self.is_notice() => false,
            TextRole::Description => !self.fixed,
            _ => !self.text.trim().is_empty(),
        }
    }

    /// Whether it is in a snackbar, which comes and goes.
    pub fn is_notice(&self) -> bool {
        matches!(self.id.as_deref(), Some("snackbar_text" | "snackbar_action"))
    }

    /// The hash by which it is compared.
    pub fn line(&self) -> u64 {
        let selected = if self.role == TextRole::SelectedTab { "selected" } else { "" };
        fingerprint(&[self.text.trim(), selected])
    }

    /// Whether it holds something like `12:30`.
    pub fn shows_time(&self) -> bool {
        without_numbers(&self.text).contains("#:#")
    }
}

/// The texts that were seen to change between two visits of one page: clocks, counters, tips.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Changing(BTreeSet<u64>);

impl Changing {
    /// Whether `text`, on a page of `activity`, is known to change.
    pub fn covers(&self, activity: &str, text: &Text) -> bool {
        !self.0.is_empty()
            && (self.0.contains(&pattern_slot(activity, text))
                || view_slot(activity, text).is_some_and(|slot| self.0.contains(&slot)))
    }

    /// Learns from two visits of one page; true if that taught something. Visits that differ in
    /// their heading or in most of their text teach nothing, for they may be two pages.
    pub fn learn(&mut self, first: &Snapshot, second: &Snapshot) -> bool {
        let activity = &first.screen.activity;
        let (old, new) = (identifying(first), identifying(second));
        if *activity != second.screen.activity || old.len() != new.len() {
            return false;
        }
        let changed: Vec<_> = old.iter().zip(&new).filter(|(a, b)| a.text != b.text).collect();
        let heading = old.iter().rev().max_by(|a, b| a.prominence().total_cmp(&b.prominence()));
        let changed_rows = changed.iter().filter(|(text, _)| text.in_list).count();
        let rows = old.iter().filter(|text| text.in_list).count();
        let heading_changed =
            changed.iter().any(|(text, _)| Some(*text) == heading && !text.shows_time());
        if heading_changed || (rows > 0 && changed_rows == rows) {
            return false;
        }
        let few_changed = changed.len() * 3 <= old.len();
        let known = self.0.len();
        for (before, after) in changed {
            if without_numbers(&before.text) == without_numbers(&after.text) {
                self.0.insert(pattern_slot(activity, before));
            } else if few_changed && old.iter().filter(|text| text.id == before.id).count() == 1 {
                self.0.extend(view_slot(activity, before));
            }
        }
        self.0.len() > known
    }

    /// Adds what another has learnt.
    pub fn absorb(&mut self, other: &Self) {
        self.0.extend(&other.0);
    }
}

fn identifying(snapshot: &Snapshot) -> Vec<&Text> {
    snapshot.texts.iter().filter(|text| text.identifies()).collect()
}

fn pattern_slot(activity: &str, text: &Text) -> u64 {
    fingerprint(&[activity, text.id.as_deref().unwrap_or_default(), &without_numbers(&text.text)])
}

fn view_slot(activity: &str, text: &Text) -> Option<u64> {
    text.id.as_deref().filter(|_| !text.in_list).map(|id| fingerprint(&[activity, id]))
}

/// The lasting content of a screen. Two screens with equal content are one page.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Content {
    pub activity: String,
    pub layer: Layer,
    /// A hash of each lasting text.
    pub lines: BTreeSet<u64>,
}

impl Content {
    /// The content of a snapshot, without the texts that are known to change.
    pub fn of(snapshot: &Snapshot, changing: &Changing) -> Self {
        let activity = &snapshot.screen.activity;
        // A bottom bar keeps its old selection over pages that it did not open, so the selection
        // counts only between pages that are nearly empty.
        let body = snapshot.texts.iter().filter(|text| text.role == TextRole::Body).count();
        let is_bare = body <= 1;
        // An empty editor may have nothing but its hints to tell it from an empty list.
        let is_only_hint = |text: &Text| body == 0 && text.role == TextRole::Input && text.fixed;
        let texts: Vec<&Text> = (snapshot.texts.iter())
            .filter(|text| text.identifies() || is_only_hint(text))
            .filter(|text| !changing.covers(activity, text))
            .filter(|text| is_bare || text.role != TextRole::SelectedTab)
            .collect();
        // Pictures load late and unevenly, so they count only where no words could.
        let has_words = texts.iter().any(|text| text.role == TextRole::Body && !text.fixed);
        let pictures = snapshot.pictures.iter().filter(|_| !has_words);
        let others = snapshot.web_urls.iter().chain(pictures).map(|other| fingerprint(&[other]));
        let lines = texts.iter().map(|text| text.line()).chain(others).collect();
        Self { activity: activity.clone(), layer: snapshot.layer, lines }
    }

    /// The share of the two screens' lines that they have in common; 0 across activities.
    pub fn likeness(&self, other: &Self) -> f32 {
        let larger = self.lines.len().max(other.lines.len());
        if self.activity != other.activity || self.layer != other.layer {
            0.0
        } else if larger == 0 {
            1.0
        } else {
            self.lines.intersection(&other.lines).count() as f32 / larger as f32
        }
    }
}
