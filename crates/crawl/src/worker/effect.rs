//! Decides what an operation did: nothing, a new state of the page, or another page.

use std::collections::{BTreeSet, HashSet};

use droidlink_model::{
    Action, Changing, Content, Control, Fault, Layer, Operation, Role, Snapshot, Step, Text,
    TextRole, is_same_origin, without_numbers,
};
use serde::{Deserialize, Serialize};

use super::session::Event;
use crate::words;

const TELLING_CHARS: usize = 48;

/// What an operation did.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Effect {
    Nothing,
    /// Its control was not there.
    Missed,
    /// It closed the page, or went to another app.
    Left,
    /// It changed the user's data or settings, which no link may do.
    Wrote,
    Fault(Fault),
    /// Our agent failed on what followed.
    Unreadable(String),
    /// A list was read: to its end, or with `cut_short` as far as was allowed.
    Read {
        texts: Vec<Text>,
        controls: Vec<Control>,
        cut_short: bool,
    },
    /// The page was seen again.
    Seen(Snapshot),
    State {
        steps: Vec<Step>,
        snapshot: Snapshot,
    },
    Page {
        steps: Vec<Step>,
        snapshot: Snapshot,
        gated: bool,
        greeted: bool,
    },
}

/// Enough of a page to know it again, however it is scrolled.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outline {
    pub entry: Content,
    /// The lines that only scrolling shows.
    pub more: BTreeSet<u64>,
    pub template: u64,
    selected_tabs: Vec<u64>,
}

impl Outline {
    pub fn new(snapshot: &Snapshot, more_texts: &[Text], changing: &Changing) -> Self {
        let entry = Content::of(snapshot, changing);
        let (template, selected_tabs) = (snapshot.template(), selected_tabs(snapshot));
        let mut outline = Self { entry, more: BTreeSet::new(), template, selected_tabs };
        outline.extend(more_texts);
        outline
    }

    pub fn extend(&mut self, texts: &[Text]) {
        let lines = texts.iter().filter(|text| text.identifies()).map(Text::line);
        self.more.extend(lines.filter(|line| !self.entry.lines.contains(line)));
    }

    pub fn has(&self, line: u64) -> bool {
        self.entry.lines.contains(&line)
            || self.more.contains(&line)
            || self.selected_tabs.contains(&line)
    }

    /// Whether `content` is this page, as it opens or scrolled.
    pub fn is(&self, content: &Content) -> bool {
        *content == self.entry
            || (!self.more.is_disjoint(&content.lines)
                && self.is_same_place(content)
                && content.lines.iter().all(|line| self.has(*line)))
    }

    /// Whether a screen is this page but for details, such as a mark on the row last read.
    pub fn resembles(&self, screen: &Snapshot, content: &Content) -> bool {
        let known = content.lines.iter().filter(|line| self.has(**line)).count();
        self.is_same_place(content)
            && known * 10 >= content.lines.len() * 7
            && known * 2 >= self.entry.lines.len()
            && selected_tabs(screen) == self.selected_tabs
    }

    pub fn is_same_place(&self, content: &Content) -> bool {
        (&content.activity, content.layer) == (&self.entry.activity, self.entry.layer)
    }
}

fn selected_tabs(screen: &Snapshot) -> Vec<u64> {
    screen.texts.iter().filter(|text| text.role == TextRole::SelectedTab).map(Text::line).collect()
}

/// Whether an operation chose a section or a filter that nothing on the screen names. Its rows may all be in
/// the list before it, which it then resembles without being a scrolled part of it.
pub fn may_filter(operation: &Operation, after: &Snapshot) -> bool {
    let is_named = |text: &Text| text.role == TextRole::SelectedTab && text.text == operation.label;
    let chooses = match operation.role {
        Role::Tab => true,
        Role::Button | Role::MenuItem => words::filters(&operation.label),
        _ => false,
    };
    chooses && after.is_list() && !after.texts.iter().any(is_named)
}

/// The screens around one operation.
pub struct Change<'a> {
    pub operation: &'a Operation,
    pub event: &'a Event,
    pub outline: &'a Outline,
    pub changing: &'a Changing,
    /// The page, before the steps to the operation's state.
    pub page: &'a Snapshot,
    /// That state.
    pub before: &'a Snapshot,
    pub after: &'a Snapshot,
}

