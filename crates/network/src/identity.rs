//! What makes two requests the same: everything, but for what only makes each one unique.

use std::ops::RangeInclusive;
use std::time::{SystemTime, UNIX_EPOCH};

use hyper::http::request::Parts;
use sha2::{Digest, Sha256};

use crate::content::decoded;
use crate::install_id::InstallId;
use crate::json::Json;
use crate::message::Ask;
use crate::purpose::Purpose;
use crate::words::{is_among, words};

/// These, and the names below, are written without `x-` and without what sets words apart.
const INCIDENTAL_HEADERS: &str = "amzntraceid b3 b3parentspanid b3sampled b3spanid b3traceid \
    baggage cachecontrol cloudtracecontext contentlength correlationid datadogparentid \
    datadogtraceid date newrelic pragma requestid sentrytrace traceid traceparent tracestate";
const RANDOM: &str = "cachebust cachebuster nocache nonce noncestr oauthnonce rand random \
    requestid rnd";
const CLOCKS: &str = "cb clienttime currenttime now oauthtimestamp r requesttime t time \
    timestamp ts v";
/// What is computed over a nonce or a time, and so changes with it.
const SIGNATURES: &str = "oauthsignature sig sign signature";

const SHORTEST_RANDOM: usize = 6;
/// The app's clock skips its waits, and so runs ahead.
const CLOCK_LEAD_SECONDS: u64 = 24 * 3600;
const CLOCK_LAG_SECONDS: u64 = 5;

pub(crate) type Identity = [u8; 32];
type Pair = (String, String);

/// Tells the app's own time from an item's, which says where a list is to go on.
#[derive(Clone, Copy)]
pub(crate) struct Era {
    pub began: SystemTime,
}

impl Era {
    fn seconds(self) -> RangeInclusive<u64> {
        let seconds =
            |time: SystemTime| time.duration_since(UNIX_EPOCH).map_or(0, |it| it.as_secs());
        seconds(self.began).saturating_sub(CLOCK_LAG_SECONDS)
            ..=seconds(SystemTime::now()) + CLOCK_LEAD_SECONDS
    }

    fn is_unique(self, name: &str, value: &str) -> bool {
        let is_now = || {
            let Ok(number) = value.split('.').next().unwrap_or(value).parse::<u64>() else {
                return false;
            };
            [number, number / 1000].iter().any(|it| self.seconds().contains(it))
        };
        let name = plain(name);
        (name.is_empty() || is_among(&name, RANDOM)) && value.len() >= SHORTEST_RANDOM
            || is_among(&name, CLOCKS) && is_now()
    }

    fn without_unique(self, mut pairs: Vec<Pair>) -> Vec<Pair> {
        let before = pairs.len();
        pairs.retain(|(name, value)| name.is_empty() || !self.is_unique(name, value));
        if pairs.len() < before {
            pairs.retain(|(name, _)| !is_among(&plain(name), SIGNATURES));
        }
        // The order of names means nothing, but that of one name's values does.
        pairs.sort_by(|a, b| a.0.cmp(&b.0));
        pairs
    }

    /// Of a request with all its headers, and so with its credentials wherever they are.
    pub fn identify(self, ask: &Ask) -> Identity {
        if ask.purpose == Purpose::Report {
            return Sha256::digest(format!("report {}{}", ask.route.origin, ask.head.uri.path()))
                .into();
        }
        let url = format!("{}{}", ask.route.origin, ask.target());
        let body = decoded(&ask.head.headers, &ask.body).unwrap_or(ask.body[..].into());
        let mut digest =
            Sha256::new_with_prefix(self.of_call(ask.head.method.as_str(), &url, &body));
        digest.update(format!("{:?}", self.telling_headers(&ask.head)));
        digest.finalize().into()
    }

    /// Of a request without its headers.
    pub fn of_call(self, method: &str, url: &str, body: &[u8]) -> Identity {
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let query = self.without_unique(pairs(query));
        let mut digest = Sha256::new_with_prefix(format!("{method} {path:?} {query:?}"));
        match (Json::parse(body), str::from_utf8(body)) {
            (Some(Json::Object(fields)), _) => {
                let fields = fields.into_iter().map(|(name, value)| (name, value.to_string()));
                digest.update(format!("json {:?}", self.without_unique(fields.collect())));
            }
            (None, Ok(form)) if is_form(form) => {
                digest.update(format!("form {:?}", self.without_unique(pairs(form))));
            }
            _ => digest.update([b"bytes ", body].concat()),
        }
        digest.finalize().into()
    }

    fn telling_headers(self, head: &Parts) -> Vec<Pair> {
        let install_id = head.extensions.get::<InstallId>();
        let telling = head.headers.iter().filter(|(name, value)| {
            !is_among(&plain(name.as_str()), INCIDENTAL_HEADERS)
                && !install_id.is_some_and(|id| id.is_in(name, value))
        });
        let pair = |(name, value): (&hyper::header::HeaderName, &hyper::header::HeaderValue)| {
            (name.to_string(), value.as_bytes().escape_ascii().to_string())
        };
        self.without_unique(telling.map(pair).collect())
    }
}

fn plain(name: &str) -> String {
    words(name.strip_prefix("x-").unwrap_or(name)).concat()
}

/// Still encoded, since not every server's encoding is UTF-8.
fn pairs(query: &str) -> Vec<Pair> {
    let pair = |it: &str| {
        let (name, value) = it.split_once('=').unwrap_or((it, ""));
        (name.to_owned(), value.to_owned())
    };
    query.split('&').map(pair).collect()
}

pub(crate) fn is_form(body: &str) -> bool {
    body.contains('=') && !body.contains(|it: char| it.is_whitespace() || "<>\"".contains(it))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_makes_a_request_unique_is_ignored() {
        let era = Era { began: SystemTime::now() };
        let now = era.began.duration_since(UNIX_EPOCH).unwrap().as_secs();
        let get = |query: &str| era.of_call("GET", &format!("/a?{query}"), b"");
        let post = |body: &str| era.of_call("POST", "/a", body.as_bytes());
        assert_eq!(get("a=1&b=2&_=8812345"), get("b=2&_=1199887&a=1"));
        assert_eq!(get(&format!("a=1&ts={now}&sign=x")), get(&format!("a=1&ts={now}999&sign=y")));
        assert_eq!(post(r#"{"a":1,"nonce":"abcdef"}"#), post(r#"{"nonce":"uvwxyz", "a":1}"#));
        for (one, other) in [
            (format!("ts={}", now - 600), format!("ts={}", now - 900)),
            (format!("before={now}"), format!("before={}", now + 1)),
            ("sign=leo".to_owned(), "sign=aries".to_owned()),
            ("random=true".to_owned(), "random=false".to_owned()),
            ("a=1&a=2".to_owned(), "a=2&a=1".to_owned()),
            ("q=%B0%A1".to_owned(), "q=%B0%A2".to_owned()),
        ] {
            assert_ne!(get(&one), get(&other), "{one}");
            assert_ne!(post(&one), post(&other), "{one}");
        }
        assert_ne!(post(r#"{"页":"第一页第一页"}"#), post(r#"{"页":"第二页第二页"}"#));
    }
}
