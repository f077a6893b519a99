//! Makes equal titles differ.

use std::collections::{HashMap, HashSet};

use super::PageTexts;
use super::tapped::Tapped;
use super::wording::{TITLE_CHARS, is_brief, likeness_to_name, name_in_words, one_line, shorten};
use crate::{Text, TextRole};

/// Extends titles that are alike with what differs between their pages, or else with a number.
pub fn tell_apart(
    plain: &[String],
    pages: &[PageTexts<'_>],
    tapped: &[Option<Tapped<'_>>],
) -> Vec<String> {
    let mut alike: HashMap<&str, Vec<usize>> = HashMap::new();
    for (index, title) in plain.iter().enumerate() {
        alike.entry(title).or_default().push(index);
    }
    let details_of = |index: usize| {
        let page = &pages[index];
        let is_section = |parent: &usize| pages.get(*parent).is_some_and(|it| !it.trail.is_empty());
        let section = page.parent.filter(is_section).map(|parent| plain[parent].as_str());
        details(page, tapped[index].as_ref(), section)
    };
    let mut titles = plain.to_vec();
    for (title, group) in alike.into_iter().filter(|(_, group)| group.len() > 1) {
        let details: Vec<Vec<String>> = group.iter().copied().map(details_of).collect();
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for detail in details.iter().flat_map(|own| own.iter().collect::<HashSet<_>>()) {
            *counts.entry(detail).or_default() += 1;
        }
        // The page nearest to home keeps the plain title.
        let depth = |page: usize| pages[page].trail.len();
        let is_nearest =
            |page| group.iter().all(|&other| other == page || depth(other) > depth(page));
        for (&page, own) in group.iter().zip(&details) {
            let rarest = (own.iter().filter(|detail| !title.contains(detail.as_str())))
                .min_by_key(|detail| counts[detail.as_str()])
                .filter(|detail| counts[detail.as_str()] < group.len());
            if let Some(detail) = rarest.filter(|_| !is_nearest(page)) {
                titles[page] = format!("{title} · {}", shorten(detail, TITLE_CHARS / 2));
            }
        }
    }
    let mut uses: HashMap<String, usize> = HashMap::new();
    for title in &mut titles {
        let count = uses.entry(title.clone()).or_default();
        *count += 1;
        if *count > 1 {
            *title = format!("{title} ({count})");
        }
    }
    titles
}

/// What could tell a page from its namesakes, the most readable first. `section` is the title of
/// the page before it.
fn details(
    page: &PageTexts<'_>,
    tapped: Option<&Tapped<'_>>,
    section: Option<&str>,
) -> Vec<String> {
    let tabs = page.wording(&[TextRole::SelectedTab]).map(|tab| tab.text.as_str());
    let name = tapped.map(|it| it.name).filter(|name| is_brief(name));
    let mut texts: Vec<&Text> = page.wording(&[TextRole::Title, TextRole::Body]).collect();
    let rank = |text: &Text| text.prominence() * likeness_to_name(&text.text);
    texts.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
    let texts = texts.into_iter().map(|text| text.text.as_str());
    let words = tabs.chain(section).chain(name).chain(texts).map(one_line);
    words.chain([name_in_words(page.activity)]).collect()
}