impl Change<'_> {
    pub fn effect(&self, steps: Vec<Step>) -> Effect {
        let (after, content) = (self.after, Content::of(self.after, self.changing));
        let page = |steps| Effect::Page {
            steps,
            snapshot: after.clone(),
            gated: self.event.gated,
            greeted: false,
        };
        let state = |steps| Effect::State { steps, snapshot: after.clone() };
        let started = self.has_started();
        let is_own = match may_filter(self.operation, after) {
            true => content == self.outline.entry,
            false => self.outline.is(&content),
        };
        let effect = if !started && (after.instance < self.page.instance || self.leaves_origin()) {
            Effect::Left
        } else if started || after.screen.activity != self.page.screen.activity {
            page(steps)
        } else if is_own
            || content == Content::of(self.before, self.changing)
            || self.only_reloads()
        {
            if self.offers_more() { state(steps) } else { Effect::Nothing }
        } else if after.layer != Layer::Activity {
            state(steps)
        } else if self.page.layer != Layer::Activity || self.event.gated || self.is_replaced() {
            page(steps)
        } else {
            state(steps)
        };
        if self.event.stored && !self.event.gated && self.is_edit(&effect) {
            Effect::Wrote
        } else {
            effect
        }
    }

    fn has_started(&self) -> bool {
        self.event.started.iter().any(|start| start.to.is_some())
    }

    /// Whether a web page has led to another site's.
    fn leaves_origin(&self) -> bool {
        let is_known = |url: &String| self.page.web_urls.iter().any(|it| is_same_origin(it, url));
        self.operation.actions.iter().any(Action::is_web)
            && self.after.screen.web.is_none()
            && !self.after.web_urls.iter().all(is_known)
    }

    /// Whether a form in a web page has only put its values into the page's address.
    fn only_reloads(&self) -> bool {
        let is_typing = |action: &Action| action.is_web() && matches!(action, Action::Type { .. });
        let lines = |screen| self.main_texts(screen).into_iter().map(Text::line);
        self.operation.actions.iter().any(is_typing)
            && self.after.web_urls != self.page.web_urls
            && lines(self.after).eq(lines(self.page))
    }

    /// Whether a web page has made way for one at another address.
    fn changes_address(&self) -> bool {
        let (before, after) = (&self.page.screen.web, &self.after.screen.web);
        before.as_ref().zip(after.as_ref()).is_some_and(|(before, after)| before.url != after.url)
    }

    /// Whether what was stored is the user's doing. Apps also store on mere navigation: the page
    /// last read, the search history, the choice that the next screen will show.
    fn is_edit(&self, effect: &Effect) -> bool {
        let (role, label) = (self.operation.role, &self.operation.label);
        let is_typing = |action: &Action| matches!(action, Action::Type { .. });
        let filled_form = role != Role::Input && self.operation.actions.iter().any(is_typing);
        let stays = self.after.template() == self.page.template();
        match effect {
            _ if matches!(role, Role::Toggle | Role::Picker) || filled_form => true,
            Effect::Page { .. } if self.page.layer != Layer::Activity => false,
            Effect::Page { .. } => match role {
                Role::Tab | Role::Pager | Role::Input => false,
                _ if self.changes_address() => words::writes(label),
                // A section of a news app stores what it has fetched.
                _ if self.before.layer == Layer::Drawer && self.event.traffic.sent > 0 => false,
                _ if self.before.layer == Layer::Drawer && is_titled(self.after, label) => false,
                // A reader stores how far it has come.
                Role::Button
                    if words::turns_page(label) && self.before.layer == Layer::Activity =>
                {
                    false
                }
                Role::Row => stays && self.before.layer == Layer::Dialog,
                // A new language or theme recreates the activity without starting it.
                _ => stays && !self.has_started() || words::writes(label),
            },
            Effect::State { .. } => self.after.layer == Layer::Activity && role != Role::Input,
            _ => true,
        }
    }

    /// Whether controls appeared although the text stayed, as when a floating button unfolds.
    fn offers_more(&self) -> bool {
        let known: HashSet<&Action> = (self.page.controls.iter().chain(&self.before.controls))
            .map(|control| &control.action)
            .collect();
        self.after.controls.iter().any(|control| {
            matches!(control.role, Role::Button | Role::MenuItem | Role::Input)
                && !known.contains(&control.action)
                && control.action.target().is_none_or(|target| target.list.is_none())
                && !(control.role == Role::Input && self.operation.role == Role::Input)
        })
    }

    /// Whether the activity's content made way for another page's.
    fn is_replaced(&self) -> bool {
        let (page, after) = (self.page, self.after);
        let moved_on = page.fragments != after.fragments
            || page.route != after.route
            || page.web_urls != after.web_urls
            || self.changes_address();
        let role = self.operation.role;
        let label = &self.operation.label;
        let is_section = self.before.layer == Layer::Drawer
            && is_titled(after, label)
            && !is_titled(page, label);
        if moved_on || is_section || matches!(role, Role::Tab | Role::Pager) {
            return true;
        }
        if matches!(role, Role::Picker | Role::Input) || self.only_unfolds_row() {
            return false;
        }
        let (old, new) = (self.main_texts(page), self.main_texts(after));
        let added: Vec<&Text> =
            new.iter().copied().filter(|t| !self.outline.has(t.line())).collect();
        let kept: HashSet<u64> = new.iter().map(|text| text.line()).collect();
        let removed: Vec<&Text> =
            old.iter().copied().filter(|t| !kept.contains(&t.line())).collect();
        // What a filter leaves is not new if the list was read to its end before.
        if may_filter(self.operation, after)
            && page.template() == after.template()
            && removed.iter().any(|text| text.in_item)
        {
            return true;
        }
        let is_button = role != Role::Row && self.before.layer != Layer::Drawer;
        // A counter or a calculator changes numbers; a toggle or a status changes one line.
        let worded = added.iter().filter(|text| text.text.chars().any(char::is_alphabetic));
        let patterns: HashSet<String> = removed.iter().map(|t| without_numbers(&t.text)).collect();
        let only_numbers = added.iter().all(|text| patterns.contains(&without_numbers(&text.text)));
        // A drop-down list shows what was chosen, which by itself makes no page.
        let is_choice = matches!(self.before.layer, Layer::Popup | Layer::Dialog);
        if is_choice && matches!(added[..], [only] if only.text == self.operation.label) {
            return false;
        }
        let same_layout = page.template() == after.template();
        if is_button && same_layout && worded.count() < 2 && (only_numbers || added.len() < 2) {
            return false;
        }
        let needed = if is_button && same_layout { 0.5 } else { 0.25 };
        share(&added, &new) >= needed && share(&removed, &old) >= needed
    }

    /// Whether the row that was tapped is still there, unselected: it unfolded, or its list moved.
    fn only_unfolds_row(&self) -> bool {
        let Some(action) = self.operation.actions.last().map(Action::essence) else { return false };
        let rows = || self.after.controls.iter().filter(|control| !control.selected);
        // A row's controls may come and go, but a long text is that row's alone.
        let squeeze = |text: &str| -> String {
            text.split_whitespace().flat_map(str::chars).take(TELLING_CHARS).collect()
        };
        let words = action.target().and_then(|target| target.row.first()).map(|text| squeeze(text));
        let is_listed = |words: String| {
            words.chars().count() == TELLING_CHARS
                && self.after.texts.iter().any(|text| text.in_list && squeeze(&text.text) == words)
        };
        let stays = self.page.template() == self.after.template() && words.is_some_and(is_listed);
        self.operation.role == Role::Row
            && self.before.layer == Layer::Activity
            && (stays || rows().any(|control| control.action.essence() == action))
    }

    fn main_texts<'a>(&self, screen: &'a Snapshot) -> Vec<&'a Text> {
        (screen.texts.iter())
            .filter(|text| text.identifies())
            .filter(|text| !self.changing.covers(&screen.screen.activity, text))
            .collect()
    }
}

