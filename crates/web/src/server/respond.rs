//! Decides what a request asks for, and answers it.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use droidlink_model::LinkId;
use flate2::Compression;
use flate2::write::GzEncoder;
use http_body_util::channel::Sender;
use http_body_util::{Channel, Either};
use hyper::body::{Body as _, Incoming};
use hyper::http::request::Parts;
use hyper::{Method, Request, StatusCode};
use percent_encoding::percent_decode_str;
use tokio::task::spawn_blocking;

use super::api::{self, Query};
use super::edition::Edition;
use super::portal::{self, Portal};
use super::reply::{Encoding, HTML, Reply, Response, media_type};
use super::{HEALTH, Sites};
use crate::Result;
use crate::site::feed::FeedCursor;
use crate::site::route::{Feed, LinkFile, Route};
use crate::site::{Content, Site};

const WAIT_FOR_REFRESH: Duration = Duration::from_secs(1);

pub(super) async fn respond(
    sites: &Sites,
    request: Request<Incoming>,
    time_limit: Duration,
) -> Response {
    let (request, body) = request.into_parts();
    let outcome = if !matches!(request.method, Method::GET | Method::HEAD) {
        Err(Reply::error(StatusCode::METHOD_NOT_ALLOWED, "only GET and HEAD are allowed"))
    } else if !body.is_end_stream() {
        Err(Reply::error(StatusCode::PAYLOAD_TOO_LARGE, "a request may not have a body"))
    } else {
        match sites {
            Sites::One(editions) => {
                from_site(editions.latest(), request.uri.path(), &request, time_limit).await
            }
            Sites::Many(portal) => from_portal(portal, &request, time_limit).await,
        }
    };
    outcome.unwrap_or_else(|refusal| refusal.into_response(&request.headers))
}

/// A value, or the reply that says why there is none.
type Answered<T> = std::result::Result<T, Reply>;

async fn from_portal(
    portal: &Arc<Portal>,
    request: &Parts,
    time_limit: Duration,
) -> Answered<Response> {
    let (portal, path) = (portal.clone(), request.uri.path().trim_start_matches('/'));
    let Some(within) = path.strip_prefix(portal::APPS) else {
        let (path, query) = (path.to_owned(), Query::parse(request.uri.query().unwrap_or("")));
        let encoding = Encoding::accepted(&request.headers);
        let answer = move || Ok(portal.answer(&path, &query)?.prepared(encoding));
        return Ok(blocking(time_limit, answer).await?.into_response(&request.headers));
    };
    let (name, path) = within.split_at(within.find('/').unwrap_or(within.len()));
    let package = percent_decode_str(name).decode_utf8_lossy().into_owned();
    let app = match portal.at_hand(&package) {
        Some(app) if app.is_due() => {
            // While the repository cannot be read the old edition stays, and `/health` says so.
            let stale = app.clone();
            blocking(WAIT_FOR_REFRESH, move || stale.refresh()).await.ok();
            Some(app)
        }
        Some(app) => Some(app),
        None => blocking(time_limit, move || portal.load(&package)).await?,
    };
    // An app with no verified link has not been published, so not even its name shows.
    match app.map(|app| app.latest()).filter(|edition| edition.site.size() > 0) {
        None => Err(Reply::error(StatusCode::NOT_FOUND, "there is no such app")),
        Some(_) if path.is_empty() => Err(Reply::redirect(&format!("./{name}/"))),
        Some(edition) => from_site(edition, path, request, time_limit).await,
    }
}

