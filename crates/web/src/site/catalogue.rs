//! What a site keeps in memory of its public pages, so that rendering one needs only its own link.

use std::collections::{BTreeMap, HashMap, HashSet};

use droidlink_model::{Action, AppInfo, Block, Link, LinkId, Proof, fingerprint};
use droidlink_repository::Repository;

use super::language::{Languages, Samples};
use crate::{Result, text};

const LINKS_PER_READ: u32 = 1024;
/// In bytes, which weigh a Chinese character as about a word's worth.
const LEAST_CONTENT: usize = 80;
/// A page with so many children is worth finding for them.
const CHILDREN_OF_A_HUB: usize = 3;
/// A picture on more pages than this is a banner or a placeholder, and stands for none of them.
const MOST_PAGES_PER_PICTURE: usize = 3;
/// Bounds a walk upwards, should stale parents make a circle.
const DEEPEST: usize = 16;
/// The agent cuts labels short, so only their starts are compared.
const KEY_LETTERS: usize = 48;

/// A public page, as other pages show it.
pub(crate) struct Card {
    pub id: LinkId,
    pub title: String,
    /// Empty if it would only repeat the title.
    pub summary: String,
    pub changed_at: u64,
    pub short_lived: bool,
    pub has_screenshot: bool,
    /// Whether it is opened from a row of data, rather than from a menu, a tab or a button.
    pub is_item: bool,
    /// Whether the owner gave its title.
    pub is_retitled: bool,
    pub is_thin: bool,
    is_duplicate: bool,
    label: String,
    /// The fingerprint of its first picture, if that is its own.
    picture: Option<u64>,
    /// The [`key`] of each text by which its row is known.
    pub row_keys: Vec<u64>,
    /// Its place in the order of the crawl, which is nearly the app's own.
    pub place: u32,
    parent: Option<usize>,
    children: Vec<usize>,
    /// Its place among its parent's children.
    rank: usize,
}

impl Card {
    fn of(link: &Link, app: &AppInfo) -> Self {
        let title = text::public_title(app, link);
        let is_retitled = app.site.titles.contains_key(&link.id);
        let mut actions = link.found_by.iter().rev().map(|step| &step.action);
        let target = actions.next().and_then(Action::target);
        let is_in_menu = matches!(actions.next(), Some(Action::Drawer { .. } | Action::Menu));
        let row = target.into_iter().flat_map(|it| it.text.iter().chain(&it.row));
        let (entry, summary) = (&link.entry, &link.entry.summary);
        Self {
            id: link.id.clone(),
            summary: if [&title, &entry.title].contains(&summary) { "" } else { summary }.into(),
            changed_at: link.changed_at,
            short_lived: link.proof.short_lived,
            has_screenshot: entry.screenshot.is_some(),
            is_item: target.is_some_and(|it| it.is_data_row()) && !is_in_menu,
            is_retitled,
            is_thin: false,
            is_duplicate: false,
            label: if is_retitled { String::new() } else { entry.label.clone() },
            picture: entry.pictures.first().map(|picture| fingerprint(&[&picture.digest])),
            row_keys: row.chain([&entry.title]).filter_map(|text| key(text)).collect(),
            place: link.page.unwrap_or(u32::MAX),
            parent: None,
            children: Vec::new(),
            rank: 0,
            title,
        }
    }

    /// What the app's own menu calls it.
    pub(crate) fn menu_name(&self) -> &str {
        if self.label.is_empty() || self.is_item { &self.title } else { &self.label }
    }

    pub(crate) fn has_picture(&self) -> bool {
        self.picture.is_some()
    }

    /// Whether search engines are asked to list it.
    pub(crate) fn is_indexed(&self) -> bool {
        !self.is_thin && !self.is_duplicate
    }
}

/// What a row's text and the label that was tapped have in common; `None` for a figure.
pub(crate) fn key(text: &str) -> Option<u64> {
    let letters: String = text.chars().filter(|c| c.is_alphanumeric()).take(KEY_LETTERS).collect();
    letters.contains(char::is_alphabetic).then(|| fingerprint(&[&letters]))
}

/// What is needed of a link only until all have been read.
struct Loose {
    parent: Option<LinkId>,
    is_home: bool,
    content_bytes: usize,
    content: u64,
    /// The [`key`] of each text of its lists, in order.
    rows: Vec<u64>,
}

