//! Runs a fickle app, with a controller that waits for each step's screen.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use droidlink_device::{Circumstances, Device, Error, Image, Outcome, Start, Started};
use droidlink_model::{
    Action, Control, Fault, Intent, Kind, Layer, Link, LinkId, Role, Screen, Selector, Snapshot,
    Step, Text, TextRole, Value,
};

use super::{Choice, FickleApp, Item, Order};

const HOME: &str = "fickle.Home";
const LIST: &str = "fickle.List";
const ITEM: &str = "fickle.Item";

/// A device with one fickle app on it.
pub struct FicklePhone {
    app: Arc<FickleApp>,
    table: HashMap<LinkId, Vec<Step>>,
    arranged: Circumstances,
    circumstances: Circumstances,
    memory: Memory,
    launches: u32,
    has_permission: bool,
    has_loaded: bool,
    chosen: Option<u32>,
    stack: Vec<(Place, u64)>,
    instances: u64,
    shows_dialog: bool,
    waiting: VecDeque<Step>,
    outcome: Outcome,
}

#[derive(Default)]
struct Memory {
    /// Keys, the last read first.
    read: Vec<u32>,
    page: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Home { page: usize },
    List,
    Item { key: u32, previous: Option<u32> },
}

impl FicklePhone {
    /// A phone with `app`, packaged with `links`.
    pub fn new(app: Arc<FickleApp>, links: &[Link]) -> Self {
        Self {
            app,
            table: links.iter().map(|link| (link.id.clone(), link.steps.clone())).collect(),
            arranged: Circumstances::default(),
            circumstances: Circumstances::default(),
            memory: Memory::default(),
            launches: 0,
            has_permission: true,
            has_loaded: false,
            chosen: None,
            stack: Vec::new(),
            instances: 0,
            shows_dialog: false,
            waiting: VecDeque::new(),
            outcome: Outcome::default(),
        }
    }

    /// The key of the item in front, if one is.
    pub fn shown_key(&self) -> Option<u32> {
        match self.stack.last()?.0 {
            Place::Item { key, .. } => Some(key),
            Place::Home { page } if self.app.choice == Choice::Pager => {
                Some(self.app.items[page].key)
            }
            _ => None,
        }
    }

    fn item(&self, key: u32) -> Option<&Item> {
        self.app.items.iter().find(|item| item.key == key)
    }

    /// Another language spells everything backwards.
    fn title(&self, item: &Item) -> String {
        let is_translated = self.circumstances.language.is_some() && !self.app.is_live;
        if is_translated { item.title.chars().rev().collect() } else { item.title.to_owned() }
    }

    fn listed(&self) -> Vec<&Item> {
        let is_gone = |item: &Item| {
            let names = |text: &String| *text == item.title || *text == item.paragraphs[1];
            self.app.is_live && self.circumstances.unlisted.iter().any(names)
        };
        let mut items: Vec<&Item> = self.app.items.iter().filter(|item| !is_gone(item)).collect();
        let recency = |item: &&Item| self.memory.read.iter().position(|key| *key == item.key);
        match self.app.order {
            Order::Given => {}
            Order::RecentFirst => items.sort_by_key(|item| recency(item).unwrap_or(usize::MAX)),
            Order::Alphabetical => items.sort_by_key(|item| self.title(item)),
        }
        items
    }

    fn push(&mut self, place: Place) {
        self.instances += 1;
        self.stack.push((place, self.instances));
        self.outcome.requests +=
            u32::from(self.app.is_live && !matches!(place, Place::Home { .. }));
    }

    fn act(&mut self, action: &Action) {
        let Some(&(place, _)) = self.stack.last() else { return };
        let label = action.target().and_then(|target| target.text.as_deref());
        let teaser = action.target().and_then(|target| target.row.first());
        match (action, place) {
            _ if self.shows_dialog => self.shows_dialog = label != Some("Later"),
            (Action::Back, _) => drop(self.stack.pop()),
            (Action::Intent { intent }, _) => self.start_activity(intent.clone()),
            (Action::Turn { page, .. }, Place::Home { .. }) => self.turn(Some(*page as usize)),
            (Action::Swipe { back, .. }, Place::Home { page }) => {
                self.turn(page.checked_add_signed(if *back { -1 } else { 1 }));
            }
            (_, Place::Home { .. }) if label == Some("All") => {
                self.start_activity(Intent { component: LIST.to_owned(), ..Intent::default() });
            }
            (_, Place::Home { .. }) if label == Some("Begin") => {
                let first = if self.app.is_live {
                    self.listed().first().copied()
                } else {
                    self.app.items.first()
                };
                first.map(|item| item.key).into_iter().for_each(|key| self.choose(key));
            }
            (_, Place::List) => {
                match self.listed().iter().find(|it| Some(&it.paragraphs[1]) == teaser) {
                    Some(item) => self.choose(item.key),
                    None => self.outcome.missed = Some("the row is gone".to_owned()),
                }
            }
            _ => self.outcome.missed = Some(format!("cannot {action}")),
        }
    }

