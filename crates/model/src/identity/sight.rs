//! A screen, as it is compared with pages.

use std::cmp::Reverse;
use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::features::{self, Feature, Sort, Words, feature};
use crate::fleeting::lasting_line;
use crate::{Portrait, Snapshot, Text, TextRole};

/// Every feature that a screen shows.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sight {
    pub(super) activity: String,
    pub(super) features: HashSet<Feature>,
    /// Its own lines, the most prominent first.
    pub(super) headings: Vec<Feature>,
    pub(super) has_items: bool,
}

impl Sight {
    /// What `screen` shows.
    pub fn of(screen: &Snapshot) -> Self {
        let mut sight = Self { activity: screen.screen.activity.clone(), ..Self::default() };
        let is_hint = |text: &Text| text.role == TextRole::Input && text.fixed;
        let mut texts: Vec<&Text> =
            screen.texts.iter().filter(|text| text.identifies() || is_hint(text)).collect();
        texts.sort_by_cached_key(|text| Reverse((text.prominence() * 100.0) as u32));
        for text in texts {
            sight.add(&text.text, text.in_item);
            sight.features.extend(features::resources(text, text.in_item));
        }
        sight.has_items = screen.texts.iter().any(|text| text.in_item);
        sight.features.extend(features::layout(screen));
        sight.features.extend(features::wordless(screen).map(|it| feature(Sort::Wordless, it)));
        sight
    }

    /// What a page showed, as far as its text and its portrait tell.
    pub(crate) fn of_entry(activity: String, text: &str, portrait: Option<&Portrait>) -> Self {
        let mut sight = Self { activity, has_items: true, ..Self::default() };
        sight.add(text, false);
        sight.features.extend(portrait.iter().flat_map(|it| it.features()));
        sight
    }

    fn add(&mut self, text: &str, is_item: bool) {
        for line in text.lines() {
            let lasting = lasting_line(line).filter(|lasting| lasting != line);
            for words in [Some(line), lasting.as_deref()].into_iter().flatten().map(Words::of) {
                self.features.extend(words.runs().chain([words.anywhere()]));
                if !is_item {
                    self.features.insert(words.own());
                    self.headings.push(words.own());
                }
            }
        }
    }

    pub(super) fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }
}
