//! Answers, and their form in HTTP.

use std::io::{self, Write};

use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use http_body_util::{Channel, Either, Full};
use hyper::StatusCode;
use hyper::header::{self, HeaderMap, HeaderValue};
use serde_json::json;

use crate::text;

pub(super) type Body = Either<Full<Bytes>, Channel<Bytes, io::Error>>;
pub(super) type Response = hyper::Response<Body>;

pub(super) const HTML: &str = "text/html; charset=utf-8";
pub(super) const JSON: &str = "application/json";
const PNG: &str = "image/png";
const JPEG: &str = "image/jpeg";
/// Below this, compression saves less than it costs.
const MIN_COMPRESSED: usize = 1024;
const POLICY: &str = "default-src 'self'; img-src 'self' data:; base-uri 'none'";

/// The media type of a file of the site.
pub(super) fn media_type(file: &str) -> &'static str {
    match file.rsplit('.').next() {
        Some("html") => HTML,
        Some("json") => JSON,
        Some("png") => PNG,
        Some("jpg") => JPEG,
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("csv") => "text/csv; charset=utf-8",
        Some("txt") => "text/plain; charset=utf-8",
        Some("jsonl") => "application/jsonl",
        Some("xml") => "application/xml",
        Some("svg") => "image/svg+xml",
        _ => "application/octet-stream",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Encoding {
    Plain,
    Gzip,
}

impl Encoding {
    pub(super) fn accepted(request: &HeaderMap) -> Self {
        let allows_gzip = |item: &str| {
            let (name, quality) = item.split_once(';').unwrap_or((item, ""));
            let refused = quality.trim().strip_prefix("q=").is_some_and(|q| q.parse() == Ok(0.0));
            name.trim().eq_ignore_ascii_case("gzip") && !refused
        };
        if items(request, header::ACCEPT_ENCODING).any(allows_gzip) {
            Self::Gzip
        } else {
            Self::Plain
        }
    }
}

/// The comma-separated items of a header.
fn items(headers: &HeaderMap, name: header::HeaderName) -> impl Iterator<Item = &str> {
    let values = headers.get_all(name).into_iter().filter_map(|value| value.to_str().ok());
    values.flat_map(|value| value.split(',')).map(str::trim)
}

/// An answer that is cheap to clone.
#[derive(Clone)]
pub(super) struct Reply {
    pub status: StatusCode,
    media_type: &'static str,
    body: Bytes,
    encoding: Encoding,
    etag: Option<HeaderValue>,
    location: Option<HeaderValue>,
}

impl Reply {
    pub(super) fn new(
        status: StatusCode,
        media_type: &'static str,
        body: impl Into<Vec<u8>>,
    ) -> Self {
        // Spare capacity would escape the cache's budget.
        let body = body.into().into_boxed_slice().into();
        Self { status, media_type, body, encoding: Encoding::Plain, etag: None, location: None }
    }

    pub(super) fn json(value: &impl serde::Serialize) -> Self {
        Self::new(StatusCode::OK, JSON, text::json(value))
    }

    pub(super) fn error(status: StatusCode, message: &str) -> Self {
        Self::new(status, JSON, text::json(&json!({ "error": message })))
    }

    /// `location` is relative, so it holds behind any proxy.
    pub(super) fn redirect(location: &str) -> Self {
        let location = HeaderValue::from_str(location).ok();
        Self { location, ..Self::new(StatusCode::MOVED_PERMANENTLY, HTML, "") }
    }

    pub(super) fn size(&self) -> usize {
        self.body.len()
    }

    /// Tags the answer by its content, and compresses it where that helps.
    pub(super) fn prepared(self, accepted: Encoding) -> Self {
        let compresses = self.size() >= MIN_COMPRESSED && ![PNG, JPEG].contains(&self.media_type);
        let encoding = if compresses { accepted } else { Encoding::Plain };
        let reply = self.clone().tagged(&self.body, encoding);
        if encoding == Encoding::Plain {
            return reply;
        }
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        match encoder.write_all(&self.body).and_then(|()| encoder.finish()) {
            Ok(body) => Self { body: body.into_boxed_slice().into(), ..reply },
            Err(_) => self,
        }
    }

    /// Declares the body's encoding, and gives it an ETag that changes when `version` does.
    pub(super) fn tagged(self, version: &[u8], encoding: Encoding) -> Self {
        let suffix = if encoding == Encoding::Gzip { "-gzip" } else { "" };
        let etag = format!("\"{}{suffix}\"", &droidlink_model::digest(version)[..20]);
        let etag = HeaderValue::from_str(&etag).ok().filter(|_| self.status == StatusCode::OK);
        Self { encoding, etag, ..self }
    }

    pub(super) fn into_response(self, request: &HeaderMap) -> Response {
        let is_known = self.etag.as_ref().is_some_and(|etag| {
            let mut known = items(request, header::IF_NONE_MATCH);
            known.any(|known| known == "*" || etag == known.trim_start_matches("W/"))
        });
        let (status, body) = if is_known {
            (StatusCode::NOT_MODIFIED, Bytes::new())
        } else {
            (self.status, self.body)
        };
        let mut headers = HeaderMap::with_capacity(8);
        let mut set = |name, value| headers.insert(name, HeaderValue::from_static(value));
        set(header::CONTENT_TYPE, self.media_type);
        set(header::X_CONTENT_TYPE_OPTIONS, "nosniff");
        // A link can be withdrawn at any time, so even a redirect or a 410 is checked again.
        set(header::CACHE_CONTROL, "no-cache");
        set(header::VARY, "accept-encoding");
        if self.media_type == HTML {
            set(header::CONTENT_SECURITY_POLICY, POLICY);
        }
        if self.encoding == Encoding::Gzip {
            set(header::CONTENT_ENCODING, "gzip");
        }
        if status == StatusCode::METHOD_NOT_ALLOWED {
            set(header::ALLOW, "GET, HEAD");
        }
        headers.extend(self.etag.map(|etag| (header::ETAG, etag)));
        headers.extend(self.location.map(|location| (header::LOCATION, location)));

        let mut response = Response::new(Either::Left(Full::new(body)));
        (*response.status_mut(), *response.headers_mut()) = (status, headers);
        response
    }
}
