//! What the app called each page before it opened it.

use std::collections::{HashMap, HashSet};

use super::wording::{is_brief, likeness_to_name};
use super::{ORDINARY_SIZE, PageTexts};
use crate::{Hop, Text, TextRole};

/// Words that lead to more pages than this are a caption, such as "Poster", or a category.
const MOST_NAMESAKES: usize = 3;
/// The ids of a dialog's own buttons, which answer a question in whatever words.
const DIALOG_BUTTONS: [&str; 3] = ["button1", "button2", "button3"];

/// The name on the row, tab or button that led to a page.
pub struct Tapped<'a> {
    pub name: &'a str,
    /// How many pages these words lead to.
    pub leads_to: usize,
}

/// For each page, the most striking of the words that were tapped to reach it.
pub fn tapped_names<'a>(pages: &[PageTexts<'a>]) -> Vec<Option<Tapped<'a>>> {
    let hops = pages.iter().filter_map(|page| page.trail.first());
    let cells = hops.map(|hop| (row_of(hop), hop.label.as_str())).collect();
    let offers: Vec<Vec<&str>> = pages.iter().map(|it| offered_names(it, pages, &cells)).collect();
    let mut leads_to: HashMap<&str, usize> = HashMap::new();
    for name in offers.iter().flatten() {
        *leads_to.entry(name).or_default() += 1;
    }
    let rows = pages.iter().flat_map(|page| &page.texts).filter(|text| text.in_list);
    let mut sizes: HashMap<&str, f32> = HashMap::new();
    for text in rows.filter(|text| leads_to.contains_key(text.text.trim())) {
        sizes.entry(text.text.trim()).or_insert(text.weighted_size());
    }
    let rank = |name: &str| {
        sizes.get(name).unwrap_or(&ORDINARY_SIZE)
            * likeness_to_name(name)
            * if leads_to[name] > MOST_NAMESAKES { 0.5 } else { 1.0 }
    };
    (offers.iter())
        .map(|names| names.iter().copied().rev().max_by(|a, b| rank(a).total_cmp(&rank(b))))
        .map(|name| name.map(|name| Tapped { name, leads_to: leads_to[name] }))
        .collect()
}

fn row_of(hop: &Hop) -> &[String] {
    hop.steps.last().and_then(|step| step.action.target()).map_or(&[], |target| &target.row)
}

/// The label of what was tapped and the other texts of its row; after a swipe, the new tab.
fn offered_names<'a>(
    page: &PageTexts<'a>,
    pages: &[PageTexts<'a>],
    cells: &HashSet<(&[String], &str)>,
) -> Vec<&'a str> {
    let Some(hop) = page.trail.first() else { return Vec::new() };
    let target = hop.steps.last().and_then(|step| step.action.target());
    let is_row = target.is_some_and(|target| target.list.is_some());
    let is_answer = target
        .and_then(|target| target.id.as_deref())
        .is_some_and(|id| DIALOG_BUTTONS.contains(&id));
    let label = Some(&hop.label).filter(|label| !is_answer && (is_row || is_brief(label)));
    let row = row_of(hop).iter().filter(|it| !it.starts_with('@'));
    // A grid's row has the names of several pages.
    let row = row.filter(|name| !cells.contains(&(row_of(hop), name.as_str())));
    let mut names: Vec<&str> = Vec::new();
    for name in label.into_iter().chain(row).map(|name| name.trim()) {
        if page.is_described_by(name) && !names.contains(&name) {
            names.push(name);
        }
    }
    if names.is_empty()
        && let Some(parent) = page.parent.and_then(|parent| pages.get(parent))
    {
        let is_new = |tab: &&Text| {
            parent.texts.iter().any(|old| old.role == TextRole::Tab && old.text == tab.text)
        };
        names
            .extend(page.wording(&[TextRole::SelectedTab]).find(is_new).map(|tab| tab.text.trim()));
    }
    names
}
