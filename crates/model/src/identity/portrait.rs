//! What a page shows, reduced to what can be compared and stored.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::features::{self, Feature, Sort, Words, feature};
use crate::{Content, Landing, Snapshot, Text, TextRole, fingerprint, is_default};

const MOST_LINES: usize = 120;
/// A paragraph weighs by its words, up to this many, so that it outweighs a byline and a footer.
const MOST_WORDS: usize = 60;
/// A line's least hashes stand for the rest.
const RUNS_KEPT: usize = 6;
/// A longer line is no name.
const LONGEST_NAME: usize = 160;

/// What makes a page the same page.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PageKind {
    /// Its content.
    #[default]
    Item,
    /// Its frame, whatever is in it today.
    List,
    /// That the launch shows it.
    Home,
}

/// A page, as it sits for its portrait.
#[derive(Clone, Copy)]
pub struct Sitter<'a> {
    pub screen: &'a Snapshot,
    /// Which of the screen's texts last.
    pub landing: &'a Landing,
    /// The label that led to it; `None` for the home page.
    pub label: Option<&'a str>,
    /// Whether a server had a part in it.
    pub is_live: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Line {
    pub whole: Feature,
    /// How many words it has, up to [`MOST_WORDS`].
    pub words: u8,
    #[serde(skip_serializing_if = "is_default")]
    pub runs: Vec<Feature>,
    #[serde(skip_serializing_if = "is_default")]
    pub resources: Vec<Feature>,
    /// How much it looks like the page's name.
    #[serde(skip_serializing_if = "is_default")]
    pub rank: u16,
    /// Whether it is in the page's list rather than of its frame.
    #[serde(skip_serializing_if = "is_default")]
    pub listed: bool,
}

impl Line {
    fn new(whole: Feature, words: &Words) -> Self {
        let mut runs: Vec<Feature> = words.runs().collect();
        runs.sort_unstable();
        runs.dedup();
        runs.truncate(RUNS_KEPT);
        Self { whole, words: words.count().min(MOST_WORDS) as u8, runs, ..Self::default() }
    }

    /// Its features, each with its share of the line's words.
    pub fn weighed(&self) -> impl Iterator<Item = (Feature, f32)> {
        let share = f32::from(self.words.max(1)) / (self.runs.len() + 1) as f32;
        self.features().map(move |feature| (feature, share))
    }

    pub fn features(&self) -> impl Iterator<Item = Feature> {
        self.runs.iter().copied().chain([self.whole])
    }
}

/// The lasting features of one page.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Portrait {
    pub(super) activity: String,
    pub kind: PageKind,
    /// Whether a server had a part in the page.
    #[serde(skip_serializing_if = "is_default")]
    pub live: bool,
    pub(super) lines: Vec<Line>,
    pub(super) layout: Vec<Feature>,
    /// Whether most of the page is rows that lead on.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) lists: bool,
}