/// Answers for `path`, which starts at the site's root.
async fn from_site(
    edition: Arc<Edition>,
    path: &str,
    request: &Parts,
    time_limit: Duration,
) -> Answered<Response> {
    if edition.is_withdrawn.get().is_some() {
        return Err(Reply::error(StatusCode::NOT_FOUND, "there is no such app"));
    }
    let encoding = Encoding::accepted(&request.headers);
    let target = Target::of(&edition.site, path, request.uri.query());
    let key = (target.cache_key(), encoding);
    if let Some(reply) = edition.replies.get(&key) {
        return Ok(reply.into_response(&request.headers));
    }
    let route = Route::parse(&target.file());
    if let Some(Route::Feed(feed)) = route {
        let version = format!("{:?}", edition.created);
        let reply = Reply::new(StatusCode::OK, media_type(&target.path), "");
        let mut response =
            reply.tagged(version.as_bytes(), encoding).into_response(&request.headers);
        if response.status() == StatusCode::OK {
            let (sender, body) = Channel::new(1);
            tokio::spawn(stream(edition, feed, encoding, sender));
            *response.body_mut() = Either::Right(body);
        }
        return Ok(response);
    }
    let is_at_hand = !target.is_item && route.is_some_and(|it| edition.site.at_hand(&it).is_some());
    let render = move || {
        let reply = target.answer(&edition.site)?.prepared(encoding);
        if reply.status == StatusCode::OK && target.path != HEALTH && !target.is_item {
            edition.replies.insert(key, reply.clone());
        }
        Ok(reply)
    };
    // Going to another thread and back takes longer than rendering does.
    let reply = match is_at_hand {
        true => render().map_err(|error| unavailable(&error))?,
        false => blocking(time_limit, render).await?,
    };
    Ok(reply.into_response(&request.headers))
}

/// Does work that reads the repository on a thread that may block.
async fn blocking<T: Send + 'static>(
    time_limit: Duration,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Answered<T> {
    let working = spawn_blocking(work);
    let waiting = working.abort_handle();
    match tokio::time::timeout(time_limit, working).await {
        Ok(Ok(Ok(value))) => Ok(value),
        Ok(Ok(Err(error))) => Err(unavailable(&error)),
        Ok(Err(_)) => Err(Reply::error(StatusCode::INTERNAL_SERVER_ERROR, "the server failed")),
        Err(_) => {
            waiting.abort();
            Err(Reply::error(StatusCode::SERVICE_UNAVAILABLE, "the server is too busy"))
        }
    }
}

fn unavailable(error: &crate::Error) -> Reply {
    // The cause names files, so it is for the operator alone.
    writeln!(io::stderr(), "error: {}", error.to_string().escape_debug()).ok();
    Reply::error(StatusCode::SERVICE_UNAVAILABLE, "the repository cannot be read")
}

/// What a request asks for.
struct Target {
    /// From the site's root, not escaped.
    path: String,
    /// Empty where it makes no difference.
    query: String,
    /// Whether it is in a template's folder, whose URLs are without number and so are not cached.
    is_item: bool,
}

impl Target {
    /// The site stands at the root and also under the base URL's path, so a proxy need not strip it.
    fn of(site: &Site, path: &str, query: Option<&str>) -> Self {
        let within = path.strip_prefix(site.base.path()).filter(|rest| rest.starts_with('/'));
        let path = within.unwrap_or(path);
        let path = percent_decode_str(path.strip_prefix('/').unwrap_or(path)).decode_utf8_lossy();
        // Messengers append parameters to the URLs of links; those must not fill the cache.
        let link = path.rsplit_once('/').and_then(|(id, _)| id.parse::<LinkId>().ok());
        let is_item = link.as_ref().is_some_and(|id| site.template(id).is_some());
        let is_page = link.is_some() || is_named(path.trim_end_matches('/'));
        let query = query.filter(|_| !is_page || is_item).unwrap_or_default();
        Self { query: query.to_owned(), path: path.into_owned(), is_item }
    }

    /// A decoded path may hold a question mark, but no query holds a number sign.
    fn cache_key(&self) -> String {
        [&self.path, "#", &self.query].concat()
    }

    /// The file that it names, which for a folder is its page.
    fn file(&self) -> String {
        let is_folder = self.path.is_empty() || self.path.ends_with('/');
        [self.path.as_str(), if is_folder { "index.html" } else { "" }].concat()
    }

