//! Finds the app's home page, and the way through an introduction that stands before it.

use droidlink_device::{Error, Start, Started};
use droidlink_model::{Action, Content, Control, Fault, Layer, Role, Snapshot, Traffic};
use serde::{Deserialize, Serialize};

use super::context::{Introduction, content};
use super::encode_png;
use super::session::Session;
use crate::settings::matches_any;
use crate::{Rules, fields, words};

const MAX_INTRODUCTION_STEPS: usize = 16;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Home {
    /// `None` if the app showed nothing.
    pub snapshot: Option<Snapshot>,
    pub fault: Option<Fault>,
    pub introduction: Option<Introduction>,
    pub behind_login: bool,
    pub started: Vec<Started>,
    pub traffic: Traffic,
    /// A PNG.
    #[serde(with = "hex::serde")]
    pub icon: Vec<u8>,
}

/// Whether [`walk_in`] fills in the forms that it meets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Forms {
    Left,
    Filled,
}

/// What came of [`walk_in`].
#[derive(Default)]
struct Walk {
    home: Home,
    /// What the last launch showed.
    returning: Snapshot,
    /// Whether that, or the screen on which the walk ended, has a form.
    met_form: bool,
}

/// The home page is what a returning user sees. A form on the way is filled in once, in case it
/// sets the app up: then the buttons and fields that greeted the user are gone for good.
pub fn find(session: &mut Session) -> Result<Home, Error> {
    let first = walk_in(session, Forms::Left)?;
    if !first.met_form {
        return Ok(first.home);
    }
    let second = walk_in(session, Forms::Filled)?;
    let stays = |old: &Control| {
        matches!(old.role, Role::Button | Role::Input)
            && second.returning.controls.iter().any(|it| it.action.target() == old.action.target())
    };
    let is_set_up =
        second.home.introduction.is_some() && !first.returning.controls.iter().any(stays);
    Ok(if is_set_up { second.home } else { first.home })
}

/// Launches, presses on for as long as something says "next", launches again, and sees how far
/// along that is.
fn walk_in(session: &mut Session, forms: Forms) -> Result<Walk, Error> {
    let launch = session.start(Start::Fresh, None)?;
    let mut home = Home {
        snapshot: session.screen().cloned(),
        fault: launch.fault,
        behind_login: launch.gated,
        started: launch.started,
        traffic: launch.traffic,
        ..Home::default()
    };
    let Some(first) = home.snapshot.clone() else { return Ok(Walk { home, ..Walk::default() }) };
    home.icon = session.icon().map(|icon| encode_png(&icon)).unwrap_or_default();
    let passage = press_on(session, first.clone(), forms)?;
    let has_form = |screen: &Snapshot| !form_fields(screen).is_empty();
    let Some(last) = passage.last() else {
        return Ok(Walk { home, met_form: has_form(&first), returning: first });
    };
    session.start(Start::Cold, None)?;
    session.dirty = true;
    let returning = session.screen().unwrap_or(&first);
    let is_gone = !is_same_screen(&first, returning);
    let end = if is_gone {
        let exact = passage.iter().position(|stage| content(&stage.screen) == content(returning));
        exact.or_else(|| passage.iter().position(|stage| is_same_screen(&stage.screen, returning)))
    } else {
        None
    };
    // A dialog that greets every launch is passed too, as is one that follows the introduction.
    let is_clear = |stage: &Stage| stage.screen.layer == Layer::Activity;
    let end = match end {
        Some(end) => passage[end..].iter().position(is_clear).map(|more| end + more),
        None if first.layer != Layer::Activity => passage.iter().position(is_clear),
        None => None,
    };
    // A pager that opens where it was left can be turned back, so it has introduced nothing.
    let is_swipe = |stage: &Stage| matches!(stage.action, Action::Swipe { .. });
    let is_remembered = |end: &usize| {
        passage[..=*end].iter().all(is_swipe)
            && returning
                .controls
                .iter()
                .any(|it| matches!(it.action, Action::Swipe { back: true, .. }))
    };
    if let Some(end) = end.filter(|end| !is_remembered(end)) {
        let stages = &passage[..=end];
        let screens = [&first].into_iter().chain(stages[..end].iter().map(|stage| &stage.screen));
        let actions = stages.iter().map(|stage| stage.action.clone());
        home.introduction =
            Some(Introduction { stages: screens.map(content).zip(actions).collect() });
        home.snapshot = Some(passage[end].screen.clone());
        home.behind_login |= stages.iter().any(|stage| stage.gated);
        home.started.extend(stages.iter().flat_map(|stage| stage.started.iter().cloned()));
        home.traffic.sent += stages.iter().map(|stage| stage.requests).sum::<u32>();
    }
    let met_form = has_form(returning) || has_form(&last.screen);
    Ok(Walk { home, returning: returning.clone(), met_form })
}

