//! A device, used as a person would: gates are passed when they appear, and secrets stay hidden.

use std::collections::HashSet;
use std::sync::Arc;

use droidlink_device::{Circumstances, Device, Error, Image, Outcome, Start, Started};
use droidlink_model::{
    Action, Bounds, Control, Fault, Layer, Role, Snapshot, Step, TextRole, Traffic,
};

use super::context::{Context, beneath};
use crate::settings::matches_any;
use crate::{LoginStep, Secrets, words};

const MAX_GREETINGS: usize = 3;
const SLOW_TRIES: usize = 8;
/// How long a page that is not there yet may still take, on the app's clock.
pub const GRACE_MILLIS: u64 = 3_000;

/// What happened during one call, apart from the screen that it ended on.
#[derive(Debug, Default)]
pub struct Event {
    pub started: Vec<Started>,
    pub fault: Option<Fault>,
    pub missed: Option<String>,
    /// Why a link has failed, by its own account.
    pub gave_up: Option<String>,
    pub stored: bool,
    /// Whether a login had to be passed.
    pub gated: bool,
    pub traffic: Traffic,
}

impl Event {
    /// Takes in what happened next.
    pub fn add(&mut self, later: Self) {
        self.started.extend(later.started);
        self.fault = self.fault.take().or(later.fault);
        self.missed = self.missed.take().or(later.missed);
        self.gave_up = self.gave_up.take().or(later.gave_up);
        self.stored |= later.stored;
        self.gated |= later.gated;
        self.traffic.sent += later.traffic.sent;
        self.traffic.failed += later.traffic.failed;
        self.traffic.writes += later.traffic.writes;
    }

    /// Why the call did not do what it was meant to, if it did not.
    pub fn failure(&self) -> Option<String> {
        let fault = self.fault.as_ref().map(Fault::describe);
        fault.or_else(|| self.missed.clone())
    }
}

pub struct Session {
    device: Box<dyn Device>,
    secrets: Secrets,
    pub context: Arc<Context>,
    screen: Option<Snapshot>,
    /// The app's storage no longer resembles a fresh install's.
    pub dirty: bool,
    pub logged_in: bool,
    /// Whether the app's process runs.
    pub alive: bool,
    /// The activities seen since the last fresh start.
    pub visited: HashSet<String>,
    circumstances: Circumstances,
    /// Whether the introduction has been passed since the last start.
    introduced: bool,
    stored: bool,
}

impl Session {
    pub fn new(device: Box<dyn Device>, secrets: Secrets) -> Self {
        Self {
            device,
            secrets,
            context: Arc::default(),
            screen: None,
            dirty: true,
            logged_in: false,
            alive: false,
            visited: HashSet::new(),
            circumstances: Circumstances::default(),
            introduced: false,
            stored: false,
        }
    }

    /// As [`Device::arrange`].
    pub fn arrange(&mut self, circumstances: Circumstances) -> bool {
        let is_possible = self.device.arrange(&self.secrets.reveal(circumstances.clone()));
        if is_possible {
            self.circumstances = circumstances;
        }
        is_possible
    }

    /// Whether the app has stored anything since the last call.
    pub fn take_stored(&mut self) -> bool {
        std::mem::take(&mut self.stored)
    }

    /// A message without the secrets in it.
    pub fn hide(&self, message: String) -> String {
        self.secrets.hide(message)
    }

    pub fn build(&self) -> &str {
        &self.context.build
    }

    pub fn device_name(&self) -> String {
        self.device.name()
    }

    pub fn into_device(self) -> Box<dyn Device> {
        self.device
    }

    /// The screen in front, if the app has one.
    pub fn screen(&self) -> Option<&Snapshot> {
        self.screen.as_ref()
    }

    pub fn screenshot(&mut self) -> Result<Image, Error> {
        self.device.screenshot()
    }

    pub fn figure(&mut self, bounds: Bounds) -> Result<Option<Image>, Error> {
        self.device.figure(bounds)
    }

