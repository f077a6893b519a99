//! The JSON API, which `assets/openapi.json` describes.

use std::ops::RangeInclusive;

use droidlink_model::{AppInfo, LinkId, LinkStatus};
use hyper::StatusCode;
use serde_json::json;

use super::reply::{JSON, Reply};
use crate::site::Site;
use crate::{Result, text};

pub(super) const PREFIX: &str = "api/v1/";
const OPEN_API: &str = include_str!("../../assets/openapi.json");
const LIMITS: RangeInclusive<u32> = 1..=200;
const DEFAULT_LIMIT: u32 = 50;

/// The parameters of a request.
pub(super) struct Query(Vec<(String, String)>);

impl Query {
    pub(super) fn parse(query: &str) -> Self {
        Self(form_urlencoded::parse(query.as_bytes()).into_owned().collect())
    }

    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn number(
        &self,
        name: &str,
        range: RangeInclusive<u32>,
        default: u32,
    ) -> Parsed<u32> {
        let Some(text) = self.text(name) else { return Ok(default) };
        text.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
            format!("{name} must be a number from {} to {}", range.start(), range.end())
        })
    }

    pub(super) fn limit(&self) -> Parsed<u32> {
        self.number("limit", LIMITS, DEFAULT_LIMIT)
    }

    /// The text, the offset and the limit of a search.
    pub(super) fn search(&self) -> Parsed<(&str, u32, u32)> {
        let text = self.text("q").ok_or("q, the text to search for, is missing")?;
        Ok((text, self.number("offset", 0..=u32::MAX, 0)?, self.limit()?))
    }
}

/// A value, or what is wrong with the parameters.
pub(super) type Parsed<T> = std::result::Result<T, String>;

enum Call<'a> {
    OpenApi,
    App,
    Links { after: Option<LinkId>, limit: u32 },
    Link(LinkId),
    Templates,
    Search { text: &'a str, offset: u32, limit: u32 },
    Unknown,
}

impl<'a> Call<'a> {
    fn parse(path: &str, query: &'a Query) -> Parsed<Self> {
        Ok(match path {
            "openapi.json" => Self::OpenApi,
            "app" => Self::App,
            "templates" => Self::Templates,
            "links" => {
                let after = query.text("after").map(str::parse).transpose();
                Self::Links {
                    after: after.map_err(|_| "after must be a link's id")?,
                    limit: query.limit()?,
                }
            }
            "search" => {
                let (text, offset, limit) = query.search()?;
                Self::Search { text, offset, limit }
            }
            _ => path
                .strip_prefix("links/")
                .and_then(|id| id.parse().ok())
                .map_or(Self::Unknown, Self::Link),
        })
    }
}

/// What the public may know of an app.
pub(super) fn describe(app: &AppInfo) -> serde_json::Value {
    json!({
        "package": app.package,
        "name": text::app_name(app),
        "version_code": app.version_code,
        "version_name": app.version_name,
        "base_url": app.base(),
    })
}

/// Where the next part of a search's results begins, if there is one.
pub(super) fn next_offset(offset: u32, limit: u32, total: u64) -> Option<u64> {
    Some(u64::from(offset) + u64::from(limit)).filter(|&next| next < total)
}

pub(super) fn health(site: &Site) -> Result<Reply> {
    site.repository.revision()?;
    Ok(Reply::json(&json!({ "status": "ok", "links": site.size() })))
}

/// Answers the call at `path`, which follows [`PREFIX`].
pub(super) fn answer(site: &Site, path: &str, query: &Query) -> Result<Reply> {
    Ok(match Call::parse(path, query) {
        Err(problem) => Reply::error(StatusCode::BAD_REQUEST, &problem),
        Ok(Call::Unknown) => Reply::error(StatusCode::NOT_FOUND, "there is no such route"),
        Ok(Call::OpenApi) => Reply::new(StatusCode::OK, JSON, OPEN_API),
        Ok(Call::App) => {
            let mut app = describe(&site.app);
            app["links"] = site.size().into();
            Reply::json(&app)
        }
        Ok(Call::Links { after, limit }) => {
            let found = site.links_after(after.as_ref(), limit + 1)?;
            let (links, more) = found.split_at(found.len().min(limit as usize));
            let next = links.last().filter(|_| !more.is_empty()).map(|link| &link.id);
            let links: Vec<_> = links.iter().map(|link| site.public(link)).collect();
            Reply::json(&json!({ "total": site.size(), "links": links, "next": next }))
        }
        Ok(Call::Link(id)) => match site.repository.link(&id)? {
            Some(link) if link.is_verified() && !site.is_hidden(&id) => {
                Reply::json(&site.public(&link))
            }
            Some(link) if link.status == LinkStatus::Gone => {
                Reply::error(StatusCode::GONE, "the page is no longer part of the app")
            }
            _ => Reply::error(StatusCode::NOT_FOUND, "there is no such link"),
        },
        Ok(Call::Templates) => {
            let offered = site.templates.iter().filter(|template| template.is_verified());
            let templates: Vec<_> = offered.map(|template| template.listing(&site.base)).collect();
            Reply::json(&json!({ "templates": templates }))
        }
        Ok(Call::Search { text, offset, limit }) => {
            let matches = site.repository.search(text, offset, limit)?;
            let links: Vec<_> = matches.links.iter().map(|link| site.public(link)).collect();
            let next = next_offset(offset, limit, matches.total);
            Reply::json(&json!({ "total": matches.total, "links": links, "next": next }))
        }
    })
}
