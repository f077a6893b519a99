//! Tells screens that deserve no link: errors, placeholders, and what our own searches found.
//!
//! Evidence decides. Words only confirm it, since an article may well be about an error.

use std::collections::HashSet;

use droidlink_model::{Hop, Page, Role, Snapshot, Text, TextRole};

use crate::words;

pub const ERROR: &str = "it is an error screen";
pub const PLACEHOLDER: &str = "it is what many different items show instead of themselves";
pub const LOADING: &str = "it never finishes loading";
pub const BLANK: &str = "it is blank";
pub const SEARCH: &str = "it shows the results of a search that the crawl made up";

/// A screen with more to say than this is no mere message.
const LONGEST_MESSAGE: usize = 300;
/// So many items with one screen between them have none of their own.
const MANY_PATHS: usize = 3;

/// Why a page, which a fresh install shows as `screen`, is none.
pub fn flaw(page: &Page, screen: &Snapshot) -> Option<&'static str> {
    let hops: Vec<&Hop> = page.other_ways.iter().map(|way| &way.hop).chain([&page.hop]).collect();
    if hops.iter().all(|hop| hop.made_up) {
        return Some(SEARCH);
    }
    // What it was called on the way says nothing of how it turned out.
    let is_label = |text: &Text| hops.iter().any(|hop| hop.label == text.text);
    let said: Vec<&Text> = body(screen).filter(|text| !is_label(text)).collect();
    let length: usize = said.iter().map(|text| text.text.chars().count()).sum();
    if length > LONGEST_MESSAGE || screen.is_list() {
        return None;
    }
    let names = |text: &'_ Text| [Some(text.text.clone()), text.id.clone(), text.resource.clone()];
    let says =
        |test: fn(&str) -> bool, text: &Text| names(text).iter().flatten().any(|it| test(it));
    let title = screen.texts.iter().filter(|text| text.role == TextRole::Title && !is_label(text));
    let complains =
        said.iter().copied().chain(title).any(|text| says(words::reports_trouble, text));
    let has_data = said.iter().any(|text| text.role == TextRole::Body && !text.fixed);
    let is_empty =
        said.iter().all(|text| text.role != TextRole::Body) && screen.pictures.is_empty();
    let has_failed = page.traffic.failed > 0;
    let got_nothing = page.traffic.sent > 0 && page.traffic.failed >= page.traffic.sent;
    let is_waiting = said.iter().all(|text| says(words::asks_to_wait, text));
    // An answer that the app cannot use fails no request, but brings up the app's view for errors.
    let is_error_view = |text: &&Text| {
        let is_so_named =
            |name: &Option<String>| name.as_deref().is_some_and(words::reports_trouble);
        text.role == TextRole::Body && is_so_named(&text.id) && is_so_named(&text.resource)
    };
    let shows_error = page.traffic.sent > 0 && !has_data && said.iter().any(is_error_view);
    if (has_failed && complains) || shows_error || (got_nothing && (is_empty || !has_data)) {
        Some(ERROR)
    } else if screen.loading && is_waiting {
        Some(LOADING)
    } else if serves_many(&hops)
        && !body(screen).any(is_label)
        && (complains || !has_data && screen.pictures.is_empty())
    {
        Some(PLACEHOLDER)
    } else {
        None
    }
}

/// Whether a screen has nothing on it that could be read, so that only its pixels can tell.
pub fn may_be_blank(screen: &Snapshot) -> bool {
    let has_field = screen.texts.iter().any(|text| text.role == TextRole::Input)
        || screen.controls.iter().any(|control| control.role == Role::Input);
    body(screen).next().is_none() && screen.pictures.is_empty() && !screen.surface && !has_field
}

/// The texts below the app bar.
fn body(screen: &Snapshot) -> impl Iterator<Item = &Text> + Clone {
    let is_chrome = |text: &Text| matches!(text.role, TextRole::Title | TextRole::SelectedTab);
    screen.texts.iter().filter(move |text| text.identifies() && !is_chrome(text))
}

/// Whether rows that ask for different things all end here.
fn serves_many(hops: &[&Hop]) -> bool {
    let from_row = |hop: &&&Hop| {
        hop.steps.last().and_then(|step| step.action.target()).is_some_and(|it| it.list.is_some())
    };
    let rows = || hops.iter().filter(from_row);
    let asked: HashSet<_> = rows().filter_map(|hop| hop.intents.first()).collect();
    let labels: HashSet<&str> = rows().map(|hop| hop.label.as_str()).collect();
    asked.len().min(labels.len()) >= MANY_PATHS
}

#[cfg(test)]
mod tests {
    use droidlink_model::Traffic;

    use super::*;

    #[test]
    fn the_apps_own_error_view_counts_even_though_every_request_was_answered() {
        let flaw_of = |id: &str, sent| {
            let (id, resource) = (Some(id.to_owned()), Some("error_message_generic".to_owned()));
            let text = "An error occurred".to_owned();
            let text = Text { text, id, resource, fixed: true, ..Text::default() };
            let page = Page { traffic: Traffic { sent, ..Traffic::default() }, ..Page::default() };
            flaw(&page, &Snapshot { texts: vec![text], ..Snapshot::default() })
        };
        assert_eq!(flaw_of("view_error_text", 1), Some(ERROR));
        assert_eq!((flaw_of("view_error_text", 0), flaw_of("help_text", 1)), (None, None));
    }
}
