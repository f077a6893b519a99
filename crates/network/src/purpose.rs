//! Whether a request changes anything, which decides whether it may be kept and repeated.

use hyper::Method;
use hyper::header::{CONTENT_TYPE, UPGRADE};
use hyper::http::request::Parts;

use crate::content::{decoded, text_of};
use crate::json::Json;
use crate::words::{is_among, words};

const READING: &str = "autocomplete browse detail details fetch filter find get list lookup \
    msearch queries query search suggest suggestions";
const WRITING: &str = "add buy cancel checkout clear confirm create delete edit follow like log \
    logout mark new out pay post put register remove report reset revoke save send set submit \
    subscribe track update upload vote";
const SIGNING_IN: &str = "auth authenticate login logon session sessions signin token";
const REPORTING: &str = "beacon";
/// Without one of these, analytics, metrics and telemetry may be what an app shows.
const REPORTED: &str = "batch collect event events log logs track";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Read,
    /// Gets a credential. Giving each fresh install the same one lets them share the cache.
    SignIn,
    /// Tells the owner how the app is used. A crawl is no user, so one report stands for all.
    Report,
    /// All that is not known to be harmless.
    Write,
}

impl Purpose {
    pub fn of(head: &Parts, body: &[u8]) -> Self {
        match head.method {
            _ if head.headers.contains_key(UPGRADE) => Self::Write,
            Method::GET | Method::HEAD | Method::OPTIONS => Self::Read,
            Method::POST => {
                decoded(&head.headers, body).map_or(Self::Write, |it| of_post(head, &it))
            }
            _ => Self::Write,
        }
    }
}

fn of_post(head: &Parts, body: &[u8]) -> Purpose {
    if text_of(&head.headers, CONTENT_TYPE).starts_with("application/graphql")
        && let Some(purpose) = of_document(&String::from_utf8_lossy(body), None)
    {
        return purpose;
    }
    let of_calls = match Json::parse(body) {
        Some(Json::Array(batch)) if !batch.is_empty() => {
            let all: Option<Vec<_>> = batch.iter().map(of_call).collect();
            let only_reads = all.map(|all| all.iter().all(|it| *it == Purpose::Read));
            only_reads.map(|it| if it { Purpose::Read } else { Purpose::Write })
        }
        Some(call) => of_call(&call),
        None => None,
    };
    of_calls.unwrap_or_else(|| of_path(head.uri.path()))
}

/// Of a GraphQL or JSON-RPC call, if it is one.
fn of_call(call: &Json) -> Option<Purpose> {
    let text = |name| match call.field(name) {
        Some(Json::Text(text)) => Some(text.as_str()),
        _ => None,
    };
    let name = text("operationName");
    if let Some(purpose) = text("query").and_then(|document| of_document(document, name)) {
        return Some(purpose);
    }
    // A persisted query has only its name to tell by.
    name.or(text("jsonrpc").and(text("method"))).map(|name| of_name(&words(name)))
}

/// Of the operation that a GraphQL document runs, if it is such a document.
fn of_document(document: &str, chosen: Option<&str>) -> Option<Purpose> {
    let mut operations = definitions(document)?;
    operations.retain(|head| head.first() != Some(&"fragment"));
    if operations.len() > 1 {
        operations.retain(|head| head.get(1).copied() == chosen);
    }
    match operations.first()?[..] {
        [] | ["query", ..] => Some(Purpose::Read),
        ["mutation", name, ..] if of_name(&words(name)) == Purpose::SignIn => Some(Purpose::SignIn),
        ["mutation" | "subscription", ..] => Some(Purpose::Write),
        _ => None,
    }
}

/// The names before each outermost `{` of a GraphQL document.
fn definitions(document: &str) -> Option<Vec<Vec<&str>>> {
    let is_in_name = |it: char| it.is_ascii_alphanumeric() || it == '_';
    let (mut all, mut head, mut depth, mut rest) = (Vec::new(), Vec::new(), 0_usize, document);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        match first {
            '#' => length = rest.find('\n').unwrap_or(rest.len()),
            '"' if rest.starts_with(r#"""""#) => length = rest[3..].find(r#"""""#)? + 6,
            '"' => {
                let mut is_escaped = false;
                let ends = |it| {
                    let was_escaped = is_escaped;
                    is_escaped = it == '\\' && !was_escaped;
                    it == '"' && !was_escaped
                };
                length = rest[1..].find(ends)? + 2;
            }
            '{' | '(' => {
                if depth == 0 && first == '{' {
                    all.push(std::mem::take(&mut head));
                }
                depth += 1;
            }
            '}' | ')' => depth = depth.checked_sub(1)?,
            _ if is_in_name(first) => {
                length = rest.find(|it| !is_in_name(it)).unwrap_or(rest.len());
                head.extend((depth == 0).then_some(&rest[..length]));
            }
            _ => {}
        }
        rest = &rest[length..];
    }
    (depth == 0 && head.is_empty()).then_some(all)
}