struct Stage {
    action: Action,
    screen: Snapshot,
    started: Vec<Started>,
    gated: bool,
    requests: u32,
}

fn press_on(
    session: &mut Session,
    mut screen: Snapshot,
    forms: Forms,
) -> Result<Vec<Stage>, Error> {
    let context = session.context.clone();
    let mut passage = Vec::new();
    let mut tried: Vec<(Content, Vec<Action>)> = Vec::new();
    while tried.len() < MAX_INTRODUCTION_STEPS {
        let shown = content(&screen);
        let is_new = |way: &Vec<Action>| !tried.iter().any(|old| (&old.0, &old.1) == (&shown, way));
        let Some(way) = ways_on(&screen, &context.rules, forms).into_iter().find(is_new) else {
            break;
        };
        tried.push((shown, way.clone()));
        for action in way {
            let event = session.perform(&action)?;
            let Some(next) = session.screen() else { return Ok(passage) };
            screen = next.clone();
            if event.missed.is_none() {
                let (started, gated, requests) = (event.started, event.gated, event.traffic.sent);
                passage.push(Stage { action, screen: screen.clone(), started, gated, requests });
            }
        }
    }
    Ok(passage)
}

/// The actions that might lead on from a screen, the surest first.
fn ways_on(screen: &Snapshot, rules: &Rules, forms: Forms) -> Vec<Vec<Action>> {
    let usable = || {
        (screen.controls.iter())
            .filter(|control| !words::is_risky(control) && !screen.screen.password)
            .filter(|control| !matches_any(&rules.avoid, &words::names(control)))
            .filter(|control| !matches!(control.action, Action::LongTap { .. }))
    };
    let of_role = |role| usable().filter(move |control| control.role == role);
    let mut named: Vec<(usize, &Control)> = (of_role(Role::Button).chain(of_role(Role::Toggle)))
        .filter_map(|control| match (control.role, words::goes_on(control)?) {
            // "I agree" must be ticked before the button works.
            (Role::Toggle, _) => (!control.selected).then_some((0, control)),
            (_, rank) => Some((rank + 1, control)),
        })
        .collect();
    named.sort_by_key(|(rank, _)| *rank);
    let alone = |control: &Control| vec![control.action.clone()];
    let mut ways: Vec<Vec<Action>> = named.into_iter().map(|(_, control)| alone(control)).collect();
    // Slides have little on them, whatever their language.
    let is_sparse = of_role(Role::Button).count() <= 3
        && [Role::Row, Role::Tab, Role::Input, Role::Opener].map(|role| of_role(role).count())
            == [0; 4];
    if is_sparse {
        let forward =
            |control: &&Control| matches!(control.action, Action::Swipe { back: false, .. });
        ways.extend(of_role(Role::Pager).filter(forward).map(alone));
        ways.extend(of_role(Role::Button).next_back().map(alone));
    }
    if forms == Forms::Filled {
        let sends = |it: &&Control| words::goes_on(it).is_some() || words::writes(&it.label);
        let button = of_role(Role::Button).rfind(sends).or(of_role(Role::Button).next_back());
        ways.extend(button.and_then(|button| send_form(screen, rules, button)));
    }
    ways.extend((screen.layer != Layer::Activity).then(|| vec![Action::Back]));
    ways
}

/// The fields of the screen's form. A login is none, since only its recipe can pass it.
fn form_fields(screen: &Snapshot) -> Vec<&Control> {
    let is_field = |control: &&Control| control.role == Role::Input && !fields::is_search(control);
    let form: Vec<&Control> = screen.controls.iter().filter(is_field).collect();
    let is_login = screen.screen.password || words::guards(&screen.screen.activity);
    if is_login || form.len() > fields::MAX_FORM_FIELDS { Vec::new() } else { form }
}

fn send_form(screen: &Snapshot, rules: &Rules, button: &Control) -> Option<Vec<Action>> {
    let typing = |field: &&Control| {
        let text = fields::values(rules, field, screen).into_iter().next()?;
        Some(Action::Type { target: field.action.target()?.clone(), text, submit: false })
    };
    let typed: Vec<Action> = form_fields(screen).iter().filter_map(typing).collect();
    (!typed.is_empty()).then(|| [typed, vec![button.action.clone()]].concat())
}

fn is_same_screen(a: &Snapshot, b: &Snapshot) -> bool {
    let has_layout = !a.screen.marks.is_empty() && a.layer == b.layer;
    content(a).likeness(&content(b)) >= 0.6 || (has_layout && a.template() == b.template())
}
