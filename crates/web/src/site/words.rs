//! The site's own words. Each language has a file in `languages/site/`, named by its tag.

use serde::Deserialize;

use crate::text;

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/languages.rs"));
const FALLBACK: &str = "en";

/// `languages/site/en.toml` explains the keys.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Words {
    /// The language that they are in.
    #[serde(skip)]
    pub tag: String,
    pub thousands: String,
    one_page: String,
    pages: String,
    pub one_found: String,
    pub found: String,
    page_of: String,
    pub about: String,
    pub contents: String,
    pub more: String,
    pub see_all: String,
    pub all_pages: String,
    pub you_are_here: String,
    pub previous: String,
    pub next: String,
    pub search: String,
    pub search_hint: String,
    pub search_needs_script: String,
    pub search_failed: String,
    pub show_more: String,
    pub get_app: String,
    pub open_in_app: String,
    pub screenshot: String,
    pub qr_code: String,
    pub scan: String,
    pub short_lived: String,
    pub short_lived_note: String,
    pub frozen_note: String,
    pub in_app: String,
    in_app_note: String,
    pub gone: String,
    pub gone_note: String,
    pub missing: String,
    pub missing_note: String,
}

impl Words {
    /// Those of the language `tag`, or else English.
    pub(crate) fn of(tag: &str) -> Self {
        let lower = tag.to_lowercase();
        let parts: Vec<&str> = lower.split('-').collect();
        let has = |names: &[&str]| parts.iter().any(|part| names.contains(part));
        let is_traditional =
            parts[0] == "zh" && has(&["hant", "tw", "hk", "mo"]) && !has(&["hans"]);
        let names = [if is_traditional { "zh-hant" } else { &lower }, parts[0]];
        let file = |name: &str| FILES.iter().find(|(tag, _)| tag.eq_ignore_ascii_case(name));
        match names.into_iter().find_map(file) {
            Some((_, text)) => Self {
                tag: tag.to_owned(),
                ..toml::from_str(text).expect("a test reads every language's file")
            },
            None => Self::of(FALLBACK),
        }
    }

    pub(crate) fn pages(&self, number: usize) -> String {
        self.numbered(if number == 1 { &self.one_page } else { &self.pages }, number as u64)
    }

    pub(crate) fn found(&self, number: u64) -> String {
        self.numbered(if number == 1 { &self.one_found } else { &self.found }, number)
    }

    pub(crate) fn page_of(&self, page: u32, pages: u32) -> String {
        self.numbered(&self.page_of.replace("{page}", &page.to_string()), pages.into())
    }

    pub(crate) fn in_app_note(&self, app: &str) -> String {
        self.in_app_note.replace("{app}", app)
    }

    /// What a search result says under a link's title.
    pub(crate) fn teaser(&self, summary: &str, short_lived: bool) -> String {
        if short_lived { format!("{} · {summary}", self.short_lived) } else { summary.to_owned() }
    }

    fn numbered(&self, phrase: &str, number: u64) -> String {
        phrase.replace("{number}", &text::grouped(number).replace(',', &self.thousands))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_language_has_every_phrase_with_its_blanks() {
        assert!(FILES.len() > 18);
        for (tag, _) in FILES {
            let words = Words::of(tag);
            assert_eq!(words.tag, *tag);
            let filled = [
                (words.pages(1), "1"),
                (words.pages(7), "7"),
                (words.found(1), "1"),
                (words.found(7), "7"),
                (words.page_of(3, 7), "3"),
                (words.page_of(3, 7), "7"),
                (words.in_app_note("Oak"), "Oak"),
            ];
            for (phrase, value) in filled {
                assert!(phrase.contains(value) && !phrase.contains('{'), "{tag}: {phrase}");
            }
        }
    }

    #[test]
    fn a_tag_finds_its_nearest_file() {
        let search = |tag| Words::of(tag).search;
        assert_eq!(
            ["pt-BR", "zh-CN", "zh-TW", "sw"].map(search),
            ["Pesquisar", "搜索", "搜尋", "Search"]
        );
        assert_eq!([Words::of("pt-BR").tag, Words::of("sw").tag], ["pt-BR", "en"]);
        assert_eq!(Words::of("de").pages(12_345), "12.345 Seiten");
    }
}
