//! On how many pages each text stands.

use std::collections::{HashMap, HashSet};

use super::PageTexts;
use crate::{Text, TextRole};

/// A row that names a page does not make that page's heading common, so rows, tabs and buttons
/// are counted apart from headings.
pub struct Spread<'a> {
    texts: HashMap<(&'a str, bool), usize>,
    activities: HashMap<&'a str, usize>,
}

impl<'a> Spread<'a> {
    pub fn of(pages: &[PageTexts<'a>]) -> Self {
        let (mut texts, mut activities) = (HashMap::new(), HashMap::new());
        for page in pages {
            *activities.entry(page.activity).or_default() += 1;
            let keys: HashSet<_> = page.texts.iter().map(|text| Self::key(text)).collect();
            for key in keys {
                *texts.entry(key).or_default() += 1;
            }
        }
        Self { texts, activities }
    }

    fn key(text: &Text) -> (&str, bool) {
        let stands_alone = !text.in_list && matches!(text.role, TextRole::Body | TextRole::Title);
        (text.text.trim(), stands_alone)
    }

    pub fn pages_with(&self, text: &'a Text) -> usize {
        self.texts.get(&Self::key(text)).copied().unwrap_or(1)
    }

    pub fn pages_of(&self, activity: &str) -> usize {
        self.activities[activity]
    }

    /// From 0 for a text of one page to 1 for one on as many pages as its activity has.
    pub fn commonness(&self, text: &'a Text, activity: &str) -> f32 {
        let siblings = self.pages_of(activity).max(3) - 1;
        ((self.pages_with(text) - 1) as f32 / siblings as f32).min(1.0)
    }
}
