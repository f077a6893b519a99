//! The site's HTML pages. The templates escape every value but the JSON-LD, which is inert.

mod article;
mod body;
mod home;
mod lists;
mod notices;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::Site;
use super::catalogue::Card;
use super::language::direction;
use super::route::{LinkFile, Route};
use super::words::Words;
use crate::text;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'_').remove(b'-');
const ESCAPED_IN_PATH: &AsciiSet = &ESCAPED.remove(b'/').remove(b'$');

/// What every page has.
struct Frame<'a> {
    site: &'a Site,
    words: &'a Words,
    /// Leads from the page to the site's root.
    root: &'a str,
    app_name: &'a str,
    /// Of the page's content.
    language: &'a str,
    store_url: String,
    heading: String,
    description: String,
    /// A page that has one has a preview for messengers too.
    canonical: Option<String>,
    is_indexed: bool,
    preview: Option<Preview>,
    json_ld: Option<String>,
}

/// The picture that a messenger shows.
struct Preview {
    url: String,
    description: String,
    /// Known for a picture of the page's content.
    size: Option<[u32; 2]>,
}

impl Frame<'_> {
    fn title(&self) -> String {
        match self.heading == self.app_name {
            true => self.heading.clone(),
            false => format!("{} · {}", self.heading, self.app_name),
        }
    }

    /// The language of one of the app's texts.
    fn lang(&self, text: &str) -> &str {
        self.site.catalogue.languages.of_text(text)
    }

    /// Left to itself, a browser sets a text without letters from left to right.
    fn dir(&self, text: &str) -> &'static str {
        if text.contains(char::is_alphabetic) { "auto" } else { self.content_direction() }
    }

    fn content_direction(&self) -> &'static str {
        direction(self.language)
    }

    fn site_direction(&self) -> &'static str {
        direction(&self.site.catalogue.languages.main)
    }

    /// Open Graph has no way to name a language without its region.
    fn locale(&self) -> Option<String> {
        let (language, region) = self.language.split_once('-').filter(|(_, it)| it.len() == 2)?;
        Some(format!("{language}_{}", region.to_uppercase()))
    }
}

/// A page in a list, or a row that leads to none. Its URLs are from the site's root.
#[derive(Default)]
struct Tile<'a> {
    href: Option<String>,
    name: &'a str,
    /// The start of its page's text, which may be cut short.
    summary: &'a str,
    /// The row's own texts, in full.
    details: Vec<String>,
    /// The number of pages under it, and whether it is short-lived.
    remark: String,
    picture: Option<String>,
}

/// A named link.
struct Anchor<'a> {
    href: String,
    name: &'a str,
}

/// The URL of a file, from the site's root.
pub(super) fn href(route: &Route) -> String {
    escaped_path(route.file().trim_end_matches("index.html"))
}

/// A file's path as part of a URL.
pub(crate) fn escaped_path(path: &str) -> String {
    utf8_percent_encode(path, ESCAPED_IN_PATH).to_string()
}

impl Site {
    fn frame<'a>(&'a self, root: &'a str, heading: &str, description: &str) -> Frame<'a> {
        let is_web = |url: &String| url.starts_with("https://") || url.starts_with("http://");
        let store_url = self.app.store_url.clone().filter(is_web).unwrap_or_else(|| {
            let package = utf8_percent_encode(&self.app.package, ESCAPED);
            format!("https://play.google.com/store/apps/details?id={package}")
        });
        Frame {
            site: self,
            words: &self.words,
            root,
            app_name: text::app_name(&self.app),
            language: &self.catalogue.languages.main,
            store_url,
            heading: heading.to_owned(),
            description: description.to_owned(),
            canonical: None,
            is_indexed: false,
            preview: None,
            json_ld: None,
        }
    }

    fn tile<'a>(&self, card: &'a Card) -> Tile<'a> {
        let children = self.catalogue.children(card).len();
        let remarks = [
            (children > 1).then(|| self.words.pages(children)),
            card.short_lived.then(|| self.words.short_lived.clone()),
        ];
        Tile {
            href: Some(self.page_path(&card.id)),
            name: &card.title,
            summary: &card.summary,
            details: Vec::new(),
            remark: remarks.into_iter().flatten().collect::<Vec<_>>().join(" · "),
            picture: card.has_picture().then(|| card.id.url_path() + &LinkFile::Picture(0).name()),
        }
    }

    fn anchor<'a>(&self, card: &'a Card) -> Anchor<'a> {
        Anchor { href: self.page_path(&card.id), name: card.menu_name() }
    }
}
