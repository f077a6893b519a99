//! A link's page.

use askama::Template;
use droidlink_model::{BaseUrl, Link, LinkId};
use percent_encoding::utf8_percent_encode;
use serde_json::{Value, json};

use super::body::{Body, Part};
use super::{Anchor, ESCAPED, Frame, Preview, Tile, href};
use crate::site::Site;
use crate::site::catalogue::Card;
use crate::site::route::{LinkFile, Route};
use crate::{Result, text};

/// A page's further children are found through the directory.
const MAX_CHILDREN: usize = 300;

#[derive(Template)]
#[template(path = "link.html")]
struct LinkPage<'a> {
    frame: Frame<'a>,
    card: &'a Card,
    /// The link's own folder, from the site's root.
    folder: String,
    /// From the top down.
    ancestors: Vec<Anchor<'a>>,
    parts: Vec<Part<'a>>,
    /// The children that no row of its own leads to.
    tiles: Vec<Tile<'a>>,
    /// The directory that has the rest of them.
    more: Option<String>,
    previous: Option<Anchor<'a>>,
    next: Option<Anchor<'a>>,
    frozen: bool,
    url: String,
    app_url: String,
    alternate_url: String,
    intent_url: String,
}

impl Site {
    pub(crate) fn link_page(&self, link: &Link, card: &Card) -> Result<String> {
        let Body { parts, linked } = Body::of(self, link, card);
        let mut children = self.catalogue.children(card).filter(|it| !linked.contains(&it.id));
        let tiles = children.by_ref().take(MAX_CHILDREN).map(|child| self.tile(child)).collect();
        let more = children.next().map(|it| href(&Route::Directory(it.id.activity().into(), 1)));
        let mut ancestors =
            Vec::from_iter(self.catalogue.ancestors(card).map(|it| self.anchor(it)));
        ancestors.reverse();
        let [previous, next] = self.catalogue.neighbours(card).map(|it| Some(self.anchor(it?)));

        let description = if card.summary.is_empty() { &card.title } else { &card.summary };
        let mut frame = Frame {
            language: self.catalogue.languages.of_text(description),
            canonical: Some(self.page_url(&link.id)),
            is_indexed: card.is_indexed(),
            preview: self.preview(link, card),
            ..self.frame("../../", &card.title, description)
        };
        let package = utf8_percent_encode(&self.app.package, ESCAPED).to_string();
        let address = self.address(&link.id);
        let alternate_url = format!("android-app://{package}/{}/{address}", self.base.scheme());
        frame.json_ld = Some(text::json(&self.json_ld(card, &frame, &ancestors, &alternate_url)));
        let page = LinkPage {
            folder: link.id.url_path(),
            frozen: link.proof.frozen,
            url: self.base.url(&link.id),
            app_url: format!("{}://{address}", BaseUrl::custom_scheme(&package)),
            intent_url: self.intent_url(&link.id, &frame),
            frame,
            card,
            ancestors,
            parts,
            tiles,
            more,
            previous,
            next,
            alternate_url,
        };
        Ok(page.render()?)
    }

    /// The page's own picture, or else its screenshot.
    fn preview(&self, link: &Link, card: &Card) -> Option<Preview> {
        let picture = link.entry.pictures.first().filter(|_| card.has_picture());
        let screenshot = card.has_screenshot.then_some(LinkFile::Screenshot);
        let file = picture.map(|_| LinkFile::Picture(0)).or(screenshot)?;
        let description = picture.map(|it| &it.description).filter(|it| !it.is_empty());
        Some(Preview {
            url: self.base.url(&link.id) + &file.name(),
            description: description.unwrap_or(&card.title).clone(),
            size: picture.map(|picture| [picture.width, picture.height]),
        })
    }

    /// A link's URL after its scheme.
    fn address(&self, id: &LinkId) -> String {
        format!("{}{}/{}", self.base.authority(), self.base.path(), id.url_path())
    }

    /// Opens the app, or else the store.
    pub(super) fn intent_url(&self, id: &LinkId, frame: &Frame) -> String {
        let package = utf8_percent_encode(&self.app.package, ESCAPED).to_string();
        let (address, scheme) = (self.address(id), BaseUrl::custom_scheme(&package));
        let store = utf8_percent_encode(&frame.store_url, ESCAPED);
        format!(
            "intent://{address}#Intent;scheme={scheme};package={package};\
             S.browser_fallback_url={store};end"
        )
    }

    fn json_ld(&self, card: &Card, frame: &Frame, ancestors: &[Anchor], target: &str) -> Value {
        let home = self.url(&Route::Home);
        let above = ancestors.iter().map(|it| (it.name, format!("{home}{}", it.href)));
        let way = [(frame.app_name, home.clone())].into_iter().chain(above);
        let crumb = |((name, url), position): ((&str, String), u32)| json!({ "@type": "ListItem", "position": position, "name": name, "item": url });
        let crumbs = way.chain([(&*card.title, self.page_url(&card.id))]).zip(1..).map(crumb);
        let mut page = json!({
            "@context": "https://schema.org",
            "@type": "WebPage",
            "url": frame.canonical,
            "name": card.title,
            "description": frame.description,
            "inLanguage": frame.language,
            "isPartOf": { "@type": "WebSite", "name": frame.app_name, "url": home },
            "breadcrumb": { "@type": "BreadcrumbList" },
            "potentialAction": { "@type": "ViewAction", "target": target },
        });
        page["breadcrumb"]["itemListElement"] = crumbs.collect();
        if let Some(preview) = &frame.preview {
            page["image"] = preview.url.as_str().into();
        }
        if card.changed_at > 0 {
            page["dateModified"] = text::timestamp(card.changed_at).into();
        }
        page
    }
}
