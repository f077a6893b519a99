//! Turns a screen's controls into the operations worth trying.

use std::collections::BTreeSet;

use droidlink_model::{
    Action, Control, InputKind, Layer, Operation, Role, Selector, Snapshot, Text, TextRole,
    fingerprint,
};

use crate::fields::{MAX_FORM_FIELDS, configured, is_search, names_search, values};
use crate::settings::matches_any;
use crate::{Lead, Rules, words};

const MAX_FORM_BUTTONS: usize = 4;

/// One screen of a page.
pub struct Planner<'a> {
    pub rules: &'a Rules,
    pub screen: &'a Snapshot,
    /// Shared by this screen on sibling pages.
    pub kin: u64,
    /// Collects the labels of the controls that sound risky.
    pub avoided: &'a mut BTreeSet<String>,
}

impl Planner<'_> {
    /// What to try with `controls`: those of the screen, or those found by scrolling it.
    pub fn operations(&mut self, controls: &[Control]) -> Vec<Operation> {
        let usable: Vec<&Control> =
            controls.iter().filter(|control| self.may_use(control)).collect();
        let (fields, others): (Vec<&Control>, Vec<&Control>) =
            usable.into_iter().partition(|control| control.role == Role::Input);
        let mut operations: Vec<Operation> = (others.iter())
            .map(|control| self.operation(vec![control.action.clone()], control.role, control))
            .collect();
        // Without a recipe there is nothing true to type into a login.
        if !self.screen.screen.password {
            let (searches, form): (Vec<&Control>, Vec<&Control>) =
                fields.into_iter().partition(|field| is_search(field));
            for search in searches {
                operations.extend(self.fill(&[search], Role::Input, &others));
            }
            if (1..=MAX_FORM_FIELDS).contains(&form.len()) {
                operations.extend(self.fill(&form, Role::Button, &others));
            }
        }
        operations
    }

    /// A second look, which tells a clock or a counter from content.
    pub fn second_look(&self) -> Option<Operation> {
        let may_change = |text: &Text| !text.fixed && text.text.chars().any(char::is_numeric);
        let family = fingerprint(&[&self.kin.to_string(), "look again"]);
        (self.screen.texts.iter().any(may_change)).then(|| Operation {
            family,
            role: Role::Up,
            ..Operation::default()
        })
    }

    /// Intents that the code sends from this activity with constant values. None is sent from
    /// what may be a lock, or from a screen where it may stand for a control that is left alone.
    pub fn inferred(&self, leads: &[Lead]) -> Vec<Operation> {
        let (screen, controls) = (&self.screen.screen, &self.screen.controls);
        let digits = controls.iter().filter(|control| control.label.parse::<u8>().is_ok()).count();
        let may_be_gate = screen.password
            || screen.dialog
            || digits >= 9
            || words::guards(&screen.activity)
            || controls.iter().any(|control| control.role == Role::Input && !is_search(control));
        let is_forbidden = |control| {
            words::is_risky(control) || matches_any(&self.rules.avoid, &words::names(control))
        };
        if may_be_gate || controls.iter().any(is_forbidden) {
            return Vec::new();
        }
        let is_safe = |lead: &&Lead| {
            lead.from == screen.activity
                && !lead.triggers.iter().chain([&lead.to]).any(|name| words::sounds_risky(name))
        };
        let operation = |lead: &Lead| {
            let action = Action::Intent { intent: lead.intent.clone()? };
            let family = fingerprint(&[&lead.from, &action.to_string()]);
            Some(Operation {
                actions: vec![action],
                role: Role::Up,
                family,
                ..Operation::default()
            })
        };
        leads.iter().filter(is_safe).filter_map(operation).collect()
    }

    fn may_use(&mut self, control: &Control) -> bool {
        let names = words::names(control);
        let is_idle = control.role == Role::Up || (control.role == Role::Tab && control.selected);
        if is_idle || matches_any(&self.rules.avoid, &names) {
            return false;
        }
        let acts = matches!(control.action, Action::Tap { .. } | Action::LongTap { .. });
        let is_risky = acts && (words::is_risky(control) || self.confirms_risk(control));
        if is_risky && !matches_any(&self.rules.allow, &names) {
            self.avoided.extend(names.iter().find(|name| !name.is_empty()).map(|n| n.to_string()));
            return false;
        }
        true
    }

    /// Whether it is the "OK" of a dialog that asks "Delete everything?".
    fn confirms_risk(&self, control: &Control) -> bool {
        let asks = |text: &Text| {
            text.role != TextRole::Button
                && text.text.len() < 300
                && words::sounds_risky(&text.text)
        };
        self.screen.layer == Layer::Dialog
            && control.role == Role::Button
            && !words::declines(control)
            && self.screen.texts.iter().any(asks)
    }

    /// Fills `fields` with each set of values, and sends them by the keyboard and by each button.
    fn fill(&self, fields: &[&Control], role: Role, controls: &[&Control]) -> Vec<Operation> {
        let buttons: Vec<&Control> = (controls.iter().copied())
            .filter(|control| matches!(control.action, Action::Tap { .. }))
            .filter(|control| matches!(control.role, Role::Button | Role::MenuItem))
            .collect();
        let values: Vec<Vec<String>> =
            fields.iter().map(|field| values(self.rules, field, self.screen)).collect();
        let is_configured = fields.iter().any(|field| configured(self.rules, field).is_some());
        let is_editor = buttons.iter().any(|button| words::writes(&button.label))
            || fields.iter().any(|field| field.input == Some(InputKind::MultiLine));
        if role != Role::Input && is_editor && !is_configured {
            return Vec::new();
        }
        let mut operations = Vec::new();
        for round in 0..values.iter().map(Vec::len).max().unwrap_or(0) {
            let typing = |submit: bool| -> Vec<Action> {
                let typed = fields.iter().zip(&values).enumerate().filter_map(|(index, pair)| {
                    let text = pair.1.get(round).or(pair.1.last())?.clone();
                    let submit = submit && index + 1 == fields.len();
                    Some(Action::Type { target: pair.0.action.target()?.clone(), text, submit })
                });
                typed.collect()
            };
            let mut by_keyboard = self.operation(typing(true), role, fields[0]);
            if let [Action::Type { text, .. }] = &by_keyboard.actions[..] {
                by_keyboard.label.clone_from(text);
            }
            operations.push(by_keyboard);
            let sends = |button: &&&Control| role != Role::Input || names_search(button);
            for button in buttons.iter().filter(sends).take(MAX_FORM_BUTTONS) {
                let actions = [typing(false), vec![button.action.clone()]].concat();
                operations.push(self.operation(actions, role, button));
            }
        }
        operations
    }

    fn operation(&self, actions: Vec<Action>, role: Role, control: &Control) -> Operation {
        let shapes: Vec<String> = actions.iter().map(shape).collect();
        let family = fingerprint(&[&self.kin.to_string(), &shapes.join("\n")]);
        Operation { actions, role, label: name(control), family, ..Operation::default() }
    }
}

/// What to call a control. A row that starts with its number goes by its first words.
fn name(control: &Control) -> String {
    let row = control.action.target().into_iter().flat_map(|target| &target.row);
    let is_words = |text: &&String| !text.starts_with('@') && text.chars().any(char::is_alphabetic);
    [&control.label].into_iter().chain(row).find(is_words).unwrap_or(&control.label).clone()
}

/// An action without the content of its row.
fn shape(action: &Action) -> String {
    let kind = match action {
        Action::Tap { .. } => "tap",
        Action::LongTap { .. } => "hold",
        Action::Type { text, .. } => text,
        Action::Scroll { .. } => "scroll",
        Action::Swipe { back: true, .. } => "back",
        Action::Swipe { .. } | Action::Turn { .. } | Action::Drawer { .. } => "swipe",
        Action::Intent { .. } | Action::Open { .. } | Action::Menu | Action::Back => {
            return action.to_string();
        }
    };
    let Some(Selector { id, class, text, text_id, list, nth, .. }) = action.target() else {
        return kind.to_owned();
    };
    let own = list.is_none().then_some((text, nth));
    format!("{kind} {id:?} {class:?} {text_id:?} {list:?} {own:?}")
}
