//! The site's HTML pages. The templates escape every value but the JSON-LD, which is inert.

use std::collections::HashSet;

use askama::Template;
use droidlink_model::{BaseUrl, Link, LinkId};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::json;

use super::Site;
use super::route::Route;
use crate::{Result, text};

const RESULTS_PER_PAGE: u32 = 20;
const LINKS_PER_DIRECTORY_PAGE: u32 = 48;
/// A page's further children are found through the directory.
const MAX_CHILDREN: u32 = 300;
const MAX_FEATURED: u32 = 12;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'_').remove(b'-');
const ESCAPED_IN_PATH: &AsciiSet = &ESCAPED.remove(b'/').remove(b'$');

/// What every page has.
struct Frame<'a> {
    /// Leads from the page to the site's root.
    root: String,
    app_name: &'a str,
    /// Of the app's text; empty if it is not known.
    language: &'a str,
    has_icon: bool,
    store_url: String,
    title: String,
    description: String,
    /// A page without one is kept from search engines.
    canonical: Option<String>,
}

/// A link in a list.
struct Card {
    /// From the site's root.
    href: String,
    title: String,
    summary: String,
    has_screenshot: bool,
    short_lived: bool,
    frozen: bool,
}

impl Card {
    fn of(link: &Link) -> Self {
        let title = text::title(link);
        let summary = if link.entry.summary == title { "" } else { &link.entry.summary };
        Self {
            href: link.id.url_path(),
            summary: summary.to_owned(),
            title,
            has_screenshot: link.entry.screenshot.is_some(),
            short_lived: link.proof.short_lived,
            frozen: link.proof.frozen,
        }
    }

    fn all(links: &[Link]) -> Vec<Self> {
        links.iter().map(Self::of).collect()
    }
}

/// An activity, in the list of them.
struct Section {
    href: String,
    name: String,
    size: String,
}

#[derive(Default)]
struct Pager {
    previous: Option<String>,
    next: Option<String>,
    place: String,
}

impl Pager {
    fn new(page: u32, pages: u32, href: impl Fn(u32) -> String) -> Self {
        Self {
            previous: (page > 1).then(|| href(page - 1)),
            next: (page < pages).then(|| href(page + 1)),
            place: format!("Page {page} of {pages}"),
        }
    }
}

#[derive(Template)]
#[template(path = "home.html")]
struct HomePage<'a> {
    frame: Frame<'a>,
    /// The app's own home page.
    first: Option<Card>,
    cards: Vec<Card>,
    has_more_cards: bool,
    sections: Vec<Section>,
}

#[derive(Template)]
#[template(path = "link.html")]
struct LinkPage<'a> {
    frame: Frame<'a>,
    card: Card,
    paragraphs: Vec<&'a str>,
    parent: Option<Card>,
    cards: Vec<Card>,
    has_more_children: bool,
    package: &'a str,
    url: String,
    screenshot_url: Option<String>,
    app_url: String,
    alternate_url: String,
    intent_url: String,
    json_ld: String,
}

#[derive(Template)]
#[template(path = "item.html")]
struct ItemPage<'a> {
    frame: Frame<'a>,
    intent_url: String,
}

#[derive(Template)]
#[template(path = "directory.html")]
struct DirectoryPage<'a> {
    frame: Frame<'a>,
    name: String,
    size: String,
    cards: Vec<Card>,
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
    cards: Vec<Card>,
    pager: Pager,
}

#[derive(Template)]
#[template(path = "notice.html")]
struct Notice<'a> {
    frame: Frame<'a>,
    heading: &'a str,
}

/// The URL of a file, from the site's root.
pub(super) fn href(route: &Route) -> String {
    escaped_path(route.file().trim_end_matches("index.html"))
}

/// A file's path as part of a URL.
pub(crate) fn escaped_path(path: &str) -> String {
    utf8_percent_encode(path, ESCAPED_IN_PATH).to_string()
}

/// The lines of a page's text, less those that its header and its list of children show already.
fn paragraphs<'a>(text: &'a str, app_name: &str, page: &Card, children: &[Card]) -> Vec<&'a str> {
    let titles = children.iter().chain([page]).map(|card| card.title.as_str());
    let shown: HashSet<&str> = titles.chain([app_name, ""]).collect();
    let lines = text.lines().map(str::trim).filter(|line| !shown.contains(line));
    // Further down, the abstract's line stays: the text would not read well without it.
    lines.skip_while(|line| *line == page.summary).collect()
}