    pub fn icon(&mut self) -> Result<Image, Error> {
        self.device.icon()
    }

    pub fn start(&mut self, start: Start, url: Option<&str>) -> Result<Event, Error> {
        if start == Start::Fresh {
            (self.dirty, self.logged_in) = (false, false);
            self.visited.clear();
        }
        let mut event = Event::default();
        let outcome = self.device.start(start, url)?;
        self.absorb(outcome, &mut event);
        self.introduced = false;
        self.pass_gates(start, &mut event)?;
        Ok(event)
    }

    /// Gets through the login and the introduction, if either shows after a `start`.
    pub fn pass_gates(&mut self, start: Start, event: &mut Event) -> Result<(), Error> {
        // A login can stand before an introduction as well as behind it.
        self.pass_login(event)?;
        self.pass_introduction(start, event)?;
        self.pass_login(event)
    }

    /// Pays for the app's first start, which takes many times as long as the later ones.
    pub fn warm_up(&mut self) -> Result<(), Error> {
        if !self.alive {
            let outcome = self.device.start(Start::Fresh, None)?;
            self.absorb(outcome, &mut Event::default());
            self.dirty = true;
        }
        Ok(())
    }

    pub fn perform(&mut self, action: &Action) -> Result<Event, Error> {
        let mut event = Event::default();
        self.act(action, &mut event)?;
        if *action != Action::Back {
            self.pass_login(&mut event)?;
        }
        Ok(event)
    }

