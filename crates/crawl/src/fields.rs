//! Decides what is typed into a field.

use std::collections::BTreeMap;

use droidlink_model::{Action, Control, InputKind, Operation, Role, Snapshot, VOCABULARY};

use crate::settings::matches_any;
use crate::{Rules, words};

/// A form with more is left alone.
pub const MAX_FORM_FIELDS: usize = 10;

/// Whether a field or a button says that it searches.
pub fn names_search(control: &Control) -> bool {
    let words = &VOCABULARY.searches;
    words::names(control).iter().any(|name| words.iter().any(|w| name.to_lowercase().contains(w)))
}

pub fn is_search(field: &Control) -> bool {
    field.input == Some(InputKind::Search) || names_search(field)
}

/// The owner's values for a field.
pub fn configured<'a>(rules: &'a Rules, field: &Control) -> Option<&'a Vec<String>> {
    let names = words::names(field);
    let fits = |name: &String| matches_any(std::slice::from_ref(name), &names);
    rules.inputs.iter().find(|(name, _)| fits(name)).map(|(_, values)| values)
}

/// What to try in a field of `screen`: the owner's values, else what it holds, else what its type
/// suggests.
pub fn values(rules: &Rules, field: &Control, screen: &Snapshot) -> Vec<String> {
    if let Some(values) = configured(rules, field) {
        return values.clone();
    }
    if is_search(field) {
        return vec![commonest_letter(screen).to_string()];
    }
    if let Action::Type { text, .. } = &field.action
        && !text.is_empty()
    {
        return vec![text.clone()];
    }
    let value = match field.input.unwrap_or_default() {
        InputKind::Number => "1",
        InputKind::Phone => "2025550100",
        InputKind::Email => "user@example.com",
        InputKind::Uri => "https://example.com/",
        InputKind::Date => "2020-01-01",
        InputKind::Name => "Alex",
        InputKind::Text | InputKind::MultiLine | InputKind::Search | InputKind::Password => "test",
    };
    vec![value.to_owned()]
}

/// Whether an operation searches for something that the owner did not ask for.
pub fn is_made_up(rules: &Rules, operation: &Operation) -> bool {
    let is_ours = |action: &Action| match action {
        Action::Type { text, .. } => !rules.inputs.values().flatten().any(|given| given == text),
        _ => false,
    };
    operation.role == Role::Input && operation.actions.iter().any(is_ours)
}

/// The query that matches most: "a", or its like in the script that the app is written in.
fn commonest_letter(screen: &Snapshot) -> char {
    let mut counts: BTreeMap<char, usize> = BTreeMap::new();
    for letter in screen.text().chars().filter(|c| c.is_alphabetic()) {
        *counts.entry(if letter < '\u{250}' { 'a' } else { letter }).or_default() += 1;
    }
    counts.into_iter().max_by_key(|(_, count)| *count).map_or('a', |(letter, _)| letter)
}