impl Site {
    fn frame(&self, root: &str, heading: &str, description: &str) -> Frame<'_> {
        let app_name = text::app_name(&self.app);
        let is_web = |url: &String| url.starts_with("https://") || url.starts_with("http://");
        let store_url = self.app.store_url.clone().filter(is_web).unwrap_or_else(|| {
            let package = utf8_percent_encode(&self.app.package, ESCAPED);
            format!("https://play.google.com/store/apps/details?id={package}")
        });
        Frame {
            root: root.to_owned(),
            app_name,
            language: self.app.language.as_deref().unwrap_or_default(),
            has_icon: self.icon.is_some(),
            store_url,
            title: if heading == app_name {
                heading.into()
            } else {
                format!("{heading} · {app_name}")
            },
            description: description.to_owned(),
            canonical: None,
        }
    }

    pub(super) fn home(&self) -> Result<String> {
        let name = text::app_name(&self.app);
        let size = text::counted(self.size().into(), "page");
        let description = format!("{size} to read here or open straight in the app.");
        let mut featured = self.repository.verified_children(None, MAX_FEATURED + 1)?;
        let first = featured.first().is_some_and(|link| link.steps.is_empty());
        let first = first.then(|| featured.remove(0));
        if let Some(first) = &first {
            featured.extend(self.repository.verified_children(Some(&first.id), MAX_FEATURED + 1)?);
        }
        let has_more_cards = featured.len() > MAX_FEATURED as usize;
        featured.truncate(MAX_FEATURED as usize);
        let canonical = Some(self.url(&Route::Home));
        let page = HomePage {
            frame: Frame { canonical, ..self.frame("./", name, &description) },
            first: first.as_ref().map(Card::of),
            cards: Card::all(&featured),
            has_more_cards,
            sections: self.section_list()?,
        };
        Ok(page.render()?)
    }

    /// The largest first. An activity with a single page goes by that page's title and leads to it.
    fn section_list(&self) -> Result<Vec<Section>> {
        let mut counts: Vec<_> = self.sections.iter().collect();
        counts.sort_by_key(|(_, count)| std::cmp::Reverse(count));
        let mut sections = Vec::new();
        for (activity, count) in counts {
            let only = match count {
                1 => self.repository.verified_in(activity, 0, 1)?.pop(),
                _ => None,
            };
            sections.push(match only {
                Some(link) => Section {
                    href: link.id.url_path(),
                    name: text::title(&link),
                    size: String::new(),
                },
                None => Section {
                    href: href(&Route::Directory(activity.clone(), 1)),
                    name: text::section_name(activity),
                    size: text::counted((*count).into(), "page"),
                },
            });
        }
        Ok(sections)
    }

    pub(super) fn link_page(&self, link: &Link) -> Result<String> {
        let card = Card::of(link);
        let parent = link.parent.as_ref().map(|id| self.repository.link(id)).transpose()?;
        let children = self.repository.verified_children(Some(&link.id), MAX_CHILDREN + 1)?;
        let has_more_children = children.len() > MAX_CHILDREN as usize;
        let cards = Card::all(&children[..children.len() - usize::from(has_more_children)]);

        let url = self.base.url(&link.id);
        let description = if card.summary.is_empty() { &card.title } else { &card.summary };
        let frame = Frame {
            canonical: Some(url.clone()),
            ..self.frame("../../", &card.title, description)
        };
        let package = utf8_percent_encode(&self.app.package, ESCAPED).to_string();
        let scheme = BaseUrl::custom_scheme(&package);
        let address = self.address(&link.id);
        let alternate_url = format!("android-app://{package}/{}/{address}", self.base.scheme());
        let page = LinkPage {
            paragraphs: paragraphs(&link.entry.text, frame.app_name, &card, &cards),
            parent: parent.flatten().filter(Link::is_verified).as_ref().map(Card::of),
            cards,
            has_more_children,
            package: &self.app.package,
            screenshot_url: self.screenshot_url(link),
            app_url: format!("{scheme}://{address}"),
            intent_url: self.intent_url(&link.id, &frame),
            json_ld: self.json_ld(link, &frame, &alternate_url),
            alternate_url,
            url,
            frame,
            card,
        };
        Ok(page.render()?)
    }

    /// Stands for every item of a template. The script adds the URL's query to its button.
    pub(super) fn item_page(&self, id: &LinkId) -> Result<String> {
        let name = text::app_name(&self.app);
        let frame =
            self.frame("../../", name, &format!("Open it in {name}, or get the app first."));
        Ok(ItemPage { intent_url: self.intent_url(id, &frame), frame }.render()?)
    }

    /// A link's URL after its scheme.
    fn address(&self, id: &LinkId) -> String {
        format!("{}{}/{}", self.base.authority(), self.base.path(), id.url_path())
    }

    /// Opens the app, or else the store.
    fn intent_url(&self, id: &LinkId, frame: &Frame) -> String {
        let package = utf8_percent_encode(&self.app.package, ESCAPED).to_string();
        let (address, scheme) = (self.address(id), BaseUrl::custom_scheme(&package));
        let store = utf8_percent_encode(&frame.store_url, ESCAPED);
        format!(
            "intent://{address}#Intent;scheme={scheme};package={package};\
             S.browser_fallback_url={store};end"
        )
    }

    fn json_ld(&self, link: &Link, frame: &Frame, target: &str) -> String {
        let mut page = json!({
            "@context": "https://schema.org",
            "@type": "WebPage",
            "url": frame.canonical,
            "name": text::title(link),
            "description": frame.description,
            "isPartOf": { "@type": "WebSite", "name": frame.app_name, "url": self.url(&Route::Home) },
            "potentialAction": { "@type": "ViewAction", "target": target },
        });
        let optional = [
            ("image", self.screenshot_url(link)),
            ("inLanguage", self.app.language.clone()),
            ("dateModified", (link.changed_at > 0).then(|| text::timestamp(link.changed_at))),
        ];
        for (property, value) in optional {
            if let Some(value) = value {
                page[property] = value.into();
            }
        }
        text::json(&page)
    }

    fn section_size(&self, activity: &str) -> u32 {
        self.sections.iter().find(|(name, _)| name == activity).map_or(0, |(_, count)| *count)
    }

    /// How many pages an activity's directory has.
    pub(crate) fn directory_pages(&self, activity: &str) -> u32 {
        self.section_size(activity).div_ceil(LINKS_PER_DIRECTORY_PAGE)
    }

    pub(crate) fn directory(&self, activity: &str, page: u32) -> Result<String> {
        let offset = (page - 1) * LINKS_PER_DIRECTORY_PAGE;
        let links = self.repository.verified_in(activity, offset, LINKS_PER_DIRECTORY_PAGE)?;
        let route = |page| Route::Directory(activity.to_owned(), page);
        let name = text::section_name(activity);
        let size = text::counted(self.section_size(activity).into(), "page");
        let heading = if page == 1 { name.clone() } else { format!("{name}, page {page}") };
        let description = format!("{name}: {size} of {}.", text::app_name(&self.app));
        let canonical = (!links.is_empty()).then(|| self.url(&route(page)));
        let page = DirectoryPage {
            frame: Frame { canonical, ..self.frame("../", &heading, &description) },
            cards: Card::all(&links),
            pager: Pager::new(page, self.directory_pages(activity), |page| href(&route(page))),
            name,
            size,
        };
        Ok(page.render()?)
    }

    /// A page, counted from 1, of a query's results; or the page that searches in the browser.
    pub(crate) fn search_page(&self, search: Option<(&str, u32)>) -> Result<String> {
        let mut page = SearchPage {
            frame: self.frame("./", "Search", "Search every page of the app."),
            is_static: search.is_none(),
            query: "",
            outcome: String::new(),
            cards: Vec::new(),
            pager: Pager::default(),
        };
        if let Some((query, number)) = search.filter(|(query, _)| !query.trim().is_empty()) {
            let offset = (number - 1).saturating_mul(RESULTS_PER_PAGE);
            let matches = self.repository.search(query, offset, RESULTS_PER_PAGE)?;
            let pages = matches.total.div_ceil(RESULTS_PER_PAGE.into()) as u32;
            let escaped = utf8_percent_encode(query, ESCAPED);
            page.query = query;
            page.outcome = format!("{} found", text::counted(matches.total, "page"));
            page.cards = Card::all(&matches.links);
            page.pager = Pager::new(number, pages, |n| format!("search.html?q={escaped}&page={n}"));
        }
        Ok(page.render()?)
    }

    /// Says nothing of what the page held, which may be why it was removed.
    pub(super) fn gone(&self) -> Result<String> {
        self.notice("../../", "This page is gone", "It is no longer part of the app.")
    }

    /// A host shows this page at any depth, so it alone cannot use relative URLs.
    pub(crate) fn not_found(&self) -> Result<String> {
        let root = format!("{}/", self.base.path());
        self.notice(&root, "There is no such page", "The link may be mistyped or cut short.")
    }

    fn notice(&self, root: &str, heading: &str, explanation: &str) -> Result<String> {
        Ok(Notice { frame: self.frame(root, heading, explanation), heading }.render()?)
    }
}
