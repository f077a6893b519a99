//! Finds the app's home page, and the way through an introduction that stands before it.

use droidlink_device::{Error, Start, Started};
use droidlink_model::{Action, Changing, Content, Control, Fault, Layer, Role, Snapshot};
use serde::{Deserialize, Serialize};

use super::encode_png;
use super::session::Session;
use crate::words;

const MAX_INTRODUCTION_STEPS: usize = 16;

/// What a new user must get through before the home page: slides, terms, a welcome dialog.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Introduction {
    /// Each screen, and what leads on from it.
    pub stages: Vec<(Content, Action)>,
}

impl Introduction {
    /// What is left to do from `screen`. A returning user who sees the slides has asked for them,
    /// but may be greeted by any of the dialogs again.
    pub fn actions_from(
        &self,
        screen: &Snapshot,
        start: Start,
    ) -> impl Iterator<Item = &Action> + use<'_> {
        let shown = content(screen);
        let may_greet = start == Start::Fresh || screen.layer != Layer::Activity;
        let stage =
            self.stages.iter().position(|(seen, _)| may_greet && seen.likeness(&shown) >= 0.7);
        self.stages[stage.unwrap_or(self.stages.len())..].iter().map(|(_, action)| action)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Home {
    /// `None` if the app showed nothing.
    pub snapshot: Option<Snapshot>,
    pub fault: Option<Fault>,
    pub introduction: Option<Introduction>,
    pub behind_login: bool,
    pub started: Vec<Started>,
    /// A PNG.
    #[serde(with = "hex::serde")]
    pub icon: Vec<u8>,
}

/// The home page is what a returning user sees. So: launch, press on for as long as something
/// says "next", launch again, and see how far along that is.
pub fn find(session: &mut Session) -> Result<Home, Error> {
    let launch = session.start(Start::Fresh, None)?;
    let mut home = Home {
        snapshot: session.screen().cloned(),
        fault: launch.fault,
        behind_login: launch.gated,
        started: launch.started,
        ..Home::default()
    };
    let Some(first) = home.snapshot.clone() else { return Ok(home) };
    home.icon = session.icon().map(|icon| encode_png(&icon)).unwrap_or_default();
    let passage = press_on(session, first.clone())?;
    if passage.is_empty() {
        return Ok(home);
    }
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
    if let Some(end) = end {
        let stages = &passage[..=end];
        let screens = [&first].into_iter().chain(stages[..end].iter().map(|stage| &stage.screen));
        let actions = stages.iter().map(|stage| stage.action.clone());
        home.introduction =
            Some(Introduction { stages: screens.map(content).zip(actions).collect() });
        home.snapshot = Some(passage[end].screen.clone());
        home.behind_login |= stages.iter().any(|stage| stage.gated);
        home.started.extend(stages.iter().flat_map(|stage| stage.started.iter().cloned()));
    }
    Ok(home)
}

struct Stage {
    action: Action,
    screen: Snapshot,
    started: Vec<Started>,
    gated: bool,
}

fn press_on(session: &mut Session, mut screen: Snapshot) -> Result<Vec<Stage>, Error> {
    let mut passage = Vec::new();
    let mut tried: Vec<(Content, Action)> = Vec::new();
    while tried.len() < MAX_INTRODUCTION_STEPS {
        let shown = content(&screen);
        let is_new =
            |action: &Action| !tried.iter().any(|old| (&old.0, &old.1) == (&shown, action));
        let Some(action) = ways_on(&screen).into_iter().find(is_new) else { break };
        tried.push((shown, action.clone()));
        let event = session.perform(&action)?;
        let Some(next) = session.screen() else { break };
        screen = next.clone();
        if event.missed.is_none() {
            let (started, gated) = (event.started, event.gated);
            passage.push(Stage { action, screen: screen.clone(), started, gated });
        }
    }
    Ok(passage)
}

/// What might lead on from a screen, the surest first.
fn ways_on(screen: &Snapshot) -> Vec<Action> {
    let usable = || {
        (screen.controls.iter())
            .filter(|control| !words::is_risky(control) && !screen.screen.password)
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
    let mut ways: Vec<&Control> = named.into_iter().map(|(_, control)| control).collect();
    // Slides have little on them, whatever their language.
    let is_sparse = of_role(Role::Button).count() <= 3
        && [Role::Row, Role::Tab, Role::Input, Role::Opener].map(|role| of_role(role).count())
            == [0; 4];
    if is_sparse {
        let forward =
            |control: &&Control| matches!(control.action, Action::Swipe { back: false, .. });
        ways.extend(of_role(Role::Pager).filter(forward));
        ways.extend(of_role(Role::Button).next_back());
    }
    let back = (screen.layer != Layer::Activity).then_some(Action::Back);
    ways.into_iter().map(|control| control.action.clone()).chain(back).collect()
}

fn content(screen: &Snapshot) -> Content {
    Content::of(screen, &Changing::default())
}

fn is_same_screen(a: &Snapshot, b: &Snapshot) -> bool {
    let has_layout = !a.screen.marks.is_empty() && a.layer == b.layer;
    content(a).likeness(&content(b)) >= 0.6 || (has_layout && a.template() == b.template())
}