/// Whether the app bar bears `label`.
fn is_titled(screen: &Snapshot, label: &str) -> bool {
    screen.texts.iter().any(|text| text.role == TextRole::Title && text.text == label)
}

/// The weight of `part` in `whole`, where long and large texts weigh more; 1 if `whole` is empty.
fn share(part: &[&Text], whole: &[&Text]) -> f32 {
    let weight = |texts: &[&Text]| -> f32 {
        texts
            .iter()
            .map(|text| (text.text.chars().count() as f32).sqrt() * text.size.max(10.0))
            .sum()
    };
    if whole.is_empty() { 1.0 } else { weight(part) / weight(whole) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filter_makes_a_page_even_of_rows_that_were_read_before() {
        let row = |text: &&str| Text {
            text: text.to_string(),
            in_list: true,
            in_item: true,
            ..Text::default()
        };
        let list = |rows: &[&str]| Snapshot {
            texts: rows.iter().map(row).collect(),
            ..Snapshot::default()
        };
        let (page, after) =
            (&list(&["Apple", "Avocado", "Beet"]), &list(&["Avocado", "Grape", "Orange"]));
        let changing = &Changing::default();
        let mut outline = Outline::new(page, &[], changing);
        outline.extend(&after.texts);
        let is_page = |label: &str| {
            let operation = &Operation { label: label.into(), ..Operation::default() };
            let (event, outline) = (&Event::default(), &outline);
            let change = Change { operation, event, outline, changing, page, before: page, after };
            matches!(change.effect(Vec::new()), Effect::Page { .. })
        };
        assert_eq!(["Filter by zone", "To the end"].map(is_page), [true, false]);
    }
}
