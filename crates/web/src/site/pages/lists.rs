//! Directories and search results.

use askama::Template;
use droidlink_model::shorten;
use percent_encoding::utf8_percent_encode;

use super::{ESCAPED, Frame, Tile, href};
use crate::Result;
use crate::site::Site;
use crate::site::route::Route;

const RESULTS_PER_PAGE: u32 = 20;
const LINKS_PER_DIRECTORY_PAGE: usize = 48;
/// A directory is named after so many of its first pages.
const PAGES_THAT_NAME: usize = 200;
const NAME_CHARS: usize = 30;

#[derive(Default)]
struct Pager {
    previous: Option<String>,
    next: Option<String>,
    place: String,
}

#[derive(Template)]
#[template(path = "directory.html")]
struct DirectoryPage<'a> {
    frame: Frame<'a>,
    name: String,
    size: String,
    tiles: Vec<Tile<'a>>,
    pager: Pager,
}

#[derive(Template)]
#[template(path = "search.html")]
struct SearchPage<'a> {
    frame: Frame<'a>,
    /// Whether the browser does the searching.
    is_static: bool,
    query: &'a str,
    outcome: String,
    tiles: Vec<Tile<'a>>,
    pager: Pager,
}

impl Site {
    fn pager(&self, page: u32, pages: u32, href: impl Fn(u32) -> String) -> Pager {
        Pager {
            previous: (page > 1).then(|| href(page - 1)),
            next: (page < pages).then(|| href(page + 1)),
            place: self.words.page_of(page, pages),
        }
    }

    /// How many pages an activity's directory has.
    pub(crate) fn directory_pages(&self, activity: &str) -> u32 {
        self.catalogue.of_activity(activity).len().div_ceil(LINKS_PER_DIRECTORY_PAGE) as u32
    }

    /// The name of the page that lists most of an activity's pages, or else their first titles.
    pub(super) fn directory_name(&self, activity: &str) -> String {
        let cards = self.catalogue.of_activity(activity).take(PAGES_THAT_NAME);
        let mut listers = Vec::from_iter(cards.clone().filter_map(|it| self.catalogue.parent(it)));
        listers.sort_by_key(|lister| &lister.id);
        let mut runs = listers.chunk_by(|a, b| a.id == b.id);
        match (runs.find(|run| run.len() * 2 > cards.len()), &Vec::from_iter(cards.take(2))[..]) {
            (_, []) => self.words.all_pages.clone(),
            (_, [only]) => only.title.clone(),
            (Some(run), _) => run[0].menu_name().to_owned(),
            (None, [first, second, ..]) => {
                let [first, second] = [first, second].map(|it| shorten(&it.title, NAME_CHARS));
                format!("{first} / {second} / …")
            }
        }
    }

    /// It repeats what other pages list, so search engines are only asked to follow it.
    pub(crate) fn directory(&self, activity: &str, page: u32) -> Result<String> {
        let cards = self.catalogue.of_activity(activity);
        let (name, size) = (self.directory_name(activity), self.words.pages(cards.len()));
        let route = |page| Route::Directory(activity.to_owned(), page);
        let canonical = (cards.len() > 0).then(|| self.url(&route(page)));
        let cards = cards.skip((page as usize - 1) * LINKS_PER_DIRECTORY_PAGE);
        let page = DirectoryPage {
            frame: Frame { canonical, ..self.frame("../", &name, &format!("{name}: {size}")) },
            tiles: cards.take(LINKS_PER_DIRECTORY_PAGE).map(|card| self.tile(card)).collect(),
            pager: self.pager(page, self.directory_pages(activity), |page| href(&route(page))),
            name,
            size,
        };
        Ok(page.render()?)
    }

    /// A page, counted from 1, of a query's results; or the page that searches in the browser.
    pub(crate) fn search_page(&self, search: Option<(&str, u32)>) -> Result<String> {
        let mut page = SearchPage {
            frame: self.frame("./", &self.words.search, &self.words.search_hint),
            is_static: search.is_none(),
            query: "",
            outcome: String::new(),
            tiles: Vec::new(),
            pager: Pager::default(),
        };
        if let Some((query, number)) = search.filter(|(query, _)| !query.trim().is_empty()) {
            let offset = (number - 1).saturating_mul(RESULTS_PER_PAGE);
            let matches = self.repository.search(query, offset, RESULTS_PER_PAGE)?;
            let pages = matches.total.div_ceil(RESULTS_PER_PAGE.into()) as u32;
            let escaped = utf8_percent_encode(query, ESCAPED);
            let cards = matches.links.iter().filter_map(|link| self.catalogue.card(&link.id));
            page.query = query;
            page.outcome = self.words.found(matches.total);
            page.tiles = cards.map(|card| self.tile(card)).collect();
            page.pager = self.pager(number, pages, |n| format!("search.html?q={escaped}&page={n}"));
        }
        Ok(page.render()?)
    }
}
