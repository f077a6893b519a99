//! Finds the drafts that are one page.

use std::collections::HashMap;

use droidlink_model::{LinkId, LinkStatus, Sight};

use super::draft::{self, Draft, Stage};

/// Marks the drafts that a fresh install shows to be an earlier one's page.
pub fn merge_duplicates(drafts: &mut [Draft<'_>]) {
    let mut paths_to = HashMap::new();
    let mut order: Vec<usize> =
        (0..drafts.len()).filter(|&index| !has_failed(&drafts[index])).collect();
    order.retain(|&index| drafts[index].stage != Stage::Duplicate);
    order.sort_by_key(|&index| {
        let draft = &drafts[index];
        let is_proved =
            matches!(draft.stage, Stage::Landed | Stage::Settled(_)) || draft.id.is_some();
        (!is_proved, draft.page.shares_screen)
    });
    for index in order {
        let draft = &mut drafts[index];
        let paths: &mut Vec<LinkId> = paths_to.entry(draft.landing.content.clone()).or_default();
        if paths.is_empty() || (draft.page.shares_screen && !paths.contains(&draft.own_id)) {
            paths.push(draft.own_id.clone());
        } else {
            draft.stage = Stage::Duplicate;
        }
    }
    // A revised page may know of changing text that its twin does not.
    for index in 0..drafts.len() {
        let draft = &drafts[index];
        let is_twin = |other: &Draft| {
            !std::ptr::eq(draft, other)
                && !other.page.shares_screen
                && other.stage != Stage::Duplicate
                && !has_failed(other)
                && draft.landing.is_twin(draft.snapshot(), (&other.landing, other.snapshot()))
        };
        if draft.revised.is_some()
            && !draft.page.shares_screen
            && draft.stage == Stage::Planned
            && drafts.iter().any(is_twin)
        {
            drafts[index].stage = Stage::Duplicate;
        }
    }
}

/// One list is one page, whatever is in it or above it at the moment.
pub fn merge_feeds(drafts: &mut [Draft<'_>]) {
    let mut feeds: Vec<usize> = Vec::new();
    for index in 0..drafts.len() {
        let portrait = &drafts[index].portrait;
        if !portrait.is_feed() || drafts[index].stage != Stage::Open {
            continue;
        }
        // Two sections may well have the same top stories.
        let label = &drafts[index].page.hop.label;
        let is_same = |earlier: &Draft| {
            (label.is_empty() || *label == earlier.page.hop.label)
                && earlier.portrait.is_same_feed(portrait)
        };
        if feeds.iter().any(|&earlier| is_same(&drafts[earlier])) {
            drafts[index].stage = Stage::Duplicate;
        } else {
            feeds.push(index);
        }
    }
}

/// A page that failed may be a linked one with the marks of the crawl's doings on it.
pub fn merge_strays(drafts: &mut [Draft<'_>]) {
    if !drafts.iter().any(has_failed) {
        return;
    }
    let gallery = draft::gallery(drafts);
    for draft in drafts.iter_mut().filter(|draft| has_failed(draft) && draft.previous.is_none()) {
        if gallery.recognise(&Sight::of(draft.snapshot())).is_some() {
            draft.stage = Stage::Duplicate;
        }
    }
}

fn has_failed(draft: &Draft<'_>) -> bool {
    matches!(draft.stage, Stage::Settled(LinkStatus::Failed { .. }))
}