/// The last segment names the act, as in `/items/search`, or the one before, as in `/search/items`.
fn of_path(path: &str) -> Purpose {
    let all = words(path);
    let has = |list| all.iter().any(|word| is_among(word, list));
    if !has(READING) && (has(REPORTING) || has("analytics metrics telemetry") && has(REPORTED)) {
        return Purpose::Report;
    }
    let mut segments = path.rsplit('/').filter(|it| !it.is_empty());
    let last = segments.next().unwrap_or_default();
    let mut name = words(last);
    name.pop_if(|it| last.contains('.') && is_among(it, "action aspx do json php"));
    if segments.next() == Some("search") && !name.iter().any(|it| is_among(it, "history saved")) {
        name.insert(0, "search".to_owned());
    }
    of_name(&name)
}

fn of_name(name: &[String]) -> Purpose {
    let has = |list| name.iter().any(|word| is_among(word, list));
    let at_an_end = |list| name.first().into_iter().chain(name.last()).any(|it| is_among(it, list));
    let joined = name.concat();
    // In `getPost` the second word is a noun, but in `getOrCreate` the third is not.
    let starts_by_reading =
        name.first().is_some_and(|it| is_among(it, "fetch find get")) && !has("and or");
    if joined.starts_with("login") || joined.starts_with("signin") {
        Purpose::SignIn
    } else if has("mutation") || has(WRITING) && !starts_by_reading {
        Purpose::Write
    } else if at_an_end(SIGNING_IN) {
        Purpose::SignIn
    } else if at_an_end(READING) {
        Purpose::Read
    } else {
        Purpose::Write
    }
}

#[cfg(test)]
mod tests {
    use super::Purpose::{Read, Report, SignIn, Write};
    use super::*;

    #[test]
    fn posts_are_told_apart() {
        for (path, body, purpose) in [
            ("/graphql", r#"{"query":"{ feed { id } }"}"#, Read),
            ("/graphql", r#"{"query":"query A($a: In = {b: \"}\"}) { mutation }"}"#, Read),
            ("/query", r##"{"query":"# query\nmutation { like(id: 1) }"}"##, Write),
            ("/g", r#"{"query":"fragment F on T { a } mutation GetIt { ...F }"}"#, Write),
            ("/g", r#"{"query":"query A { a } mutation B { b }","operationName":"B"}"#, Write),
            ("/g", r#"{"query":"query A { a } mutation B { b }","operationName":"A"}"#, Read),
            ("/g", r#"[{"query":"{ a }"},{"query":"mutation { b }"}]"#, Write),
            ("/g", r#"{"query":"mutation SignIn { b }"}"#, SignIn),
            ("/g", r#"{"operationName":"FeedQuery","extensions":{}}"#, Read),
            ("/g", r#"{"operationName":"Like","extensions":{}}"#, Write),
            ("/rpc", r#"{"jsonrpc":"2.0","method":"items.list"}"#, Read),
            ("/items/search", r#"{"query":"oak"}"#, Read),
            ("/search/items", "q=oak", Read),
            ("/api/getPost.php", "id=1", Read),
            ("/search/save", "q=oak", Write),
            ("/getOrCreate", "", Write),
            ("/list/add", "", Write),
            ("/addToList", "", Write),
            ("/comments", r#"{"query":"oak"}"#, Write),
            ("/beacon/event", "", Report),
            ("/v1/analytics/events", "[]", Report),
            ("/analytics/dashboard", "", Write),
            ("/beacon/search", "", Read),
            ("/telemetry/history", "", Write),
            ("/oauth/token", "grant_type=password", SignIn),
            ("/users/sign_in", "", SignIn),
            ("/auth/logout", "", Write),
        ] {
            let (head, ()) = hyper::Request::post(path).body(()).unwrap().into_parts();
            assert_eq!(Purpose::of(&head, body.as_bytes()), purpose, "{path} {body}");
        }
    }
}
