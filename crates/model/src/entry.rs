//! Writes index entries: ranks each page's texts for its title and abstract.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::{IndexEntry, Text, TextRole, simple_name};

const TITLE_CHARS: usize = 90;
const ABSTRACT_CHARS: usize = 220;
/// A text this long is more often a sentence than a heading, unless it is the app bar's.
const SENTENCE_CHARS: usize = 60;
const ORDINARY_SIZE: f32 = 14.0;
/// What a text must score to make a better title than the label that led to its page: one that
/// led to no other page, and one that did.
const BEATS_LABEL: (f32, f32) = (13.5, 9.5);

impl Text {
    /// How much it looks like a heading, by size, weight, colour and position.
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
    /// The labels of the controls that led to it, the last one first. Empty for the home page.
    pub trail: Vec<&'a str>,
}

/// The entry of each page. Pages are ranked together, since a text that many of them share (the
/// app bar, tabs) is no title, and no two titles should be alike.
pub fn index_entries(pages: &[PageTexts<'_>], app_label: &str) -> Vec<IndexEntry> {
    let spread = Spread::of(pages);
    let mut titles: Vec<String> =
        pages.iter().map(|page| title(page, &spread, app_label)).collect();
    tell_apart(&mut titles, pages);
    (pages.iter().zip(titles))
        .map(|(page, title)| IndexEntry {
            summary: summary(page, &spread, &title),
            text: full_text(page),
            title,
            screenshot: None,
        })
        .collect()
}

/// On how many pages each text stands. A row that names a page does not make that page's
/// heading common, so rows, tabs and buttons are counted apart from headings.
struct Spread<'a> {
    texts: HashMap<(&'a str, bool), usize>,
    activities: HashMap<&'a str, usize>,
    labels: HashMap<&'a str, usize>,
}

impl<'a> Spread<'a> {
    fn of(pages: &[PageTexts<'a>]) -> Self {
        let (mut counts, mut activities) = (HashMap::new(), HashMap::new());
        for page in pages {
            *activities.entry(page.activity).or_default() += 1;
            let keys: HashSet<_> = page.texts.iter().map(|text| Self::key(text)).collect();
            for key in keys {
                *counts.entry(key).or_default() += 1;
            }
        }
        let mut labels = HashMap::new();
        for label in pages.iter().filter_map(|page| page.trail.first()) {
            *labels.entry(*label).or_default() += 1;
        }
        Self { texts: counts, activities, labels }
    }

    fn key(text: &Text) -> (&str, bool) {
        let stands_alone = !text.in_list
            && matches!(text.role, TextRole::Body | TextRole::Title | TextRole::SelectedTab);
        (text.text.trim(), stands_alone)
    }

    fn pages_with(&self, text: &'a Text) -> usize {
        self.texts.get(&Self::key(text)).copied().unwrap_or(1)
    }

    /// From 0 for a text of one page to 1 for one on as many pages as its activity has.
    fn commonness(&self, text: &'a Text, activity: &str) -> f32 {
        let others = self.activities[activity].max(4) - 1;
        ((self.pages_with(text) - 1) as f32 / others as f32).min(1.0)
    }
}

fn title<'a>(page: &PageTexts<'a>, spread: &Spread<'a>, app_label: &str) -> String {
    let label = page.trail.first().map(|label| one_line(label)).filter(|label| has_words(label));
    let score = |text: &'a Text| {
        let named = is_brief(&text.text)
            && label.as_ref().is_some_and(|label| label.eq_ignore_ascii_case(&text.text));
        let is_app_name = text.text == app_label && !page.trail.is_empty() && !named;
        let is_outranked =
            page.texts.iter().take_while(|above| above.bounds[1] < text.bounds[1]).any(|above| {
                above.role == TextRole::Input
                    || (above.role == TextRole::Button && above.size >= text.size)
            });
        text.prominence()
            * if is_outranked { 0.5 } else { 1.0 }
            * if named { 1.4 } else { 1.0 }
            * if is_app_name { 0.2 } else { 1.0 }
            / (1.0 + spread.commonness(text, page.activity).powi(2))
    };
    let best = (page.texts.iter().rev().copied())
        .filter(|text| !text.in_list || is_list_heading(text, page))
        .filter(|text| !matches!(text.role, TextRole::Tab | TextRole::Input | TextRole::Button))
        .map(|text| (score(text), text))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let is_own = label.is_some() && spread.labels[page.trail[0]] == 1;
    let needed = if is_own { BEATS_LABEL.0 } else { BEATS_LABEL.1 };
    let title = match (best, &label) {
        (Some((score, text)), _) if score >= needed => one_line(&text.text),
        _ if page.trail.is_empty() && !app_label.is_empty() => app_label.to_owned(),
        (_, Some(label)) => label.clone(),
        (Some((_, text)), None) => one_line(&text.text),
        (None, None) => name_in_words(page.activity),
    };
    shorten(&title, TITLE_CHARS)
}

