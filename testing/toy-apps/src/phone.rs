//! Runs a toy app: a back stack, one static, a clock, and the link table of a linked build.

use std::collections::HashMap;
use std::sync::Arc;

use droidlink_device::{Device, Error, Image, Outcome, Start, Started};
use droidlink_model::{
    Action, Control, Fault, Intent, Kind, Layer, Link, LinkId, Role, Screen, Selector, Snapshot,
    Step, Template, Text, TextRole, Value,
};

use crate::{Addressing, Deed, Place, ToyApp};

const ROWS_SHOWN: usize = 4;
const MENU: &str = "More options";

/// A device with one toy app on it.
pub struct ToyPhone {
    app: Arc<ToyApp>,
    table: HashMap<LinkId, Vec<Step>>,
    templates: Vec<Template>,
    stack: Vec<Frame>,
    chosen: Option<usize>,
    /// Grows with every step.
    clock: u64,
}

#[derive(Clone, Copy)]
struct Frame {
    page: usize,
    instance: u64,
    first_row: usize,
    in_menu: bool,
}

impl ToyPhone {
    /// A phone with `app`, packaged with `links`.
    pub fn new(app: Arc<ToyApp>, links: &[Link]) -> Self {
        let table = links.iter().map(|link| (link.id.clone(), link.steps.clone())).collect();
        Self { app, table, templates: Vec::new(), stack: Vec::new(), chosen: None, clock: 0 }
    }

    /// The same, packaged with `templates` too.
    pub fn with_templates(self, templates: &[Template]) -> Self {
        Self { templates: templates.to_vec(), ..self }
    }

    fn push(&mut self, page: usize, instance: u64) {
        self.stack.push(Frame { page, instance, first_row: 0, in_menu: false });
    }

    fn act(&mut self, action: &Action, outcome: &mut Outcome) {
        self.clock += 1;
        let app = self.app.clone();
        let Some(frame) = self.stack.last_mut() else { return };
        let controls = &app.pages[frame.page].controls;
        let label = action.target().and_then(|target| target.text.as_deref());
        match action {
            Action::Back if frame.in_menu => frame.in_menu = false,
            Action::Back => drop(self.stack.pop()),
            Action::Scroll { .. } => frame.first_row += ROWS_SHOWN - 1,
            Action::Intent { intent } => self.start_activity(intent.clone(), outcome),
            Action::Tap { .. } if label == Some(MENU) => frame.in_menu = true,
            _ => {
                let is_shown = |place: &Place| (*place == Place::Menu) == frame.in_menu;
                let found = controls.iter().position(|c| is_shown(&c.0) && Some(&*c.1) == label);
                let Some(index) = found else {
                    outcome.missed = Some(format!("cannot {action}"));
                    return;
                };
                let row = controls[..index].iter().filter(|c| c.0 == Place::Row).count();
                if controls[index].0 == Place::Row {
                    frame.first_row =
                        frame.first_row.clamp((row + 1).saturating_sub(ROWS_SHOWN), row);
                }
                frame.in_menu = false;
                let instance = frame.instance;
                self.carry_out(controls[index].2, instance, outcome);
            }
        }
    }

    fn carry_out(&mut self, deed: Deed, instance: u64, outcome: &mut Outcome) {
        let page = match deed {
            Deed::Nothing => return,
            Deed::Crash => return self.crash(outcome),
            Deed::Open(page) => page,
        };
        let target = &self.app.pages[page];
        let mut intent = Intent { component: target.activity.clone(), ..Intent::default() };
        match target.addressing {
            Addressing::InPlace => return self.push(page, instance),
            Addressing::Static => self.chosen = Some(page),
            Addressing::Extra => intent.extras.extend([
                ("page".to_owned(), Value::scalar(Kind::Int, page)),
                ("time".to_owned(), Value::scalar(Kind::Long, self.clock)),
            ]),
        }
        self.start_activity(intent, outcome);
    }

    fn start_activity(&mut self, intent: Intent, outcome: &mut Outcome) {
        let named = intent.extras.get("page").and_then(|page| page.value.as_ref()?.parse().ok());
        let page = named.or(self.chosen).filter(|page: &usize| {
            self.app.pages.get(*page).is_some_and(|page| page.activity == intent.component)
        });
        let from = self.snapshot().map(|screen| screen.screen.activity).unwrap_or_default();
        outcome.started.push(Started { from, to: Some(intent.component.clone()), intent });
        match page.or(self.app.fallback) {
            Some(page) => self.push(page, self.clock),
            None => self.crash(outcome),
        }
    }

    fn crash(&mut self, outcome: &mut Outcome) {
        self.stack.clear();
        outcome.fault = Some(Fault { message: "toy.Crash".to_owned(), ..Fault::default() });
    }

