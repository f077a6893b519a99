//! A device, used as a person would: gates are passed when they appear, and secrets stay hidden.

use std::sync::Arc;

use droidlink_device::{Device, Error, Image, Outcome, Start, Started};
use droidlink_model::{Action, Control, Fault, Layer, Role, Snapshot, Step, TextRole};

use crate::settings::matches_any;
use crate::task::Context;
use crate::{LoginStep, Secrets, words};

const MAX_GREETINGS: usize = 3;
/// How long a page that is not there yet may still take, on the app's clock.
pub const GRACE_MILLIS: u64 = 3_000;

/// What happened during one call, apart from the screen that it ended on.
#[derive(Debug, Default)]
pub struct Event {
    pub started: Vec<Started>,
    pub fault: Option<Fault>,
    pub missed: Option<String>,
    pub stored: bool,
    /// Whether a login had to be passed.
    pub gated: bool,
}

impl Event {
    /// Why the call did not do what it was meant to, if it did not.
    pub fn failure(&self) -> Option<String> {
        let fault = self.fault.as_ref().map(|fault| format!("the app failed: {}", fault.message));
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
}

impl Session {
    pub fn new(device: Box<dyn Device>, secrets: Secrets) -> Self {
        let context = Arc::default();
        Self { device, secrets, context, screen: None, dirty: true, logged_in: false, alive: false }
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

    pub fn icon(&mut self) -> Result<Image, Error> {
        self.device.icon()
    }

    pub fn start(&mut self, start: Start, url: Option<&str>) -> Result<Event, Error> {
        if start == Start::Fresh {
            (self.dirty, self.logged_in) = (false, false);
        }
        let mut event = Event::default();
        let outcome = self.device.start(start, url)?;
        self.absorb(outcome, &mut event);
        // A login can stand before an introduction as well as behind it.
        self.pass_login(&mut event)?;
        self.pass_introduction(start, &mut event)?;
        self.pass_login(&mut event)?;
        Ok(event)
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
        let outcome = self.device.follow(&self.secrets.reveal(steps.to_vec()))?;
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

    /// Gives the app more time, unless it has closed or `is_there` accepts its screen.
    pub fn wait_for(&mut self, is_there: impl Fn(&Snapshot) -> bool) -> Result<(), Error> {
        if self.screen().is_some_and(|screen| !is_there(screen)) {
            self.wait(GRACE_MILLIS)?;
        }
        Ok(())
    }

    /// Closes the dialogs that cover a page which should be in front as a `wanted` layer: tips,
    /// what's new, requests for a rating. True if it pressed Back. A password dialog stays.
    pub fn uncover(&mut self, wanted: Layer) -> Result<bool, Error> {
        let mut previous = None;
        for _ in 0..MAX_GREETINGS {
            let is_greeting = |screen: &&Snapshot| {
                wanted == Layer::Activity
                    && screen.layer == Layer::Dialog
                    && !screen.screen.password
            };
            let shown = self.screen.as_ref().filter(is_greeting).map(Snapshot::text);
            if shown.is_none() || shown == previous {
                break;
            }
            previous = shown;
            self.perform(&Action::Back)?;
        }
        Ok(previous.is_some())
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
        let outcome = self.secrets.hide(outcome);
        self.alive = outcome.fault.is_none();
        self.screen = outcome.snapshot.filter(|_| self.alive).map(without_up_arrow);
        event.started.extend(outcome.started);
        event.fault = event.fault.take().or(outcome.fault);
        event.missed = event.missed.take().or(outcome.missed);
        event.stored |= outcome.stored;
    }

    fn pass_introduction(&mut self, start: Start, event: &mut Event) -> Result<(), Error> {
        let context = self.context.clone();
        let Some((introduction, screen)) = context.introduction.as_ref().zip(self.screen.as_ref())
        else {
            return Ok(());
        };
        for action in introduction.actions_from(screen, start) {
            if event.failure().is_none() {
                self.act(action, event)?;
            }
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