    /// Performs actions until one fails, and tells of them all together.
    pub fn perform_all<'a>(
        &mut self,
        actions: impl IntoIterator<Item = &'a Action>,
    ) -> Result<Event, Error> {
        let mut event = Event::default();
        for action in actions {
            self.act(action, &mut event)?;
            self.pass_login(&mut event)?;
            if event.failure().is_some() {
                break;
            }
        }
        Ok(event)
    }

    pub fn follow(&mut self, steps: &[Step]) -> Result<Event, Error> {
        let mut event = Event::default();
        let outcome =
            self.device.follow(&self.secrets.reveal(beneath(&self.context.resumed, steps)))?;
        self.absorb(outcome, &mut event);
        self.pass_login(&mut event)?;
        Ok(event)
    }

    pub fn wait(&mut self, millis: u64) -> Result<Event, Error> {
        let mut event = Event::default();
        let outcome = self.device.wait(millis)?;
        self.absorb(outcome, &mut event);
        Ok(event)
    }

    /// Closes the dialogs that cover a page which should be in front as a `wanted` layer: tips,
    /// what's new, requests for a rating. True if there was one. A password dialog stays.
    pub fn uncover(&mut self, wanted: Layer) -> Result<bool, Error> {
        let greeting = |session: &Self| {
            let is_dialog = |it: &&Snapshot| it.layer == Layer::Dialog && !it.screen.password;
            session.screen().filter(is_dialog).filter(|_| wanted == Layer::Activity).cloned()
        };
        let mut was_covered = false;
        for _ in 0..MAX_GREETINGS {
            let Some(dialog) = greeting(self) else { break };
            was_covered = true;
            let stays =
                |session: &Self| greeting(session).is_some_and(|it| it.text() == dialog.text());
            self.perform(&Action::Back)?;
            if stays(self)
                && let Some(button) = words::way_out(&dialog, &self.context.rules)
            {
                self.perform(&button.action)?;
            }
            if stays(self) {
                break;
            }
        }
        Ok(was_covered)
    }

    fn act(&mut self, action: &Action, event: &mut Event) -> Result<(), Error> {
        if self.screen.is_none() {
            event.missed = Some(format!("the app had closed before it could {action}"));
            return Ok(());
        }
        let outcome = self.device.perform(&self.secrets.reveal(action.clone()))?;
        self.absorb(outcome, event);
        Ok(())
    }

    fn absorb(&mut self, outcome: Outcome, event: &mut Event) {
        let mut outcome = self.secrets.hide(outcome);
        self.alive = outcome.fault.is_none();
        self.screen = outcome.snapshot.take().filter(|_| self.alive).map(without_up_arrow);
        self.visited.extend(self.screen.as_ref().map(|shown| shown.screen.activity.clone()));
        self.stored |= outcome.stored;
        let Outcome { started, fault, missed, gave_up, stored, .. } = outcome;
        let traffic = Traffic {
            sent: outcome.requests,
            failed: outcome.failed_requests,
            writes: outcome.writes,
        };
        event.add(Event { started, fault, missed, gave_up, stored, gated: false, traffic });
    }

    fn pass_introduction(&mut self, start: Start, event: &mut Event) -> Result<(), Error> {
        let context = self.context.clone();
        let ahead = context.introduction.as_ref().filter(|_| !self.introduced);
        let Some((introduction, screen)) = ahead.zip(self.screen.as_ref()) else {
            return Ok(());
        };
        let is_translated = self.circumstances.language.is_some();
        for action in introduction.actions_from(screen, start, is_translated) {
            self.introduced = true;
            if event.failure().is_none() {
                self.act_patiently(action, event)?;
            }
        }
        Ok(())
    }

    /// On a slow phone, a user waits for the control to come.
    fn act_patiently(&mut self, action: &Action, event: &mut Event) -> Result<(), Error> {
        for tries_left in (0..if self.circumstances.slow { SLOW_TRIES } else { 1 }).rev() {
            let mut tried = Event::default();
            self.act(action, &mut tried)?;
            if tried.missed.is_none() || tries_left == 0 {
                event.add(tried);
                break;
            }
            event.add(self.wait(GRACE_MILLIS)?);
        }
        Ok(())
    }

    fn pass_login(&mut self, event: &mut Event) -> Result<(), Error> {
        let context = self.context.clone();
        let recipe = &context.rules.login;
        if self.logged_in || !self.shows_login(recipe) {
            return Ok(());
        }
        (self.logged_in, event.gated) = (true, true);
        for step in recipe {
            if event.failure().is_some() {
                break;
            }
            match self.login_action(step) {
                Some(action) => self.act(&action, event)?,
                None => event.missed = Some(format!("the login has no \"{}\"", control_of(step))),
            }
        }
        Ok(())
    }

    /// A login shows the recipe's first control, and a password field or the rest of the recipe.
    fn shows_login(&self, recipe: &[LoginStep]) -> bool {
        let Some((screen, first)) = self.screen.as_ref().zip(recipe.first()) else { return false };
        let is_shown = |step| self.login_action(step).is_some();
        is_shown(first)
            && (recipe.iter().all(is_shown)
                || words::guards(&screen.screen.activity)
                || (screen.screen.password && recipe.iter().take(2).all(is_shown)))
    }

    fn login_action(&self, step: &LoginStep) -> Option<Action> {
        let text = match step {
            LoginStep::Tap { .. } => None,
            LoginStep::Type { text, .. } => Some(text.clone()),
            LoginStep::Secret { variable, .. } => Some(Secrets::placeholder(variable)),
        };
        let name = [control_of(step).to_owned()];
        let fits = |control: &&Control| {
            (control.role == Role::Input) == text.is_some()
                && matches_any(&name, &words::names(control))
        };
        let target = self.screen.as_ref()?.controls.iter().find(fits)?.action.target()?.clone();
        Some(match text {
            Some(text) => Action::Type { target, text, submit: false },
            None => Action::Tap { target },
        })
    }
}

/// The Up arrow's description is no content, though some app bars put their title in it.
fn without_up_arrow(mut screen: Snapshot) -> Snapshot {
    for arrow in screen.controls.iter().filter(|control| control.role == Role::Up) {
        screen.texts.retain(|text| text.role != TextRole::Description || text.text != arrow.label);
    }
    screen
}

fn control_of(step: &LoginStep) -> &str {
    match step {
        LoginStep::Tap { control }
        | LoginStep::Type { control, .. }
        | LoginStep::Secret { control, .. } => control,
    }
}