impl Loose {
    fn of(link: &Link) -> Self {
        let entry = &link.entry;
        let own_title = entry.title.split(" · ").next().unwrap_or_default();
        let mut parts: Vec<&str> = match &entry.blocks {
            Some(blocks) => blocks.iter().flat_map(Block::texts).collect(),
            None => entry.text.lines().filter(|line| *line != own_title).collect(),
        };
        let content_bytes = parts.iter().map(|part| part.len()).sum();
        parts.extend(entry.pictures.iter().map(|picture| &*picture.digest).chain([own_title]));
        let (parent, is_home) = (link.parent.clone(), link.steps.is_empty());
        let lists = entry.blocks.iter().flatten().filter(|block| matches!(block, Block::List(_)));
        let rows = lists.flat_map(Block::texts).filter_map(key).collect();
        Self { parent, is_home, content_bytes, content: fingerprint(&parts), rows }
    }
}

/// Roughly the bytes that a link takes once it is [`slimmed`].
fn weight(link: &Link) -> u64 {
    const LINK: usize = 1500;
    const STEP: usize = 1000;
    (LINK + STEP * link.steps.len() + link.entry.text.len() * 3 / 2) as u64
}

fn slimmed(mut link: Link) -> Link {
    if link.entry.blocks.is_some() {
        link.entry.text = String::new();
    }
    link.steps.shrink_to_fit();
    let proof = Proof { frozen: link.proof.frozen, ..Proof::default() };
    Link { found_by: Vec::new(), proof, ..link }
}

/// The verified links that the owner has not hidden.
pub(crate) struct Catalogue {
    /// By id.
    cards: Vec<Card>,
    home: Option<usize>,
    /// Those with no public page above them, but for the home page, in the app's order.
    orphans: Vec<usize>,
    /// In the app's order.
    by_activity: BTreeMap<String, Vec<usize>>,
    /// By the fingerprint of their title; `None` where several have it.
    by_title: HashMap<u64, Option<usize>>,
    indexed: usize,
    /// As many links as there was room for, with only what their pages and records are made of.
    kept: HashMap<LinkId, Link>,
    pub languages: Languages,
}

impl Catalogue {
    /// Keeps links too, in about `room` bytes.
    pub(crate) fn load(repository: &Repository, app: &AppInfo, mut room: u64) -> Result<Self> {
        let mut kept = HashMap::new();
        let (mut read, mut samples) = (Vec::new(), Samples::default());
        let (mut hidden_parents, mut after) = (HashMap::new(), None);
        loop {
            let links = repository.verified_after(after.as_ref(), LINKS_PER_READ)?;
            let last = links.get(LINKS_PER_READ as usize - 1).map(|link| link.id.clone());
            for link in links {
                if app.site.hidden.contains(&link.id) {
                    hidden_parents.insert(link.id.clone(), link.parent.clone());
                } else {
                    samples.add(&link.entry.text);
                    read.push((Card::of(&link, app), Loose::of(&link)));
                    if let Some(left) = room.checked_sub(weight(&link)) {
                        room = left;
                        kept.insert(link.id.clone(), slimmed(link));
                    }
                }
            }
            after = last;
            if after.is_none() {
                break;
            }
        }
        read.sort_unstable_by(|(a, _), (b, _)| a.id.cmp(&b.id));
        let (cards, loose): (Vec<_>, Vec<_>) = read.into_iter().unzip();
        let mut catalogue = Self {
            cards,
            home: None,
            orphans: Vec::new(),
            by_activity: BTreeMap::new(),
            by_title: HashMap::new(),
            indexed: 0,
            kept,
            languages: Languages::of(samples, app.language.as_deref()),
        };
        let mut order: Vec<usize> = (0..loose.len()).collect();
        order.sort_by_key(|&number| catalogue.cards[number].place);
        for &number in &order {
            let ancestors = std::iter::successors(loose[number].parent.as_ref(), |id| {
                hidden_parents.get(*id)?.as_ref()
            });
            let parent = ancestors.take(DEEPEST).find_map(|id| catalogue.number(id));
            catalogue.file(number, parent.filter(|it| *it != number), loose[number].is_home);
        }
        for (number, loose) in loose.iter().enumerate() {
            catalogue.order_children(number, &loose.rows);
        }
        catalogue.judge(&order, &loose);
        Ok(catalogue)
    }

    fn file(&mut self, number: usize, parent: Option<usize>, is_home: bool) {
        match parent {
            Some(parent) => {
                self.cards[number].parent = Some(parent);
                self.cards[parent].children.push(number);
            }
            None if is_home && self.home.is_none() => self.home = Some(number),
            None => self.orphans.push(number),
        }
        let card = &self.cards[number];
        self.by_activity.entry(card.id.activity().to_owned()).or_default().push(number);
        let title = fingerprint(&[&card.title]);
        self.by_title.entry(title).and_modify(|it| *it = None).or_insert(Some(number));
    }