    fn answer(&self, site: &Site) -> Result<Reply> {
        let (path, query) = (self.path.as_str(), Query::parse(&self.query));
        if path == HEALTH {
            return api::health(site);
        }
        if let Some(call) = path.strip_prefix(api::PREFIX) {
            return api::answer(site, call, &query);
        }
        if let Some(location) = self.redirect(site) {
            return Ok(Reply::redirect(&location));
        }
        let file = self.file();
        let content = match Route::parse(&file) {
            Some(Route::Search) => {
                let page = query.number("page", 1..=u32::MAX, 1).unwrap_or(1);
                Some(site.search_page(Some((query.text("q").unwrap_or_default(), page)))?).into()
            }
            Some(Route::Link(id, LinkFile::Page)) if self.is_item => {
                let template = site.template(&id);
                match template.map(|it| site.page_of_item(it, &self.query)).transpose()?.flatten() {
                    Some(page) => {
                        return Ok(Reply::redirect(&format!("../../{}", site.page_path(&page))));
                    }
                    None => site.render(&Route::Link(id, LinkFile::Page))?,
                }
            }
            Some(Route::NotFound) | None => Content::Missing,
            Some(route) => site.render(&route)?,
        };
        Ok(match content {
            Content::Found(body) => Reply::new(StatusCode::OK, media_type(&file), body),
            Content::Gone(page) => Reply::new(StatusCode::GONE, HTML, page.unwrap_or_default()),
            Content::Missing => Reply::new(StatusCode::NOT_FOUND, HTML, site.not_found()?),
        })
    }

    /// Takes `ACTIVITY?HASH`, and a folder that lacks its final slash, to the published form.
    fn redirect(&self, site: &Site) -> Option<String> {
        let path = self.path.as_str();
        let activity = path.strip_suffix('/').unwrap_or(path);
        let hash = self.query.split(['&', '?', '=']).next().unwrap_or_default();
        if let Ok(id) = format!("{activity}/{hash}").parse::<LinkId>() {
            return Some(if path == activity { id.url_path() } else { format!("{hash}/") });
        }
        let is_folder = path.parse::<LinkId>().is_ok()
            || is_named(path)
            || site.directory_pages(path) > 0
            || Some(path) == site.base.path().strip_prefix('/').filter(|base| !base.is_empty());
        let name = path.rsplit('/').next().filter(|_| is_folder)?;
        let is_item = path.parse().is_ok_and(|id| site.template(&id).is_some());
        let values = if is_item { format!("?{}", self.query) } else { String::new() };
        Some(format!("./{}/{values}", crate::site::escaped_path(name)))
    }
}

/// Whether `folder` is a readable address.
fn is_named(folder: &str) -> bool {
    matches!(Route::parse(&format!("{folder}/index.html")), Some(Route::Named(_)))
}

/// Sends a feed part by part, as fast as the client reads it.
async fn stream(
    edition: Arc<Edition>,
    feed: Feed,
    encoding: Encoding,
    mut sender: Sender<Bytes, io::Error>,
) {
    let mut stream = FeedStream {
        site: edition.site.clone(),
        cursor: FeedCursor::start(feed),
        encoder: (encoding == Encoding::Gzip)
            .then(|| GzEncoder::new(Vec::new(), Compression::fast())),
    };
    // A slow reader must not keep an old edition's cache alive.
    drop(edition);
    loop {
        let part;
        (part, stream) = match spawn_blocking(move || (stream.next_part(), stream)).await {
            Ok(outcome) => outcome,
            Err(error) => return sender.abort(error.into()),
        };
        match part {
            Ok(Some(part)) if sender.send_data(part.clone()).await.is_ok() => {}
            Ok(_) => return,
            // Breaking the connection tells the client that the feed is not whole.
            Err(error) => return sender.abort(error),
        }
    }
}

struct FeedStream {
    site: Site,
    cursor: FeedCursor,
    encoder: Option<GzEncoder<Vec<u8>>>,
}

impl FeedStream {
    fn next_part(&mut self) -> io::Result<Option<Bytes>> {
        let part = self.site.feed(&mut self.cursor).map_err(io::Error::other)?;
        let part = match (part, &mut self.encoder) {
            (part, None) => part,
            (Some(part), Some(encoder)) => {
                encoder.write_all(&part)?;
                Some(std::mem::take(encoder.get_mut()))
            }
            (None, encoder) => encoder.take().map(GzEncoder::finish).transpose()?,
        };
        Ok(part.map(Bytes::from))
    }
}
