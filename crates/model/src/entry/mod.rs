//! Writes index entries: each page's title, abstract, text and structure.

mod blocks;
mod namesakes;
mod rows;
mod spread;
mod summary;
mod tapped;
mod title;
mod wording;

pub use wording::shorten;

use self::spread::Spread;
use self::tapped::tapped_names;
use self::wording::{has_words, is_brief, is_command};
use crate::{Action, Hop, IndexEntry, Picture, Text, TextRole};

/// A text this long is more often a sentence than a heading, unless it is the app bar's.
const SENTENCE_CHARS: usize = 60;
const ORDINARY_SIZE: f32 = 14.0;

impl Text {
    /// How much it looks like a heading, by size, weight, colour and position. Stored links
    /// are recognised by this order, so titles have a measure of their own.
    pub fn prominence(&self) -> f32 {
        let role = match self.role {
            TextRole::Title => 1.15,
            TextRole::Body | TextRole::SelectedTab => 1.0,
            TextRole::Button | TextRole::Description => 0.3,
            TextRole::Tab | TextRole::Input => 0.1,
        };
        let size = if self.size > 0.0 { self.size.min(40.0) } else { ORDINARY_SIZE };
        let weight = if self.bold { 1.2 } else { 1.0 };
        let colour = 0.8 + 0.2 * self.contrast.unwrap_or(0.8);
        let position = 1.0 / (1.0 + self.bounds[1].max(0) as f32 / 1200.0);
        let row = if self.in_list { 0.6 } else { 1.0 };
        let is_long = self.role != TextRole::Title && self.text.chars().count() > SENTENCE_CHARS;
        let length = if is_long { 0.6 } else { 1.0 };
        let letters = self.text.chars().filter(|c| c.is_alphabetic());
        let words = if letters.map(char::len_utf8).sum::<usize>() > 2 { 1.0 } else { 0.4 };
        size * role * weight * colour * position * row * length * words
    }
}

/// What is known of a page when its entry is written.
#[derive(Clone, Debug, Default)]
pub struct PageTexts<'a> {
    pub activity: &'a str,
    /// Its lasting texts, in reading order.
    pub texts: Vec<&'a Text>,
    /// The moves that led to it, the last one first. Empty for the home page.
    pub trail: Vec<&'a Hop>,
    /// Where the page before it stands among the pages that are indexed together.
    pub parent: Option<usize>,
    pub pictures: &'a [Picture],
}

impl<'a> PageTexts<'a> {
    /// Whether `words` are about the page, and neither a command nor what the crawl typed.
    fn is_described_by(&self, words: &str) -> bool {
        let mut steps = self.trail.iter().flat_map(|hop| &hop.steps);
        let is_typed = steps
            .any(|step| matches!(&step.action, Action::Type { text, .. } if text == words.trim()));
        has_words(words) && !is_command(words) && !is_typed
    }

    /// Its texts of the given roles that may stand in a title or an abstract.
    fn wording(&self, roles: &[TextRole]) -> impl Iterator<Item = &'a Text> {
        (self.texts.iter().copied())
            .filter(|text| roles.contains(&text.role) && self.is_described_by(&text.text))
    }
}

/// The entry of each page. Pages are ranked together, since a text that many of them share (the
/// app bar, tabs) is no title, and no two titles should be alike.
pub fn index_entries(pages: &[PageTexts<'_>], app_label: &str) -> Vec<IndexEntry> {
    let spread = Spread::of(pages);
    let tapped = tapped_names(pages);
    let titles: Vec<String> = (pages.iter().zip(&tapped))
        .map(|(page, tapped)| title::choose(page, tapped.as_ref(), &spread, app_label))
        .collect();
    (pages.iter().zip(namesakes::tell_apart(&titles, pages, &tapped)))
        .zip(tapped.iter().map(|tapped| tapped.as_ref().map_or("", |it| it.name)))
        .map(|((page, title), label)| IndexEntry {
            summary: summary::write(page, &spread, &title),
            text: full_text(page),
            label: if label != title && is_brief(label) { label.to_owned() } else { String::new() },
            blocks: Some(blocks::of(page, &title)),
            pictures: page.pictures.to_vec(),
            title,
            screenshot: None,
        })
        .collect()
}

fn full_text(page: &PageTexts<'_>) -> String {
    let mut lines: Vec<&str> = (page.texts.iter())
        .filter(|text| text.identifies())
        .flat_map(|text| text.text.lines().map(str::trim))
        .filter(|line| !line.is_empty())
        .collect();
    lines.dedup();
    lines.join("\n")
}
