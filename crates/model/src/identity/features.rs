//! The hashes by which pages are compared. They are stored, so they never change.

use crate::{Snapshot, Text, fingerprint};

/// Half a hash: features are only compared among the pages of one app.
pub type Feature = u32;

/// Articles of one paper share most of their words, and few of their runs of three.
const RUN: usize = 3;

pub fn feature(kind: &str, text: &str) -> Feature {
    fingerprint(&[kind, text]) as Feature
}

/// One line of text, as whole words: "Route 1" has nothing in common with "Route 12".
pub struct Words(Vec<String>);

impl Words {
    pub fn of(line: &str) -> Self {
        let mut words: Vec<String> = Vec::new();
        for word in line.split(|c: char| c.is_whitespace() || is_punctuation(c)) {
            let mut is_open = false;
            for c in word.chars() {
                // Chinese and Japanese have no spaces, so each sign is a word.
                let stands_alone = ('\u{2E80}'..'\u{A000}').contains(&c);
                match words.last_mut().filter(|_| is_open && !stands_alone) {
                    Some(last) => last.extend(c.to_lowercase()),
                    None => words.push(c.to_lowercase().collect()),
                }
                is_open = !stands_alone;
            }
        }
        if words.is_empty() {
            words.push(line.trim().to_owned());
        }
        Self(words)
    }

    /// The whole line, wherever it stands.
    pub fn anywhere(&self) -> Feature {
        feature("line", &self.0.join(" "))
    }

    /// The whole line as the page's own, which a row that leads to the page is not.
    pub fn own(&self) -> Feature {
        feature("own", &self.0.join(" "))
    }

    /// What is left in common when a long line has been edited.
    pub fn runs(&self) -> impl Iterator<Item = Feature> {
        let words = if self.0.len() > RUN { &self.0[..] } else { &[] };
        words.windows(RUN).map(|run| feature("run", &run.join(" ")))
    }
}

/// Signs such as `+` and `#` stay: "C" is not "C++".
fn is_punctuation(c: char) -> bool {
    ".,;:!?\"'()[]-–—·•|“”‘’«»…。，、；：！？「」（）".contains(c)
}

/// The string resources that a text may have come from.
pub fn resources(text: &Text, is_item: bool) -> impl Iterator<Item = Feature> {
    let kind = if is_item { "listed resource" } else { "resource" };
    text.resource.iter().flat_map(|names| names.split('|')).map(move |name| feature(kind, name))
}

/// What a screen is built of, which is the same in every language.
pub fn layout(screen: &Snapshot) -> impl Iterator<Item = Feature> {
    let ids = screen.screen.marks.iter().filter(|mark| mark.starts_with('#'));
    ids.chain(&screen.fragments).map(|part| feature("layout", part))
}

/// What tells pages apart besides their words.
pub fn wordless(screen: &Snapshot) -> impl Iterator<Item = &String> {
    screen.web_urls.iter().chain(&screen.pictures)
}
