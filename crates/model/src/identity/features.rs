//! The hashes by which pages are compared. They are stored, so they never change.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::{Snapshot, Text};

/// Half a hash: features are only compared among the pages of one app.
pub type Feature = u32;

/// Articles of one paper share most of their words, and few of their runs of three.
const RUN: usize = 3;

/// What a feature is of. The numbers seed the hashes.
#[derive(Clone, Copy)]
pub enum Sort {
    Line = 1,
    OwnLine = 2,
    Run = 3,
    Resource = 4,
    ListedResource = 5,
    Layout = 6,
    Wordless = 7,
}

pub fn feature(sort: Sort, text: &str) -> Feature {
    xxh3_64_with_seed(text.as_bytes(), sort as u64) as Feature
}

/// One line of text, as whole words: "Route 1" has nothing in common with "Route 12".
pub struct Words {
    /// In lower case, each with a space before it.
    text: String,
    /// Where each of those spaces is, and then the end.
    bounds: Vec<usize>,
}

impl Words {
    pub fn of(line: &str) -> Self {
        let (mut text, mut bounds) = (String::with_capacity(line.len() + 1), Vec::new());
        let mut is_open = false;
        for c in line.to_lowercase().chars() {
            if !c.is_ascii_alphanumeric() && (c.is_whitespace() || is_punctuation(c)) {
                is_open = false;
                continue;
            }
            // Chinese and Japanese have no spaces, so each sign is a word.
            let stands_alone = ('\u{2E80}'..'\u{A000}').contains(&c);
            if !is_open || stands_alone {
                bounds.push(text.len());
                text.push(' ');
            }
            text.push(c);
            is_open = !stands_alone;
        }
        bounds.push(text.len());
        Self { text: if text.is_empty() { line.trim().to_owned() } else { text }, bounds }
    }

    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The whole line, wherever it stands.
    pub fn anywhere(&self) -> Feature {
        feature(Sort::Line, &self.text)
    }

    /// The whole line as the page's own, which a row that leads to the page is not.
    pub fn own(&self) -> Feature {
        feature(Sort::OwnLine, &self.text)
    }

    /// What is left in common when a long line has been edited.
    pub fn runs(&self) -> impl Iterator<Item = Feature> {
        let bounds = if self.bounds.len() > RUN + 1 { &self.bounds[..] } else { &[] };
        bounds.windows(RUN + 1).map(|run| feature(Sort::Run, &self.text[run[0]..run[RUN]]))
    }
}

/// Signs such as `+` and `#` stay: "C" is not "C++".
fn is_punctuation(c: char) -> bool {
    ".,;:!?\"'()[]-–—·•|“”‘’«»…。，、；：！？「」（）".contains(c)
}

/// The string resources that a text may have come from.
pub fn resources(text: &Text, is_item: bool) -> impl Iterator<Item = Feature> {
    let sort = if is_item { Sort::ListedResource } else { Sort::Resource };
    text.resource.iter().flat_map(|names| names.split('|')).map(move |name| feature(sort, name))
}

/// What a screen is built of, which is the same in every language.
pub fn layout(screen: &Snapshot) -> impl Iterator<Item = Feature> {
    let ids = screen.screen.marks.iter().filter(|mark| mark.starts_with('#'));
    ids.chain(&screen.fragments).map(|part| feature(Sort::Layout, part))
}

/// What tells pages apart besides their words.
pub fn wordless(screen: &Snapshot) -> impl Iterator<Item = &String> {
    screen.web_urls.iter().chain(&screen.pictures)
}