    fn run<'a>(&mut self, actions: impl IntoIterator<Item = &'a Action>) -> Outcome {
        let mut outcome = Outcome::default();
        for action in actions {
            if outcome.missed.is_none() {
                self.act(action, &mut outcome);
            }
        }
        Outcome { snapshot: self.snapshot(), ..outcome }
    }

    fn snapshot(&self) -> Option<Snapshot> {
        let frame = self.stack.last()?;
        let page = &self.app.pages[frame.page];
        let screen = Screen {
            activity: page.activity.clone(),
            dialog: frame.in_menu,
            password: page.has_password_field,
            ..Screen::default()
        };
        let mut snapshot = Snapshot { screen, instance: frame.instance, ..Snapshot::default() };
        let at = |place| page.controls.iter().filter(move |c| c.0 == place).map(|c| c.1.as_str());
        if frame.in_menu {
            snapshot.layer = Layer::Popup;
            at(Place::Menu).for_each(|label| show(&mut snapshot, label, Role::MenuItem));
            return Some(snapshot);
        }
        if page.addressing == Addressing::InPlace {
            snapshot.fragments.push(format!("toy.Fragment{}", frame.page));
        }
        let text = |text: String, size| Text { text, size, ..Text::default() };
        snapshot.texts.push(text(page.title.clone(), 24.0));
        snapshot.texts.push(text(format!("All about {}.", page.title), 14.0));
        snapshot
            .texts
            .extend(page.has_clock.then(|| text(format!("Seen at {}", self.clock), 12.0)));
        at(Place::Button).for_each(|label| show(&mut snapshot, label, Role::Button));
        for (_, label, deed) in page.controls.iter().filter(|c| c.0 == Place::Tab) {
            show(&mut snapshot, label, Role::Tab);
            snapshot.controls.last_mut()?.selected = *deed == Deed::Open(frame.page);
        }
        let rows = at(Place::Row).skip(frame.first_row).take(ROWS_SHOWN);
        rows.for_each(|label| show(&mut snapshot, label, Role::Row));
        if at(Place::Row).count() > frame.first_row + ROWS_SHOWN {
            let target = Selector { id: Some("list".to_owned()), ..Selector::default() };
            snapshot.controls.push(control(Action::Scroll { target }, Role::List, ""));
        }
        if at(Place::Menu).next().is_some() {
            show(&mut snapshot, MENU, Role::Opener);
        }
        Some(snapshot)
    }
}

fn show(snapshot: &mut Snapshot, label: &str, role: Role) {
    let in_list = role == Role::Row;
    let list = in_list.then(|| "list".to_owned());
    let target = Selector { text: Some(label.to_owned()), list, ..Selector::default() };
    snapshot.controls.push(control(Action::Tap { target }, role, label));
    let role = if in_list { TextRole::Body } else { TextRole::Button };
    snapshot.texts.push(Text {
        text: label.to_owned(),
        role,
        size: 14.0,
        in_list,
        ..Text::default()
    });
}

fn control(action: Action, role: Role, label: &str) -> Control {
    Control { action, role, label: label.to_owned(), selected: false, input: None }
}

impl Device for ToyPhone {
    fn name(&self) -> String {
        "toy phone".to_owned()
    }

    fn start(&mut self, start: Start, url: Option<&str>) -> Result<Outcome, Error> {
        if matches!(start, Start::Fresh | Start::Cold) {
            self.chosen = None;
        }
        self.clock += 1;
        self.stack.clear();
        self.push(0, self.clock);
        let steps = url.and_then(|url| self.table.get(&LinkId::from_url(url).ok()?));
        let filled = || self.templates.iter().find_map(|it| it.form.fill(&it.values_in_url(url?)?));
        self.follow(&steps.cloned().or_else(filled).unwrap_or_default())
    }

    fn perform(&mut self, action: &Action) -> Result<Outcome, Error> {
        let outcome = self.run([action]);
        if self.stack.last().is_some_and(|frame| self.app.pages[frame.page].is_unreadable) {
            return Err(Error::Protocol("toy.AgentFailure".to_owned()));
        }
        Ok(outcome)
    }

    fn follow(&mut self, steps: &[Step]) -> Result<Outcome, Error> {
        let mut outcome = self.run([]);
        for step in steps {
            if outcome.snapshot.as_ref().is_some_and(|shown| shown.screen == step.on) {
                outcome = self.run([&step.action]);
            } else {
                break;
            }
        }
        Ok(outcome)
    }

    fn wait(&mut self, millis: u64) -> Result<Outcome, Error> {
        self.clock += millis;
        Ok(self.run([]))
    }

    fn screenshot(&mut self) -> Result<Image, Error> {
        Ok(Image { width: 1, height: 1, rgba: vec![u8::MAX; 4] })
    }

    fn icon(&mut self) -> Result<Image, Error> {
        self.screenshot()
    }
}