    fn turn(&mut self, page: Option<usize>) {
        let Some(page) = page.filter(|page| *page < self.app.items.len()) else {
            self.outcome.missed = Some("the pager has no such page".to_owned());
            return;
        };
        self.stack[0].0 = Place::Home { page };
        self.memory.page = page;
        self.outcome.stored |= self.app.stores;
    }

    /// What a tap on an item's row or button does.
    fn choose(&mut self, key: u32) {
        (self.has_permission, self.has_loaded, self.chosen) = (true, true, Some(key));
        let Some(position) = self.listed().iter().position(|item| item.key == key) else { return };
        let mut intent = Intent { component: ITEM.to_owned(), ..Intent::default() };
        if matches!(self.app.choice, Choice::Id | Choice::Both) {
            intent.extras.insert("id".to_owned(), Value::scalar(Kind::Int, key));
        }
        if matches!(self.app.choice, Choice::Position | Choice::Both) {
            intent.extras.insert("position".to_owned(), Value::scalar(Kind::Int, position));
        }
        self.start_activity(intent);
    }

    fn start_activity(&mut self, intent: Intent) {
        let from = self.snapshot().map(|screen| screen.screen.activity).unwrap_or_default();
        let number = |name: &str| intent.extras.get(name)?.value.as_ref()?.parse::<u32>().ok();
        let (first, last_read) = (self.app.items[0].key, self.memory.read.first().copied());
        let key = match (number("position"), number("id")) {
            _ if self.app.loads_late && self.circumstances.slow && !self.has_loaded => Some(first),
            (Some(position), _) => self.listed().get(position as usize).map(|item| item.key),
            (None, Some(id)) => self.item(id).map(|item| item.key),
            _ if self.app.choice == Choice::Static && self.chosen.is_some() => self.chosen,
            _ => self.app.resumes.then(|| last_read.unwrap_or(first)),
        };
        let is_list = intent.component == LIST;
        self.outcome.started.push(Started { from, to: Some(intent.component.clone()), intent });
        match key.filter(|_| self.has_permission || !self.app.asks_permission) {
            _ if is_list => self.push(Place::List),
            Some(key) => {
                self.push(Place::Item { key, previous: last_read });
                self.memory.read.retain(|read| *read != key);
                self.memory.read.insert(0, key);
                self.outcome.stored |= self.app.stores;
            }
            None => {
                self.stack.clear();
                self.outcome.fault =
                    Some(Fault { message: "fickle.Crash".to_owned(), ..Fault::default() });
            }
        }
    }

    /// Runs the steps whose screens show, and tells what came of the request.
    fn settle(&mut self) -> Result<Outcome, Error> {
        while let Some(step) = self.waiting.front()
            && self.snapshot().is_some_and(|shown| shown.screen == step.on)
        {
            let action = step.action.clone();
            self.waiting.pop_front();
            self.act(&action);
            if self.outcome.missed.take().is_some() {
                self.waiting.clear();
            }
        }
        Ok(Outcome { snapshot: self.snapshot(), ..std::mem::take(&mut self.outcome) })
    }

    fn snapshot(&self) -> Option<Snapshot> {
        let (place, instance) = *self.stack.last()?;
        let activity = match place {
            Place::Home { .. } => HOME,
            Place::List => LIST,
            Place::Item { .. } => ITEM,
        };
        let screen = Screen {
            activity: activity.to_owned(),
            dialog: self.shows_dialog,
            ..Screen::default()
        };
        let mut shown = Snapshot { screen, instance, ..Snapshot::default() };
        match place {
            _ if self.shows_dialog => {
                shown.layer = Layer::Dialog;
                shown.texts.push(text("Do you like this app?", 20.0));
                ["Rate", "Later"].into_iter().for_each(|label| add_button(&mut shown, label));
            }
            Place::Home { page } if self.app.choice == Choice::Pager => {
                self.describe(&self.app.items[page], &mut shown);
                let target = Selector { id: Some("pager".to_owned()), ..Selector::default() };
                let ways = [(true, page > 0), (false, page + 1 < self.app.items.len())];
                for (back, _) in ways.into_iter().filter(|(_, exists)| *exists) {
                    let swipe = Action::Swipe { target: target.clone(), back };
                    shown.controls.push(control(swipe, Role::Pager, ""));
                }
                shown.selections.push(Action::Turn { target, page: page as u32 });
            }
            Place::Home { .. } => {
                shown.texts.push(text("Welcome", 24.0));
                add_button(&mut shown, "All");
                if self.app.features_first {
                    add_button(&mut shown, "Begin");
                }
            }
            Place::List => self.list(&mut shown),
            Place::Item { key, previous } => {
                self.describe(self.item(key)?, &mut shown);
                let previous =
                    previous.filter(|_| self.app.names_previous).and_then(|it| self.item(it));
                shown.texts.extend(previous.map(|item| text(&self.title(item), 12.0)));
            }
        }
        Some(shown)
    }

