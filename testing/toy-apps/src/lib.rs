//! Apps that live in memory, and a `Device` that runs them. Tests and benchmarks of the crawl use
//! them, since their pages and shortest paths are known and a step costs microseconds.

mod fickle;
mod phone;

use std::collections::VecDeque;

pub use fickle::{Choice, FickleApp, FicklePhone, Item, Order};
pub use phone::ToyPhone;

/// How a page's activity learns what to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Addressing {
    /// From an extra, beside a timestamp that decides nothing.
    Extra,
    /// From a static that the tap sets, so that its intents are all alike.
    Static,
    /// It has no activity of its own, and replaces the content of the one in front.
    InPlace,
}

/// What a control does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deed {
    Nothing,
    Open(usize),
    Crash,
}

/// Where a control is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Button,
    /// In a list that shows a few rows at a time.
    Row,
    /// Behind the overflow button.
    Menu,
    /// In a bar. A tab that opens the page in front is selected.
    Tab,
}

/// One page of a [`ToyApp`].
#[derive(Clone, Debug)]
pub struct ToyPage {
    pub title: String,
    pub activity: String,
    pub addressing: Addressing,
    /// Labels are distinct within a page.
    pub controls: Vec<(Place, String, Deed)>,
    /// Whether it shows a number that grows with every step.
    pub has_clock: bool,
    pub has_password_field: bool,
    /// Whether the agent fails on it.
    pub is_unreadable: bool,
}

/// An app whose home is page 0.
#[derive(Clone, Debug, Default)]
pub struct ToyApp {
    pub pages: Vec<ToyPage>,
    /// What an activity shows when it is asked for a page that it lacks. Without it, it crashes.
    pub fallback: Option<usize>,
}

impl ToyApp {
    /// A tangle of `size` reachable pages, with cycles, dead controls and crashes.
    pub fn random(seed: u64, size: usize) -> Self {
        let mut dice = fastrand::Rng::with_seed(seed);
        let mut app = Self::default();
        app.add("toy.Home", Addressing::Extra);
        for page in 1..size {
            let parent = dice.usize(..page);
            let (activity, addressing) = match dice.u8(..4) {
                0 => (app.pages[parent].activity.clone(), Addressing::InPlace),
                1 => (format!("toy.Static{}", dice.u8(..2)), Addressing::Static),
                _ => (format!("toy.Screen{}", dice.u8(..4)), Addressing::Extra),
            };
            app.add(&activity, addressing);
            app.pages[page].has_clock = dice.u8(..5) == 0;
            app.connect(parent, place(&mut dice), Deed::Open(page));
        }
        for _ in 0..2 * size {
            let (from, to) = (dice.usize(..size), dice.usize(..size));
            let can_open = app.pages[to].addressing != Addressing::InPlace
                || app.pages[to].activity == app.pages[from].activity;
            let deed = match dice.u8(..8) {
                0 => Deed::Crash,
                1..=4 if can_open => Deed::Open(to),
                _ => Deed::Nothing,
            };
            app.connect(from, place(&mut dice), deed);
        }
        app
    }

    /// A home page, `sections` lists under it, and `items` pages under each.
    pub fn catalogue(sections: usize, items: usize) -> Self {
        let mut app = Self::default();
        app.add("toy.Home", Addressing::Extra);
        for _ in 0..sections {
            let section = app.add("toy.Section", Addressing::Extra);
            app.connect(0, Place::Row, Deed::Open(section));
            for _ in 0..items {
                let item = app.add("toy.Item", Addressing::Extra);
                app.connect(section, Place::Row, Deed::Open(item));
                app.pages[item].controls.push((Place::Button, "Share".to_owned(), Deed::Nothing));
            }
        }
        app
    }

    /// Gives `page` a bar of `count` tabs, of which it is the first. Returns the tabs' pages.
    pub fn add_tabs(&mut self, page: usize, count: usize) -> Vec<usize> {
        let activity = self.pages[page].activity.clone();
        let others = (1..count).map(|_| self.add(&activity, Addressing::InPlace));
        let tabs: Vec<usize> = [page].into_iter().chain(others).collect();
        for &from in &tabs {
            let tab = |(index, &to)| (Place::Tab, format!("Tab {}", spell(index)), Deed::Open(to));
            self.pages[from].controls.extend(tabs.iter().enumerate().map(tab));
        }
        tabs
    }

    /// Adds a page that nothing leads to yet, and returns its number.
    pub fn add(&mut self, activity: &str, addressing: Addressing) -> usize {
        self.pages.push(ToyPage {
            title: format!("Page {}", spell(self.pages.len())),
            activity: activity.to_owned(),
            addressing,
            controls: Vec::new(),
            has_clock: false,
            has_password_field: false,
            is_unreadable: false,
        });
        self.pages.len() - 1
    }

    /// Adds a control to a page.
    pub fn connect(&mut self, from: usize, place: Place, deed: Deed) {
        let controls = &mut self.pages[from].controls;
        controls.push((place, format!("Item {} {}", spell(from), spell(controls.len())), deed));
    }

    /// The fewest moves from the home page to each page.
    pub fn distances(&self) -> Vec<Option<u32>> {
        let mut distances = vec![None; self.pages.len()];
        let mut queue = VecDeque::from([(0, 0)]);
        while let Some((page, distance)) = queue.pop_front() {
            if distances[page].is_none() {
                distances[page] = Some(distance);
                for (_, _, deed) in &self.pages[page].controls {
                    if let Deed::Open(next) = deed {
                        queue.push_back((*next, distance + 1));
                    }
                }
            }
        }
        distances
    }
}

fn place(dice: &mut fastrand::Rng) -> Place {
    [Place::Button, Place::Row, Place::Row, Place::Menu][dice.usize(..4)]
}

/// A number in letters, so that pages differ in words as real ones do.
fn spell(number: usize) -> String {
    number.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect()
}