impl Portrait {
    /// The portrait of a page that is on the screen.
    pub fn of(Sitter { screen, landing, label, is_live }: Sitter<'_>) -> Self {
        let lasts = |line: u64| landing.content.lines.contains(&line);
        let lists = screen.is_list();
        let texts = (screen.texts.iter())
            .filter(|text| lasts(text.line()) || (lists && text.role == TextRole::SelectedTab));
        let mut lines = Vec::new();
        for text in texts {
            let is_label = label.is_some_and(|label| label.eq_ignore_ascii_case(&text.text))
                && !is_in_strip(text, screen);
            let names_place =
                is_label || matches!(text.role, TextRole::Title | TextRole::SelectedTab);
            // Over a feed, even what is no row is news: a date, a banner, the top story.
            let is_news = text.in_list || (is_live && !text.fixed);
            let listed = text.in_item || (lists && is_news && !names_place);
            let words = if is_live && !is_label { text.lasting() } else { Some(text.text.clone()) };
            let mut rank = (text.prominence() * if is_label { 20.0 } else { 10.0 }) as u16;
            for line in words.iter().flat_map(|it| it.lines()).filter(|it| !it.trim().is_empty()) {
                let words = Words::of(line);
                let whole = if text.in_item { words.anywhere() } else { words.own() };
                let is_sentence = line.ends_with(['.', '。']) && !names_place;
                let may_name = !listed && !is_sentence && line.chars().count() <= LONGEST_NAME;
                let resources = features::resources(text, text.in_item).collect();
                let rank = if may_name { std::mem::take(&mut rank) } else { 0 };
                lines.push(Line { resources, rank, listed, ..Line::new(whole, &words) });
            }
        }
        lines.sort_by_key(|line| (line.listed, line.rank == 0));
        lines.truncate(MOST_LINES);
        let others = features::wordless(screen).filter(|it| lasts(fingerprint(&[it])));
        let wordless = |it: &String| feature(Sort::Wordless, it);
        lines.extend(others.map(|it| Line {
            whole: wordless(it),
            listed: lists,
            ..Line::default()
        }));
        let kind = match label {
            None => PageKind::Home,
            Some(_) if lists => PageKind::List,
            Some(_) => PageKind::Item,
        };
        let (activity, layout) =
            (screen.screen.activity.clone(), features::layout(screen).collect());
        Self { activity, kind, live: is_live, lines, layout, lists }
    }

    /// The portrait of a page of which only its content and its entry were kept.
    pub(crate) fn of_entry(content: &Content, title: &str, text: &str, kind: PageKind) -> Self {
        let all: Vec<&str> = text.lines().collect();
        // The entry goes on with what only scrolling showed.
        let is_shown = |line: &&str| content.lines.contains(&fingerprint(&[line, ""]));
        let shown = all.iter().rposition(is_shown).map_or(0, |last| last + 1);
        let heading = title.split(" · ").next().unwrap_or_default();
        let lines = all.iter().take(shown.max(content.lines.len()).min(MOST_LINES)).map(|line| {
            let words = Words::of(line);
            Line { rank: u16::from(*line == heading), ..Line::new(words.anywhere(), &words) }
        });
        Self { activity: content.activity.clone(), kind, lines: lines.collect(), ..Self::default() }
    }

    /// Whether it is a list that a server fills.
    pub fn is_feed(&self) -> bool {
        self.live && self.lists
    }

    /// Whether another feed is this one at another moment: its frame, and mostly its rows.
    pub fn is_same_feed(&self, other: &Self) -> bool {
        let lines = |portrait: &Self, listed: bool| -> HashSet<Feature> {
            portrait.lines.iter().filter(|it| it.listed == listed).map(|it| it.whole).collect()
        };
        let (ours, theirs) = (lines(self, true), lines(other, true));
        self.template() == other.template()
            && lines(self, false) == lines(other, false)
            && ours.intersection(&theirs).count() * 2 > ours.len().max(theirs.len())
    }

    /// Equal for pages that are built alike.
    pub fn template(&self) -> u64 {
        fingerprint(&[&self.activity, &format!("{:?}", self.layout)])
    }

    pub(super) fn features(&self) -> impl Iterator<Item = Feature> {
        self.lines.iter().flat_map(Line::features)
    }

    pub(super) fn frame(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(|line| !line.listed)
    }

    /// The features that another language may leave as they are.
    pub(super) fn untranslated(&self) -> impl Iterator<Item = Feature> {
        let of = |line: &'_ Line| match line.resources.is_empty() {
            true => vec![line.whole],
            false => line.resources.clone(),
        };
        self.lines.iter().flat_map(of).chain(self.layout.iter().copied())
    }
}

/// Whether a text is one of a row of labels, which shows whichever of them was chosen.
fn is_in_strip(text: &Text, screen: &Snapshot) -> bool {
    let is_beside = |other: &&Text| {
        other.in_list
            && (other.bounds[1], other.size, &other.id) == (text.bounds[1], text.size, &text.id)
    };
    text.in_list && screen.texts.iter().filter(is_beside).count() > 1
}