    /// Puts a page's children in the order of its rows. Those that have none come last.
    fn order_children(&mut self, parent: usize, rows: &[u64]) {
        let mut children = std::mem::take(&mut self.cards[parent].children);
        if children.is_empty() {
            return;
        }
        let mut places: HashMap<u64, Option<usize>> = HashMap::new();
        for (place, key) in rows.iter().enumerate() {
            places.entry(*key).and_modify(|it| *it = None).or_insert(Some(place));
        }
        children.sort_by_cached_key(|&child| {
            let mut keys = self.cards[child].row_keys.iter();
            keys.find_map(|key| *places.get(key)?).unwrap_or(usize::MAX)
        });
        for (rank, &child) in children.iter().enumerate() {
            self.cards[child].rank = rank;
        }
        self.cards[parent].children = children;
    }

    /// Of pages that are alike, the first in `order` is the original.
    fn judge(&mut self, order: &[usize], loose: &[Loose]) {
        let mut uses: HashMap<u64, usize> = HashMap::new();
        for picture in self.cards.iter().filter_map(|card| card.picture) {
            *uses.entry(picture).or_default() += 1;
        }
        let mut seen = HashSet::new();
        for &number in order {
            let (card, loose) = (&mut self.cards[number], &loose[number]);
            card.picture = card.picture.filter(|it| uses[it] <= MOST_PAGES_PER_PICTURE);
            card.is_thin = loose.content_bytes < LEAST_CONTENT
                && !card.has_picture()
                && card.children.len() < CHILDREN_OF_A_HUB;
            card.is_duplicate = !seen.insert(loose.content);
            self.indexed += usize::from(card.is_indexed());
        }
    }

    fn number(&self, id: &LinkId) -> Option<usize> {
        self.cards.binary_search_by(|card| card.id.cmp(id)).ok()
    }

    fn at<'a>(&'a self, numbers: &'a [usize]) -> impl ExactSizeIterator<Item = &'a Card> + Clone {
        numbers.iter().map(|&number| &self.cards[number])
    }

    /// By id.
    pub(crate) fn cards(&self) -> &[Card] {
        &self.cards
    }

    /// How many of them search engines are asked to list.
    pub(crate) fn indexed(&self) -> usize {
        self.indexed
    }

    pub(crate) fn card(&self, id: &LinkId) -> Option<&Card> {
        self.number(id).map(|number| &self.cards[number])
    }

    /// A public link, if it is in memory.
    pub(crate) fn kept(&self, id: &LinkId) -> Option<&Link> {
        self.kept.get(id)
    }

    /// The one page that has this title.
    pub(crate) fn titled(&self, title: &str) -> Option<&Card> {
        Some(&self.cards[(*self.by_title.get(&fingerprint(&[title]))?)?])
    }

    /// The page that the app opens with.
    pub(crate) fn home(&self) -> Option<&Card> {
        self.home.map(|number| &self.cards[number])
    }

    pub(crate) fn orphans(&self) -> impl Iterator<Item = &Card> {
        self.at(&self.orphans)
    }

    pub(crate) fn parent(&self, card: &Card) -> Option<&Card> {
        card.parent.map(|number| &self.cards[number])
    }

    /// The pages above `card`, the nearest first, without the home page.
    pub(crate) fn ancestors(&self, card: &Card) -> impl Iterator<Item = &Card> {
        let numbers = std::iter::successors(card.parent, |&number| self.cards[number].parent);
        numbers.take(DEEPEST).filter(|it| Some(*it) != self.home).map(|number| &self.cards[number])
    }

    pub(crate) fn children<'a>(
        &'a self,
        card: &'a Card,
    ) -> impl ExactSizeIterator<Item = &'a Card> + Clone {
        self.at(&card.children)
    }

    /// The items before and after this one in their list.
    pub(crate) fn neighbours(&self, card: &Card) -> [Option<&Card>; 2] {
        /// Pages of other kinds may have been found in between.
        const REACH: usize = 8;
        let Some(parent) = self.parent(card).filter(|_| card.is_item) else { return [None; 2] };
        let (before, after) = (&parent.children[..card.rank], &parent.children[card.rank + 1..]);
        let is_alike = |other: &&Card| other.is_item && other.id.activity() == card.id.activity();
        let card_of = |number: &usize| &self.cards[*number];
        [
            before.iter().rev().take(REACH).map(card_of).find(is_alike),
            after.iter().take(REACH).map(card_of).find(is_alike),
        ]
    }

    pub(crate) fn activities(&self) -> impl Iterator<Item = &str> {
        self.by_activity.keys().map(String::as_str)
    }

    /// In the app's order.
    pub(crate) fn of_activity(
        &self,
        activity: &str,
    ) -> impl ExactSizeIterator<Item = &Card> + Clone {
        self.at(self.by_activity.get(activity).map_or(&[], Vec::as_slice))
    }
}
