//! Every app of a shared repository: a list, one search across them, and each one's site.

use std::sync::Arc;

use askama::Template;
use droidlink_model::{AppInfo, Link};
use droidlink_repository::SharedRepository;
use hyper::StatusCode;
use quick_cache::sync::Cache;
use serde_json::json;

use super::api::{self, Parsed, Query};
use super::edition::Editions;
use super::reply::{HTML, Reply, media_type};
use super::{HEALTH, ServeOptions};
use crate::site::feed::PublicLink;
use crate::site::words::Words;
use crate::site::{self, escaped_path, route};
use crate::{Result, text, theme};

/// An app's site stands under this, and its package name.
pub(super) const APPS: &str = "apps/";
/// The cache is divided among this many apps, those that are asked for most.
const APPS_IN_MEMORY: usize = 128;
const APPS_PER_PAGE: u32 = 100;
const RESULTS_PER_PAGE: u32 = 20;

pub(super) struct Portal {
    shared: SharedRepository,
    apps: Cache<String, Arc<Editions>>,
    options: ServeOptions<'static>,
    words: Words,
}

#[derive(Default, Template)]
#[template(path = "portal.html")]
struct Page<'a> {
    heading: &'a str,
    query: &'a str,
    outcome: String,
    rows: Vec<Row>,
    previous: Option<String>,
    next: Option<String>,
}

struct Row {
    href: String,
    title: String,
    detail: String,
}

impl Portal {
    pub(super) fn new(shared: &SharedRepository, options: &ServeOptions) -> Self {
        let ServeOptions { address, cache_bytes, time_limit, .. } = *options;
        let cache_bytes = cache_bytes / APPS_IN_MEMORY as u64;
        // No one key is right for every app, so records come from the repository.
        let options = ServeOptions { address, record_key: None, cache_bytes, time_limit };
        Self {
            shared: shared.clone(),
            apps: Cache::new(APPS_IN_MEMORY),
            options,
            words: Words::of("en"),
        }
    }

    /// An app's site, if that is in memory. Nothing follows the repository for it, as there may
    /// be thousands: requests refresh it.
    pub(super) fn at_hand(&self, package: &str) -> Option<Arc<Editions>> {
        self.apps.get(package)
    }

    /// Reads an app's site into memory.
    pub(super) fn load(&self, package: &str) -> Result<Option<Arc<Editions>>> {
        let Some(repository) = self.shared.app(package)? else { return Ok(None) };
        let app = Arc::new(Editions::new(&repository, &self.options)?);
        self.apps.insert(package.to_owned(), app.clone());
        Ok(Some(app))
    }

    /// Answers for a path outside the apps' sites.
    pub(super) fn answer(&self, path: &str, query: &Query) -> Result<Reply> {
        let call = |reply: Parsed<Result<Reply>>| {
            reply.unwrap_or_else(|problem| Ok(Reply::error(StatusCode::BAD_REQUEST, &problem)))
        };
        match (path, path.strip_prefix(api::PREFIX)) {
            ("" | "index.html", _) => self.apps_page(query.text("after").unwrap_or_default()),
            ("search.html", _) => {
                let page = query.number("page", 1..=u32::MAX, 1).unwrap_or(1);
                self.search_page(query.text("q").unwrap_or_default(), page)
            }
            (route::STYLE, _) => {
                let style = theme::style_sheet(None, site::RULES);
                Ok(Reply::new(StatusCode::OK, media_type(path), style))
            }
            (HEALTH, _) => {
                self.shared.published_after("", 1)?;
                Ok(Reply::json(&json!({ "status": "ok" })))
            }
            (_, Some("apps")) => {
                let after = query.text("after").unwrap_or_default();
                call(query.limit().map(|limit| self.apps_call(after, limit)))
            }
            (_, Some("search")) => call(
                query.search().map(|(text, offset, limit)| self.search_call(text, offset, limit)),
            ),
            _ => Ok(Reply::error(StatusCode::NOT_FOUND, "there is no such route")),
        }
    }

    /// Some apps, and the package name after which the next are found.
    fn apps_after(&self, after: &str, limit: u32) -> Result<(Vec<AppInfo>, Option<String>)> {
        let mut apps = self.shared.published_after(after, limit + 1)?;
        let has_more = apps.len() > limit as usize;
        apps.truncate(limit as usize);
        let next = apps.last().filter(|_| has_more).map(|app| app.package.clone());
        Ok((apps, next))
    }

    fn apps_call(&self, after: &str, limit: u32) -> Result<Reply> {
        let (apps, next) = self.apps_after(after, limit)?;
        let apps: Vec<_> = apps.iter().map(api::describe).collect();
        Ok(Reply::json(&json!({ "apps": apps, "next": next })))
    }

    fn search_call(&self, text: &str, offset: u32, limit: u32) -> Result<Reply> {
        let hits = self.shared.search(text, offset, limit)?;
        let describe = |(app, link): &(AppInfo, Link)| {
            let mut described = json!(PublicLink::of(app, &app.base(), link));
            described["package"] = json!(app.package);
            described["app"] = json!(text::app_name(app));
            described
        };
        let links: Vec<_> = hits.links.iter().map(describe).collect();
        let next = api::next_offset(offset, limit, hits.total);
        Ok(Reply::json(&json!({ "total": hits.total, "links": links, "next": next })))
    }

    fn apps_page(&self, after: &str) -> Result<Reply> {
        let (apps, next) = self.apps_after(after, APPS_PER_PAGE)?;
        let row = |app: &AppInfo| Row {
            href: home(app),
            title: text::app_name(app).to_owned(),
            detail: app.package.clone(),
        };
        html(&Page {
            heading: "Apps",
            rows: apps.iter().map(row).collect(),
            next: next.map(|after| format!("./?after={}", escaped_path(&after))),
            ..Page::default()
        })
    }

    fn search_page(&self, query: &str, number: u32) -> Result<Reply> {
        let mut page = Page { heading: "Search", query, ..Page::default() };
        if !query.trim().is_empty() {
            let offset = (number - 1).saturating_mul(RESULTS_PER_PAGE);
            let hits = self.shared.search(query, offset, RESULTS_PER_PAGE)?;
            let row = |(app, link): &(AppInfo, Link)| Row {
                href: home(app) + &link.id.url_path(),
                title: text::public_title(app, link),
                detail: match self
                    .words
                    .teaser(&link.entry.summary, link.proof.short_lived)
                    .as_str()
                {
                    "" => text::app_name(app).to_owned(),
                    summary => format!("{} · {summary}", text::app_name(app)),
                },
            };
            let href = |number| format!("search.html?q={}&page={number}", escaped_path(query));
            page.outcome = self.words.found(hits.total);
            page.rows = hits.links.iter().map(row).collect();
            page.previous = (number > 1).then(|| href(number - 1));
            page.next =
                api::next_offset(offset, RESULTS_PER_PAGE, hits.total).map(|_| href(number + 1));
        }
        html(&page)
    }
}

fn home(app: &AppInfo) -> String {
    format!("{APPS}{}/", escaped_path(&app.package))
}

fn html(page: &Page) -> Result<Reply> {
    Ok(Reply::new(StatusCode::OK, HTML, page.render()?))
}