/// Whether a list's text heads it: the list is the page's body, and nothing in it is as large.
fn is_list_heading(text: &Text, page: &PageTexts<'_>) -> bool {
    let rows = || page.texts.iter().filter(|other| other.in_list);
    rows().take(3).any(|other| std::ptr::eq(*other, text))
        && rows().filter(|other| other.size >= text.size).nth(1).is_none()
        && rows().nth(1).is_some()
}

/// Extends titles that are alike with the first thing that differs between their pages.
fn tell_apart(titles: &mut [String], pages: &[PageTexts<'_>]) {
    let mut alike: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (index, title) in titles.iter().enumerate() {
        alike.entry(title.clone()).or_default().push(index);
    }
    for (title, group) in alike.into_iter().filter(|(_, group)| group.len() > 1) {
        let details: Vec<Vec<String>> = group.iter().map(|&page| details(&pages[page])).collect();
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for detail in details.iter().flat_map(|own| own.iter().collect::<HashSet<_>>()) {
            *counts.entry(detail).or_default() += 1;
        }
        // The page nearest to home keeps the plain title.
        let depth = |page: usize| pages[page].trail.len();
        let is_nearest =
            |page| group.iter().all(|&other| other == page || depth(other) > depth(page));
        for (&page, own) in group.iter().zip(&details) {
            let rarest = (own.iter().filter(|detail| **detail != title))
                .min_by_key(|detail| counts[detail.as_str()])
                .filter(|detail| counts[detail.as_str()] < group.len());
            if let Some(detail) = rarest.filter(|_| !is_nearest(page)) {
                titles[page] = format!("{title} · {}", shorten(detail, TITLE_CHARS / 2));
            }
        }
    }
    let mut uses: HashMap<String, usize> = HashMap::new();
    for title in titles {
        let count = uses.entry(title.clone()).or_default();
        *count += 1;
        if *count > 1 {
            *title = format!("{title} ({count})");
        }
    }
}

/// What could tell a page from its namesakes, the most readable first.
fn details(page: &PageTexts<'_>) -> Vec<String> {
    let mut texts: Vec<&Text> = page.texts.iter().copied().filter(|t| t.identifies()).collect();
    texts.sort_by(|a, b| b.prominence().total_cmp(&a.prominence()));
    let (headings, rest): (Vec<&Text>, Vec<&Text>) = texts
        .into_iter()
        .partition(|text| !text.in_list && text.role != TextRole::Button && is_brief(&text.text));
    let words = |texts: Vec<&Text>| texts.iter().map(|text| one_line(&text.text)).collect();
    let trail = page
        .trail
        .iter()
        .map(|label| one_line(label))
        .filter(|label| !label.is_empty() && is_brief(label));
    let class = vec![name_in_words(page.activity)];
    [words(headings), trail.collect(), words(rest), class].concat()
}

fn summary<'a>(page: &PageTexts<'a>, spread: &Spread<'a>, title: &str) -> String {
    let of_role = |role| {
        let texts = page.texts.iter().copied();
        texts
            .filter(move |text| text.role == role && !title.contains(one_line(&text.text).as_str()))
    };
    let mut body: Vec<&Text> = of_role(TextRole::Body).filter(|t| has_words(&t.text)).collect();
    if body.is_empty() {
        body = of_role(TextRole::Button).collect();
    }
    let rarest = body.iter().map(|text| spread.pages_with(text)).min().unwrap_or(1);
    body.retain(|text| spread.pages_with(text) <= rarest + 2);
    let start = body.iter().position(|text| text.text.chars().count() >= 60).unwrap_or(0);
    let mut summary = String::new();
    for text in &body[start..] {
        if summary.chars().count() >= ABSTRACT_CHARS {
            break;
        }
        if !summary.is_empty() {
            summary.push_str(if summary.ends_with(['.', '!', '?', ':']) { " " } else { " · " });
        }
        summary.push_str(&one_line(&text.text));
    }
    if summary.is_empty() { title.to_owned() } else { shorten(&summary, ABSTRACT_CHARS) }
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

/// `a.MyVersesActivity` gives "My Verses".
fn name_in_words(class: &str) -> String {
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

fn is_brief(text: &str) -> bool {
    text.chars().count() < TITLE_CHARS / 2
}

fn has_words(text: &str) -> bool {
    text.chars().any(char::is_alphanumeric)
}

fn one_line(text: &str) -> String {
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
