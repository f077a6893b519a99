//! Apps that tempt a link to open the wrong page: they remember, reorder, repeat titles and change.

mod phone;

use fastrand::Rng;

pub use self::phone::FicklePhone;

/// Few, so that they repeat, and some within others.
const TITLES: [&str; 8] = [
    "Route 1",
    "Route 12",
    "Route 1 express",
    "Daily column",
    "Daily column",
    "Harbour",
    "Apple",
    "Zebra",
];
const WORDS: [&str; 12] = [
    "river", "stone", "lamp", "north", "bread", "storm", "field", "glass", "horse", "salt",
    "tower", "wool",
];

/// How the page of an item learns which one to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    Id,
    Position,
    /// The position if it is given, else the id. Each alone is enough on a fresh install.
    Both,
    /// From a static that the tap sets.
    Static,
    /// The items are the pages of a pager on the home screen.
    Pager,
}

/// The order of the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Given,
    RecentFirst,
    /// By title, in the user's language.
    Alphabetical,
}

/// One article.
#[derive(Clone, Debug)]
pub struct Item {
    /// What it really is. No two items of any version share it.
    pub key: u32,
    pub title: &'static str,
    /// The last one holds the key, in letters.
    pub paragraphs: Vec<String>,
}

/// A home page, a list of items, and their pages.
#[derive(Clone, Debug)]
pub struct FickleApp {
    pub items: Vec<Item>,
    pub choice: Choice,
    pub order: Order,
    /// Without a value, an item's page shows the item last read.
    pub resumes: bool,
    /// Whether what it remembers outlasts its process.
    pub stores: bool,
    /// The home page has a button for the first item.
    pub features_first: bool,
    /// An item's page names the item read before it.
    pub names_previous: bool,
    /// A tap on a row asks for the permission without which an item's page crashes.
    pub asks_permission: bool,
    /// On a slow phone, an item's page shows the first item unless the list has been loaded.
    pub loads_late: bool,
    /// Its second launch shows a dialog that Back does not close.
    pub asks_for_rating: bool,
    /// Its items come from a server.
    pub is_live: bool,
    next_key: u32,
}

impl FickleApp {
    /// An app with a few items and any mix of habits.
    pub fn random(dice: &mut Rng) -> Self {
        use Choice::{Both, Id, Pager, Position, Static};
        let choice = [Id, Id, Position, Position, Both, Static, Pager][dice.usize(..7)];
        let order = [Order::Given, Order::RecentFirst, Order::Alphabetical][dice.usize(..3)];
        let mut app = Self {
            items: Vec::new(),
            choice,
            order: if choice == Pager { Order::Given } else { order },
            resumes: dice.bool(),
            stores: dice.bool(),
            features_first: choice != Pager && dice.u8(..3) == 0,
            names_previous: choice != Pager && dice.u8(..4) == 0,
            asks_permission: dice.u8(..6) == 0,
            loads_late: dice.u8(..6) == 0,
            asks_for_rating: dice.u8(..6) == 0,
            is_live: choice != Pager && order == Order::Given && dice.bool(),
            // Small ids look like positions.
            next_key: if dice.bool() { 0 } else { 5000 },
        };
        for _ in 0..dice.usize(2..6) {
            let title = TITLES[dice.usize(..TITLES.len())];
            let item = app.new_item(title, dice);
            app.items.push(item);
        }
        app
    }

    /// The app with items added, dropped, moved, edited, and replaced under their old titles.
    pub fn next_version(&self, dice: &mut Rng) -> Self {
        let mut app = self.clone();
        for _ in 0..dice.usize(1..4) {
            let at = dice.usize(..app.items.len());
            match dice.u8(..5) {
                0 if app.items.len() > 2 => drop(app.items.remove(at)),
                0 | 1 => {
                    let item = app.new_item(TITLES[dice.usize(..TITLES.len())], dice);
                    app.items.insert(at, item);
                }
                2 => app.items[at] = app.new_item(app.items[at].title, dice),
                3 => app.items[at].paragraphs[0] = sentence(dice),
                _ => dice.shuffle(&mut app.items),
            }
        }
        app
    }

    /// The key of the item whose page has this text.
    pub fn key_in(&self, text: &str) -> Option<u32> {
        (self.items.iter().find(|item| item.paragraphs.last().is_some_and(|it| text.contains(it))))
            .map(|item| item.key)
    }

    fn new_item(&mut self, title: &'static str, dice: &mut Rng) -> Item {
        let key = self.next_key;
        self.next_key += 1;
        let last = format!("{} Filed as {}.", sentence(dice), crate::spell(key as usize));
        Item { key, title, paragraphs: vec![sentence(dice), sentence(dice), last] }
    }
}

fn sentence(dice: &mut Rng) -> String {
    let words: Vec<&str> = (0..7).map(|_| WORDS[dice.usize(..WORDS.len())]).collect();
    format!("The {}.", words.join(" "))
}
