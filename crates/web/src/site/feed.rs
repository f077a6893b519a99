//! Links as third parties get them: in feeds, and from the API.

use droidlink_model::{AppInfo, BaseUrl, Link, LinkId};
use serde::Serialize;

use super::Site;
use super::route::{Feed, LinkFile};
use crate::{Result, text};

const LINKS_PER_PART: u32 = 256;
const CSV_HEADER: &str = "id,url,activity,title,abstract,text,screenshot,changed_at\r\n";

/// What the public may know of a link.
#[derive(Serialize)]
pub(crate) struct PublicLink<'a> {
    id: &'a LinkId,
    url: String,
    activity: &'a str,
    title: String,
    #[serde(rename = "abstract")]
    summary: &'a str,
    text: &'a str,
    screenshot: Option<String>,
    changed_at: String,
    short_lived: bool,
    frozen: bool,
}

impl<'a> PublicLink<'a> {
    pub(crate) fn of(app: &AppInfo, base: &BaseUrl, link: &'a Link) -> Self {
        Self {
            id: &link.id,
            url: base.url(&link.id),
            activity: link.id.activity(),
            title: text::public_title(app, link),
            summary: &link.entry.summary,
            text: &link.entry.text,
            screenshot: screenshot_url(base, link),
            changed_at: text::timestamp(link.changed_at),
            short_lived: link.proof.short_lived,
            frozen: link.proof.frozen,
        }
    }

    fn csv_row(&self) -> String {
        let screenshot = self.screenshot.as_deref().unwrap_or_default();
        let Self { id, url, activity, title, summary, text, changed_at, .. } = self;
        let cells: [&str; 8] =
            [&id.to_string(), url, activity, title, summary, text, screenshot, changed_at];
        cells.map(csv_cell).join(",") + "\r\n"
    }
}

fn screenshot_url(base: &BaseUrl, link: &Link) -> Option<String> {
    link.entry.screenshot.is_some().then(|| base.url(&link.id) + &LinkFile::Screenshot.name())
}

/// A quoted cell. An apostrophe keeps a spreadsheet from taking it for a formula.
fn csv_cell(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() && c != '\n', " ").replace('"', "\"\"");
    let formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    format!("\"{}{text}\"", if formula { "'" } else { "" })
}

/// A place in a feed.
pub(crate) struct FeedCursor {
    feed: Feed,
    after: Option<LinkId>,
    ended: bool,
}

impl FeedCursor {
    pub(crate) fn start(feed: Feed) -> Self {
        Self { feed, after: None, ended: false }
    }
}

impl Site {
    pub(crate) fn public<'a>(&self, link: &'a Link) -> PublicLink<'a> {
        PublicLink::of(&self.app, &self.base, link)
    }

    /// Up to `limit` public links, by id, that come after the id `after`.
    pub(crate) fn links_after(&self, after: Option<&LinkId>, limit: u32) -> Result<Vec<Link>> {
        let (mut links, mut after) = (Vec::new(), after.cloned());
        loop {
            let wanted = limit - links.len() as u32;
            let read = self.repository.verified_after(after.as_ref(), wanted)?;
            let has_ended = read.len() < wanted as usize;
            after = read.last().map(|link| link.id.clone());
            links.extend(read.into_iter().filter(|link| !self.is_hidden(&link.id)));
            if has_ended || links.len() == limit as usize {
                return Ok(links);
            }
        }
    }

    /// The next part of a feed, or `None` at its end.
    pub(crate) fn feed(&self, cursor: &mut FeedCursor) -> Result<Option<Vec<u8>>> {
        if cursor.ended {
            return Ok(None);
        }
        let links = self.links_after(cursor.after.as_ref(), LINKS_PER_PART)?;
        let mut part = String::new();
        if cursor.feed == Feed::Csv && cursor.after.is_none() {
            part += CSV_HEADER;
        }
        for link in &links {
            part += &match cursor.feed {
                Feed::JsonLines => text::json(&self.public(link)) + "\n",
                Feed::Csv => self.public(link).csv_row(),
            };
        }
        cursor.ended = links.len() < LINKS_PER_PART as usize;
        cursor.after = links.last().map(|link| link.id.clone());
        Ok(Some(part.into_bytes()))
    }
}
