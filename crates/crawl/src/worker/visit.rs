//! Goes to a page and tries operations on it, recovering the page after each.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use droidlink_device::{Error, Start, Started};
use droidlink_model::{
    Action, Changing, Content, Layer, Operation, Role, Snapshot, Step, Text, TextRole, Traffic,
};
use serde::{Deserialize, Serialize};

use super::effect::{Change, Effect, Outline};
use super::session::{Event, Session};

/// Scrolls in a row that may bring nothing new, as over a long picture.
const MAX_IDLE_SCROLLS: usize = 3;

/// A first look at a list is this long. The rest waits its turn behind what finds pages.
const FIRST_SCROLLS: usize = 24;

/// A page, and operations to try on it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Visit {
    /// From the home page to this one.
    pub route: Vec<Stop>,
    /// The page as it was first seen.
    pub entry: Snapshot,
    pub changing: Changing,
    pub behind_login: bool,
    pub list_rows: usize,
    /// Open the page anew even if it is in front, to see what it shows now.
    pub reopen: bool,
    /// Install afresh before every operation.
    pub restarts: bool,
    /// Whether a server fills the list that leads to the page, which may have moved on since.
    #[serde(default)]
    pub may_have_moved: bool,
    pub attempts: Vec<Attempt>,
}

/// A page on a route, and the actions that lead to it from the one before.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stop {
    pub actions: Vec<Action>,
    pub outline: Arc<Outline>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Attempt {
    /// The operation's number among its page's pending ones.
    pub number: u32,
    /// The steps to the operation's state.
    pub prefix: Vec<Step>,
    pub operation: Operation,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Visited {
    pub trials: Vec<Trial>,
    /// The page as this visit found it, if that was not as it was first seen.
    pub arrival: Option<Snapshot>,
    /// Why the page could not be reached.
    pub lost: Option<String>,
    pub millis: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trial {
    pub effect: Effect,
    pub started: Vec<Started>,
    #[serde(default)]
    pub traffic: Traffic,
}

impl Visit {
    pub(super) fn run(
        &self,
        session: &mut Session,
        unwanted: &dyn Fn() -> bool,
    ) -> Result<Visited, Error> {
        let began = Instant::now();
        let mut visitor = Visitor {
            visit: self,
            session,
            outline: self.route.last().map(|stop| stop.outline.clone()).unwrap_or_default(),
            changing: self.changing.clone(),
            left_from: None,
            last_state: None,
            varies: false,
            visited: Visited::default(),
        };
        if self.reopen {
            visitor.session.dirty = true;
        }
        for attempt in self.attempts.iter().take_while(|_| !unwanted()) {
            visitor.session.dirty |= self.restarts;
            let tried = match visitor.attempt(attempt) {
                // That costs the one screen, and not the page that leads to it.
                Err(Error::Protocol(problem)) => {
                    visitor.session.dirty = true;
                    let effect = Effect::Unreadable(visitor.session.hide(problem));
                    Ok(Trial { effect, started: Vec::new(), traffic: Traffic::default() })
                }
                tried => tried?,
            };
            match tried {
                Ok(trial) => visitor.visited.trials.push(trial),
                Err(reason) => {
                    visitor.visited.lost = Some(reason);
                    break;
                }
            }
        }
        Ok(Visited { millis: began.elapsed().as_millis() as u64, ..visitor.visited })
    }
}

/// `Err` holds why the page could not be reached.
type Reached<T> = Result<Result<T, String>, Error>;

/// The state that an operation starts from.
struct Footing {
    prefix: Vec<Step>,
    /// The screen before those steps, and after them.
    page: Snapshot,
    state: Snapshot,
}

struct Visitor<'a> {
    visit: &'a Visit,
    session: &'a mut Session,
    outline: Arc<Outline>,
    changing: Changing,
    /// The page's activity instance, while another activity covers it.
    left_from: Option<u64>,
    last_state: Option<Footing>,
    /// Whether the page looks different even on a fresh install, so that its looks prove nothing.
    varies: bool,
    visited: Visited,
}

impl Visitor<'_> {
    fn attempt(&mut self, attempt: &Attempt) -> Reached<Trial> {
        // A list is read from its top.
        let mut reopen = attempt.operation.reads_on;
        loop {
            let kept = if reopen { None } else { self.return_to_state(&attempt.prefix)? };
            let (footing, was_opened) = match kept {
                Some(footing) => (Some(footing), false),
                None => match self.reach(reopen)? {
                    Ok(was_opened) => (self.enter_state(&attempt.prefix)?, was_opened),
                    Err(reason) => return Ok(Err(reason)),
                },
            };
            let (effect, event) = match &footing {
                Some(footing) => self.operate(&attempt.operation, footing)?,
                None => (Effect::Missed, Event::default()),
            };
            self.last_state = footing.filter(|footing| footing.state.layer != footing.page.layer);
            // What an earlier operation left behind may hide the control: look on a new page.
            if !matches!(effect, Effect::Missed) || was_opened {
                self.session.dirty |= matches!(effect, Effect::Wrote);
                return Ok(Ok(Trial { effect, started: event.started, traffic: event.traffic }));
            }
            reopen = true;
        }
    }

    fn enter_state(&mut self, prefix: &[Step]) -> Result<Option<Footing>, Error> {
        let Some(page) = self.session.screen().cloned() else { return Ok(None) };
        let event = self.session.perform_all(prefix.iter().map(|step| &step.action))?;
        let state = self.session.screen().filter(|_| event.missed.is_none()).cloned();
        Ok(state.map(|state| Footing { prefix: prefix.to_vec(), page, state }))
    }

    /// A dialog often outlasts what one of its controls did. It serves again if nothing in it differs.
    fn return_to_state(&mut self, prefix: &[Step]) -> Result<Option<Footing>, Error> {
        let footing =
            self.last_state.take().filter(|last| last.prefix == prefix && !self.is_spoilt());
        let Some(footing) = footing else { return Ok(None) };
        if self.left_from.is_some() {
            self.session.perform(&Action::Back)?;
        }
        let is_there = self.session.screen() == Some(&footing.state);
        self.left_from.take_if(|_| is_there);
        Ok(is_there.then_some(footing))
    }

    fn operate(
        &mut self,
        operation: &Operation,
        footing: &Footing,
    ) -> Result<(Effect, Event), Error> {
        let Footing { prefix, page, state: before } = footing;
        match &operation.actions[..] {
            [] => return Ok((self.watch(page.clone())?, Event::default())),
            [scroll] if operation.role == Role::List => {
                return Ok((self.read(scroll, before, operation)?, Event::default()));
            }
            _ => {}
        }
        let event = self.session.perform_all(&operation.actions)?;
        let own = (operation.actions.iter())
            .map(|action| Step { action: action.clone(), on: before.screen.clone() });
        let steps = prefix.iter().cloned().chain(own).collect();
        let effect = match (&event.fault, self.session.screen()) {
            (Some(fault), _) => Effect::Fault(fault.clone()),
            _ if event.missed.is_some() => Effect::Missed,
            (None, None) if event.stored => Effect::Wrote,
            (None, None) => Effect::Left,
            (None, Some(after)) => {
                self.left_from = (after.instance > page.instance).then_some(page.instance);
                let (outline, changing) = (&*self.outline, &self.changing);
                let event = &event;
                Change { operation, event, outline, changing, page, before, after }.effect(steps)
            }
        };
        Ok((self.look_behind_dialog(effect)?, event))
    }

    /// A page that opens under a dialog is what lies beneath, if that can be closed.
    fn look_behind_dialog(&mut self, mut effect: Effect) -> Result<Effect, Error> {
        if let Effect::Page { snapshot, greeted, .. } = &mut effect
            && self.left_from.is_some()
            && self.session.uncover(Layer::Activity)?
            && let Some(beneath) = self.session.screen()
            && (beneath.instance, beneath.layer) == (snapshot.instance, Layer::Activity)
            && beneath.texts.iter().any(|text| text.role != TextRole::Title)
        {
            (*snapshot, *greeted) = (beneath.clone(), true);
        }
        Ok(effect)
    }

    /// Lets a clock on the page move on.
    fn watch(&mut self, page: Snapshot) -> Result<Effect, Error> {
        if self.visit.reopen || !page.texts.iter().any(Text::shows_time) {
            return Ok(Effect::Seen(page));
        }
        self.session.wait(61_000)?;
        let later = self.session.screen().cloned().unwrap_or(page);
        self.learn(&later);
        Ok(Effect::Seen(later))
    }

    fn read(
        &mut self,
        scroll: &Action,
        top: &Snapshot,
        operation: &Operation,
    ) -> Result<Effect, Error> {
        let mut lines: HashSet<u64> = top.texts.iter().map(Text::line).collect();
        let mut actions: HashSet<Action> =
            top.controls.iter().map(|c| c.action.essence()).collect();
        let (mut texts, mut controls) = (Vec::new(), Vec::new());
        let (mut idle, mut rows, mut cut_short) = (0, HashSet::new(), false);
        let (mut unlisted_rows, mut scrolls) = (0, 0);
        while idle < MAX_IDLE_SCROLLS && !cut_short {
            let event = self.session.perform(scroll)?;
            if let Some(fault) = event.fault.filter(|_| texts.is_empty()) {
                return Ok(Effect::Fault(fault));
            }
            let is_same =
                |screen: &&Snapshot| (screen.instance, screen.layer) == (top.instance, top.layer);
            let Some(screen) = self.session.screen().filter(is_same) else { break };
            let known = (texts.len(), controls.len());
            texts.extend(screen.texts.iter().filter(|text| lines.insert(text.line())).cloned());
            controls.extend(
                screen.controls.iter().filter(|c| actions.insert(c.action.essence())).cloned(),
            );
            idle = if known == (texts.len(), controls.len()) { idle + 1 } else { 0 };
            let targets = controls[known.1..].iter().filter_map(|control| control.action.target());
            rows.extend(targets.map(|target| (target.row.clone(), target.text.clone())));
            unlisted_rows += (texts.len() - known.0).min(10);
            if event.missed.is_some() || screen.controls.iter().all(|c| c.action != *scroll) {
                break;
            }
            scrolls += 1;
            let rows_read = if rows.is_empty() { unlisted_rows } else { rows.len() };
            cut_short = rows_read >= self.visit.list_rows
                || (scrolls >= FIRST_SCROLLS && !operation.reads_on);
        }
        if operation.state == 0 {
            Arc::make_mut(&mut self.outline).extend(&texts);
        }
        Ok(Effect::Read { texts, controls, cut_short })
    }

    /// Brings the page to the front, by the cheapest way that provably gets there: it is there
    /// already, Back, Back and forward again, a relaunch, a fresh install. True if it was opened.
    fn reach(&mut self, reopen: bool) -> Reached<bool> {
        let last = self.visit.route.len() - 1;
        if !self.is_spoilt() {
            let mut from = self.go_back(reopen)?;
            if from == Some(last) {
                return Ok(Ok(false));
            }
            if from.is_none() {
                let start = if self.session.alive { Start::Warm } else { Start::Cold };
                self.session.start(start, None)?;
                self.session.uncover(self.visit.route[0].outline.entry.layer)?;
                from = self.resembles(0).then_some(0);
            }
            if let Some(from) = from
                && self.go_forward(from)?.is_ok()
                && (self.varies || self.resembles(last))
            {
                self.arrive();
                return Ok(Ok(true));
            }
        }
        if let Some(failure) = self.session.start(Start::Fresh, None)?.failure() {
            return Ok(Err(failure));
        }
        let walked = self.go_forward(0)?;
        if walked.is_ok() {
            if self.visit.may_have_moved && !self.resembles(last) {
                return Ok(Err("another item has taken its place in the list".to_owned()));
            }
            self.varies = !self.resembles(last);
            self.arrive();
        }
        Ok(walked.map(|()| true))
    }

    fn is_spoilt(&self) -> bool {
        // Once logged in, the crawl could no longer tell which pages need it.
        self.session.dirty || (self.session.logged_in && !self.visit.behind_login)
    }

    /// Presses Back until a page of the route shows, and tells which.
    fn go_back(&mut self, reopen: bool) -> Result<Option<usize>, Error> {
        let last = self.visit.route.len() - 1;
        let left_from = self.left_from.take();
        let mut previous = None;
        for _ in 0..self.visit.route.len() + 3 {
            let Some(screen) = self.session.screen() else { break };
            let content = Content::of(screen, &self.changing);
            let is_page = self.outline.is(&content)
                || (left_from == Some(screen.instance) && self.outline.resembles(screen, &content));
            if is_page && !reopen {
                return Ok(Some(last));
            }
            let ancestor =
                self.visit.route[..last].iter().rposition(|stop| stop.outline.is(&content));
            let here = (screen.instance, content);
            if ancestor.is_some() || previous.as_ref() == Some(&here) {
                return Ok(ancestor);
            }
            // On the home page Back only closes the app, or asks whether to.
            let home = &self.visit.route[0].outline;
            if here.1.layer == Layer::Activity && home.resembles(screen, &here.1) {
                break;
            }
            previous = Some(here);
            self.session.perform(&Action::Back)?;
        }
        Ok(None)
    }

    fn go_forward(&mut self, from: usize) -> Reached<()> {
        for stop in &self.visit.route[from + 1..] {
            if let Some(failure) = self.session.perform_all(&stop.actions)?.failure() {
                return Ok(Err(failure));
            }
            self.session.uncover(stop.outline.entry.layer)?;
        }
        let shown = self.session.screen().map(|screen| screen.screen.activity.as_str());
        Ok(match shown {
            Some(activity) if activity == self.outline.entry.activity => Ok(()),
            other => Err(format!("its path now ends on {}", other.unwrap_or("no screen"))),
        })
    }

    fn resembles(&self, stop: usize) -> bool {
        let is_page = stop + 1 == self.visit.route.len();
        let outline = if is_page { &self.outline } else { &self.visit.route[stop].outline };
        self.session.screen().is_some_and(|screen| {
            let content = Content::of(screen, &self.changing);
            outline.is(&content) || outline.resembles(screen, &content)
        })
    }

    /// Takes note of how the page differs from what was first seen.
    fn arrive(&mut self) {
        let Some(screen) = self.session.screen() else { return };
        if !self.outline.is(&Content::of(screen, &self.changing)) {
            let screen = screen.clone();
            self.learn(&screen);
            self.visited.arrival.get_or_insert(screen);
        }
    }

    fn learn(&mut self, screen: &Snapshot) {
        self.changing.learn(&self.visit.entry, screen);
        let content = Content::of(screen, &self.changing);
        if self.outline.is_same_place(&content) && screen.template() == self.outline.template {
            Arc::make_mut(&mut self.outline).entry = content;
        }
    }
}
