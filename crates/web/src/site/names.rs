//! Readable addresses, `pages/NAME/`. A link keeps its name for good, whatever becomes of its title.
//!
//! Apps that have shipped claim only the paths under their activities' names, and read only an id
//! from them. So a name is a second address for the page, and the link's own URL stays as it is.

use std::collections::{BTreeMap, HashMap};

use droidlink_model::LinkId;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::catalogue::Catalogue;

pub(crate) const FOLDER: &str = "pages";
const LONGEST_BYTES: usize = 120;
/// For a title with no letter or digit.
const NAMELESS: &str = "page";
/// What Windows lets no folder be called, with or without a digit.
const DEVICES: [&str; 6] = ["aux", "com", "con", "lpt", "nul", "prn"];

#[derive(Clone, Default)]
pub(crate) struct Names {
    pub by_link: BTreeMap<LinkId, String>,
    by_name: HashMap<String, LinkId>,
}

impl Names {
    pub(crate) fn new(mut by_link: BTreeMap<LinkId, String>) -> Self {
        by_link.retain(|_, name| is_name(name));
        let by_name = by_link.iter().map(|(id, name)| (name.clone(), id.clone())).collect();
        Self { by_link, by_name }
    }

    pub(crate) fn link(&self, name: &str) -> Option<&LinkId> {
        self.by_name.get(name)
    }

    /// Names the pages that have no name yet. Of namesakes, the first in the app has no number.
    pub(crate) fn extend(&mut self, catalogue: &Catalogue) {
        let cards = catalogue.cards().iter();
        let mut cards: Vec<_> = cards.filter(|card| !self.by_link.contains_key(&card.id)).collect();
        cards.sort_by_key(|card| card.place);
        let mut tried: HashMap<String, u32> = HashMap::new();
        for card in cards {
            let stem = stem(&card.title);
            let number = tried.entry(stem.clone()).or_insert(1);
            let mut name = stem.clone();
            while self.by_name.contains_key(&name) || !is_name(&name) {
                *number += 1;
                name = format!("{stem}-{number}");
            }
            self.by_name.insert(name.clone(), card.id.clone());
            self.by_link.insert(card.id.clone(), name);
        }
    }
}

/// Whether `name` can name a folder, which no link's id could.
pub(crate) fn is_name(name: &str) -> bool {
    !name.is_empty()
        && name.chars().all(|c| is_in_word(c) || c == '-')
        && format!("{FOLDER}/{name}").parse::<LinkId>().is_err()
        && !DEVICES.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit()))
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || is_combining_mark(c)
}

/// A title's words in lower case, in their own script, joined by hyphens.
fn stem(title: &str) -> String {
    let is_within_word = |c: &char| matches!(c, '\'' | '’' | '\u{ad}' | '\u{200c}' | '\u{200d}');
    let title: String = title.to_lowercase().nfc().filter(|c| !is_within_word(c)).collect();
    let words = title.split(|c| !is_in_word(c)).filter(|word| !word.is_empty());
    let mut stem = words.collect::<Vec<_>>().join("-");
    if stem.len() > LONGEST_BYTES {
        let end = stem.floor_char_boundary(LONGEST_BYTES);
        stem.truncate(stem[..end].rfind('-').unwrap_or(end));
    }
    if stem.is_empty() { NAMELESS.to_owned() } else { stem }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_the_words_of_a_title_in_any_script() {
        for (title, name) in [
            ("Cook's Crème Brûlée (2)", "cooks-crème-brûlée-2"),
            ("../../etc", "etc"),
            ("ശ്ലോകം 1 · അദ്ധ്യായം 2", "ശ്ലോകം-1-അദ്ധ്യായം-2"),
            ("?!", "page"),
            (&"北".repeat(90), &"北".repeat(40)),
        ] {
            assert_eq!(stem(title), name);
        }
        assert!(!["0123456789abcdef", "com1", "..", "a/b", ""].into_iter().any(is_name));
    }
}
