//! Requests, answers and failures, as the layers pass them on.

use std::borrow::Cow;
use std::fmt;
use std::io::Write;

use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use hyper::body::Incoming;
use hyper::header::{ACCEPT, ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_LENGTH};
use hyper::http::{request, response};
use hyper::{HeaderMap, Response, StatusCode};

use crate::Trouble;
use crate::content::{decoded, text_of};
use crate::purpose::Purpose;
use crate::rules::Verdict;

const IMAGE_EXTENSIONS: [&str; 10] =
    ["avif", "bmp", "gif", "heic", "ico", "jpeg", "jpg", "png", "svg", "webp"];

/// A scheme, a normalized host and a port.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    pub secure: bool,
    pub host: String,
    pub port: u16,
}

impl Origin {
    /// Of an absolute http or https URL.
    pub fn of(url: &hyper::Uri) -> Option<Self> {
        let secure = match url.scheme_str()? {
            "https" => true,
            "http" => false,
            _ => return None,
        };
        let (written, host) = (url.authority()?.as_str(), url.host()?);
        let port = if written.ends_with(host) { usual_port(secure) } else { url.port_u16()? };
        Some(Self { secure, host: crate::rules::normalize(host)?, port })
    }

    pub fn host_and_port(&self) -> String {
        let Self { host, port, .. } = self;
        if host.contains(':') { format!("[{host}]:{port}") } else { format!("{host}:{port}") }
    }

    /// As the `Host` header has it.
    pub fn authority(&self) -> String {
        let whole = self.host_and_port();
        whole.strip_suffix(&format!(":{}", usual_port(self.secure))).unwrap_or(&whole).to_owned()
    }
}

fn usual_port(secure: bool) -> u16 {
    if secure { 443 } else { 80 }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}", if self.secure { "https" } else { "http" }, self.authority())
    }
}

/// Where a connection of the app leads. Only the guard makes one.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// What the app believes that it speaks to.
    pub origin: Origin,
    /// The server that stands in for it, and what goes before each path there.
    pub mapped: Option<(Origin, String)>,
    pub verdict: Verdict,
}

impl Route {
    pub fn server(&self) -> &Origin {
        self.mapped.as_ref().map_or(&self.origin, |(server, _)| server)
    }
}

/// A whole request. Its URI is a path and a query.
#[derive(Clone)]
pub(crate) struct Ask {
    pub route: Route,
    pub head: request::Parts,
    pub body: Bytes,
    pub purpose: Purpose,
}

impl Ask {
    pub fn target(&self) -> &str {
        self.head.uri.path_and_query().map_or("/", |it| it.as_str())
    }

    pub fn accepts_gzip(&self) -> bool {
        text_of(&self.head.headers, ACCEPT_ENCODING).contains("gzip")
    }

    pub fn is_for_image(&self) -> bool {
        let extension = self.head.uri.path().rsplit_once('.').unwrap_or_default().1;
        text_of(&self.head.headers, ACCEPT).starts_with("image/")
            || IMAGE_EXTENSIONS.iter().any(|it| it.eq_ignore_ascii_case(extension))
    }
}

pub(crate) struct Answer {
    pub head: response::Parts,
    /// As the server encoded it.
    pub body: Bytes,
    /// What is still to come of a long or endless body.
    pub rest: Option<Incoming>,
}

impl Answer {
    pub fn empty(status: StatusCode) -> Self {
        let (mut head, ()) = Response::new(()).into_parts();
        head.status = status;
        Self { head, body: Bytes::new(), rest: None }
    }

    /// The body without its compression, if it is whole and within the limit.
    pub fn content(&self) -> Option<Cow<'_, [u8]>> {
        self.rest.is_none().then(|| decoded(&self.head.headers, &self.body))?
    }

    /// Replaces the body, compressed as the headers say: some apps take that for granted.
    pub fn set_content(&mut self, content: Bytes) {
        self.head.headers.remove(CONTENT_LENGTH);
        self.body = content;
        if text_of(&self.head.headers, CONTENT_ENCODING).eq_ignore_ascii_case("gzip") {
            let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
            let packed = encoder.write_all(&self.body).and_then(|()| encoder.finish());
            self.body = packed.expect("writing to memory does not fail").into();
        }
    }
}

/// Why a request has no answer. The app sees its connection close.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub(crate) struct Failure {
    pub trouble: Trouble,
    pub detail: String,
    /// Whether the server may have acted on the request.
    pub was_sent: bool,
}

impl Failure {
    pub fn new(trouble: Trouble, detail: impl ToString) -> Self {
        Self { trouble, detail: detail.to_string(), was_sent: false }
    }
}

/// Removes the headers that concern one connection only, but for those that ask for an upgrade.
pub(crate) fn remove_hop_headers(headers: &mut HeaderMap, is_upgrade: bool) {
    let always = ["keep-alive", "proxy-authorization", "proxy-connection", "te", "trailer"];
    for name in always.into_iter().chain(["transfer-encoding", "expect"]) {
        headers.remove(name);
    }
    if !is_upgrade {
        headers.remove("connection");
        headers.remove("upgrade");
    }
}
