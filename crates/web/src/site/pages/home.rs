//! The home page: the app's content, grouped as its menus and tabs group it.

use std::collections::VecDeque;

use askama::Template;
use droidlink_model::shorten;
use serde_json::json;

use super::{Anchor, Frame, Preview, Tile, href};
use crate::site::Site;
use crate::site::catalogue::Card;
use crate::site::route::Route;
use crate::{Result, text};

const MAX_GROUPS: usize = 12;
const TILES_IN_FIRST_GROUP: usize = 24;
const TILES_IN_OTHER_GROUPS: usize = 6;
const MAX_MINOR_PAGES: usize = 60;
const DESCRIPTION_CHARS: usize = 110;

#[derive(Template)]
#[template(path = "home.html")]
struct HomePage<'a> {
    frame: Frame<'a>,
    size: String,
    /// The address and the folder of the page that the app opens with, if it has a screenshot.
    peek: Option<(String, String)>,
    groups: Vec<Group<'a>>,
    /// Pages with too little on them for a tile.
    minor: Vec<Anchor<'a>>,
    directories: Vec<Directory>,
}

struct Group<'a> {
    name: &'a str,
    tiles: Vec<Tile<'a>>,
    /// The page that lists it in the app.
    href: Option<String>,
}

struct Directory {
    href: String,
    name: String,
    size: String,
}

/// The pages that one page of the app lists.
struct Shelf<'a> {
    name: &'a str,
    lister: Option<&'a Card>,
    cards: Vec<&'a Card>,
}

impl Site {
    pub(crate) fn home(&self) -> Result<String> {
        let (name, home) = (text::app_name(&self.app), self.catalogue.home());
        let mut shelves = self.shelves();
        let is_shelved = |card: &Card| {
            let is_its_shelf = |shelf: &Shelf| shelf.lister.is_some_and(|it| it.id == card.id);
            let lister = self.catalogue.parent(card).filter(|_| card.is_item);
            shelves.iter().any(|shelf| {
                is_its_shelf(shelf) || lister.zip(shelf.lister).is_some_and(|(a, b)| a.id == b.id)
            })
        };
        let top = home.into_iter().flat_map(|home| self.catalogue.children(home));
        let lone_home = home.filter(|home| !is_shelved(home));
        let rest = top.chain(self.catalogue.orphans()).filter(|card| !is_shelved(card));
        let (minor, cards): (Vec<_>, Vec<_>) = rest.chain(lone_home).partition(|it| it.is_thin);
        if !cards.is_empty() {
            let name = if shelves.is_empty() { &self.words.contents } else { &self.words.more };
            shelves.push(Shelf { name, lister: home.filter(|_| cards.len() > 1), cards });
        }
        let groups: Vec<_> = shelves.iter().enumerate().map(|it| self.group(it)).collect();

        let first = groups.iter().flat_map(|group| &group.tiles).map(|tile| tile.name);
        let description = match shorten(&Vec::from_iter(first).join(" · "), DESCRIPTION_CHARS) {
            names if names.is_empty() => self.words.about.clone(),
            names => format!("{} {names}", self.words.about),
        };
        let (url, language) = (self.url(&Route::Home), &self.catalogue.languages.main);
        let site = json!({
            "@context": "https://schema.org",
            "@type": "WebSite",
            "name": name,
            "url": url,
            "inLanguage": language,
        });
        let icon =
            |_| Preview { url: self.url(&Route::Icon), description: name.into(), size: None };
        let page = HomePage {
            frame: Frame {
                canonical: Some(url),
                is_indexed: true,
                preview: self.icon.as_ref().map(icon),
                json_ld: Some(text::json(&site)),
                ..self.frame("./", name, &description)
            },
            size: self.words.pages(self.size()),
            peek: (home.filter(|home| home.has_screenshot))
                .map(|home| (self.page_path(&home.id), home.id.url_path())),
            groups,
            minor: minor.iter().take(MAX_MINOR_PAGES).map(|card| self.anchor(card)).collect(),
            directories: self.directories(),
        };
        Ok(page.render()?)
    }

    /// What the first page lists, and each that menus, tabs and buttons lead to. Lists of content
    /// come first, and otherwise the order is the app's.
    fn shelves(&self) -> Vec<Shelf<'_>> {
        let (mut shelves, home) = (Vec::new(), self.catalogue.home());
        let menus = self.catalogue.orphans().filter(|card| !card.is_item);
        let mut waiting: VecDeque<&Card> = home.into_iter().chain(menus).collect();
        while let Some(lister) = waiting.pop_front() {
            let is_home = home.is_some_and(|home| home.id == lister.id);
            let children = self.catalogue.children(lister);
            waiting.extend(children.clone().filter(|child| !child.is_item));
            let cards =
                Vec::from_iter(children.filter(|it| it.is_item || !(is_home || it.is_thin)));
            let is_unnamed = is_home && lister.title == text::app_name(&self.app);
            let name = if is_unnamed { &self.words.contents } else { lister.menu_name() };
            shelves.extend((cards.len() > 1).then_some(Shelf {
                name,
                lister: Some(lister),
                cards,
            }));
        }
        shelves.sort_by_cached_key(|Shelf { cards, .. }| {
            let is_mostly = |test: fn(&Card) -> bool| {
                cards.iter().filter(|card| test(card)).count() * 2 > cards.len()
            };
            (is_mostly(|card| card.is_thin), !is_mostly(|card| card.is_item))
        });
        shelves.truncate(MAX_GROUPS);
        shelves
    }

    fn group<'a>(&self, (place, shelf): (usize, &Shelf<'a>)) -> Group<'a> {
        let is_main = place == 0 || shelf.name == self.words.more;
        let shown = if is_main { TILES_IN_FIRST_GROUP } else { TILES_IN_OTHER_GROUPS };
        let tile = |card: &&'a Card| Tile { name: card.menu_name(), ..self.tile(card) };
        Group {
            name: shelf.name,
            tiles: shelf.cards.iter().take(shown).map(tile).collect(),
            href: shelf.lister.map(|lister| self.page_path(&lister.id)),
        }
    }

    /// The largest first. A page that is its activity's only one is found through its parent.
    fn directories(&self) -> Vec<Directory> {
        let sizes =
            self.catalogue.activities().map(|it| (it, self.catalogue.of_activity(it).len()));
        let mut sizes: Vec<_> = sizes.filter(|(_, size)| *size > 1).collect();
        sizes.sort_by_key(|(_, size)| std::cmp::Reverse(*size));
        let directory = |(activity, size): (&str, usize)| Directory {
            href: href(&Route::Directory(activity.to_owned(), 1)),
            name: self.directory_name(activity),
            size: self.words.pages(size),
        };
        sizes.into_iter().map(directory).collect()
    }
}