    fn list(&self, shown: &mut Snapshot) {
        shown.texts.push(text("Contents", 24.0));
        for (position, item) in self.listed().into_iter().enumerate() {
            let (list, row) = (Some("rows".to_owned()), vec![item.paragraphs[1].clone()]);
            let target = Selector { list, row, hint: Some(position as u32), ..Selector::default() };
            shown.controls.push(control(Action::Tap { target }, Role::Row, &self.title(item)));
            let row = [self.heading(item, 16.0), text(&item.paragraphs[1], 14.0)];
            shown.texts.extend(row.map(|text| Text { in_list: true, in_item: true, ..text }));
        }
    }

    fn describe(&self, item: &Item, shown: &mut Snapshot) {
        shown.texts.push(self.heading(item, 24.0));
        shown.texts.extend(item.paragraphs.iter().map(|paragraph| text(paragraph, 14.0)));
        shown.texts.extend(["Weekdays", "Weekends", "Fares"].map(|label| text(label, 14.0)));
    }

    fn heading(&self, item: &Item, size: f32) -> Text {
        let resource = (!self.app.is_live).then(|| item.title.to_lowercase());
        Text { fixed: resource.is_some(), resource, ..text(&self.title(item), size) }
    }
}

fn text(words: &str, size: f32) -> Text {
    Text { text: words.to_owned(), size, ..Text::default() }
}

fn control(action: Action, role: Role, label: &str) -> Control {
    Control { action, role, label: label.to_owned(), selected: false, input: None }
}

fn add_button(shown: &mut Snapshot, label: &str) {
    let target = Selector { text: Some(label.to_owned()), ..Selector::default() };
    shown.controls.push(control(Action::Tap { target }, Role::Button, label));
    shown.texts.push(Text { role: TextRole::Button, ..text(label, 14.0) });
}

impl Device for FicklePhone {
    fn name(&self) -> String {
        "fickle phone".to_owned()
    }

    fn arrange(&mut self, circumstances: &Circumstances) -> bool {
        self.arranged.clone_from(circumstances);
        true
    }

    fn start(&mut self, start: Start, url: Option<&str>) -> Result<Outcome, Error> {
        if start == Start::Fresh {
            self.circumstances = self.arranged.clone();
            (self.launches, self.has_permission) = (0, !self.arranged.no_permissions);
        }
        if matches!(start, Start::Fresh | Start::Cold) {
            (self.chosen, self.has_loaded) = (None, false);
        }
        if start == Start::Fresh || (start == Start::Cold && !self.app.stores) {
            self.memory = Memory::default();
        }
        self.launches += 1;
        self.shows_dialog = self.app.asks_for_rating && self.launches == 2;
        self.outcome.stored = self.app.asks_for_rating;
        self.stack.clear();
        self.push(Place::Home { page: if self.app.resumes { self.memory.page } else { 0 } });
        let steps = url.and_then(|url| self.table.get(&LinkId::from_url(url).ok()?));
        self.follow(&steps.cloned().unwrap_or_default())
    }

    fn perform(&mut self, action: &Action) -> Result<Outcome, Error> {
        self.act(action);
        let missed = self.outcome.missed.take();
        self.settle().map(|outcome| Outcome { missed, ..outcome })
    }

    fn follow(&mut self, steps: &[Step]) -> Result<Outcome, Error> {
        self.waiting = steps.iter().cloned().collect();
        self.settle()
    }

    fn wait(&mut self, _: u64) -> Result<Outcome, Error> {
        self.settle()
    }

    fn screenshot(&mut self) -> Result<Image, Error> {
        Ok(Image { width: 1, height: 1, rgba: vec![u8::MAX; 4] })
    }

    fn icon(&mut self) -> Result<Image, Error> {
        self.screenshot()
    }
}
