//! What can be told of a text from its characters alone.

use std::collections::HashSet;
use std::sync::LazyLock;

use super::SENTENCE_CHARS;
use crate::{VOCABULARY, simple_name};

pub const TITLE_CHARS: usize = 90;
/// Longer than any headline.
const PARAGRAPH_CHARS: usize = 140;

/// Whether a label says what its control does, and nothing of where it leads.
pub fn is_command(text: &str) -> bool {
    static ALL: LazyLock<HashSet<&str>> =
        LazyLock::new(|| VOCABULARY.commands.iter().copied().collect());
    is_brief(text)
        && ALL.contains(&*text.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase())
}

/// Whether it is a figure or a symbol, however large: "8.6/10", "Dec 24, 2026", "Fe".
pub fn is_figure(text: &str) -> bool {
    // In bytes, since two letters make a word in Chinese.
    let letters: usize = text.chars().filter(|c| c.is_alphabetic()).map(char::len_utf8).sum();
    letters <= 2 || (letters <= 4 && text.chars().filter(|c| c.is_numeric()).count() > letters)
}

/// From 0 to 1: figures, paragraphs, sentences and the captions of values are seldom names.
pub fn likeness_to_name(text: &str) -> f32 {
    let text = text.trim();
    let length = text.chars().count();
    if is_figure(text) {
        0.25
    } else if text.contains('\n') || length > PARAGRAPH_CHARS {
        0.35
    } else if text.ends_with(['.', '。', ':', '：'])
        || (length > SENTENCE_CHARS && text.contains(". "))
    {
        0.65
    } else {
        1.0
    }
}

/// Lower-case words with a space on either side, so that whole words can be looked for.
pub fn spaced_words(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.fold(" ".to_owned(), |all, word| all + &word.to_lowercase() + " ")
}

/// `a.MyVersesActivity` gives "My Verses".
pub fn name_in_words(class: &str) -> String {
    let name = simple_name(class);
    let mut words = String::new();
    for c in name.replace("Activity", " ").replace(['_', '$'], " ").chars() {
        if c.is_uppercase() && words.ends_with(char::is_lowercase) {
            words.push(' ');
        }
        words.push(c);
    }
    if has_words(&words) { one_line(&words) } else { name.to_owned() }
}

pub fn is_brief(text: &str) -> bool {
    text.chars().count() < TITLE_CHARS / 2
}

pub fn has_words(text: &str) -> bool {
    text.chars().any(char::is_alphanumeric)
}

pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// `text` in at most `limit` characters, cut between words where it has any.
pub fn shorten(text: &str, limit: usize) -> String {
    if text.chars().count() <= limit {
        return text.to_owned();
    }
    let head: String = text.chars().take(limit.saturating_sub(1)).collect();
    let end = head.rfind(' ').filter(|&space| space > head.len() / 2).unwrap_or(head.len());
    format!("{}…", head[..end].trim_end_matches([' ', ',', '·']))
}
