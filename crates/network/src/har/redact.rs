//! Keeps secrets out of recordings.
//!
//! A value is a secret by the name that it has somewhere, and is then hidden everywhere: a token
//! that comes in a field `result` is known by its later use in `Authorization`. Each gets a
//! placeholder of its own, which an app that is replayed to sends back in its place.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, MatchKind};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use regex::{Captures, Regex};

use super::format::{Content, Entry, Header, Request};
use crate::identity::is_form;
use crate::json::Json;
use crate::words::{is_among, words};

const HIDDEN: &str = "REDACTED";
/// A name that ends in one of these is a secret's.
const SECRET: &str = "accesskey apikey appkey authkey authorization cookie credential credentials \
    csrf jwt otp passcode passphrase passwd password privatekey pwd secret secretkey sessid \
    sessionid sessionkey subscriptionkey token xsrf";
/// So is one of these, in a request, if its value looks like one.
const PERHAPS_SECRET: &str =
    "appid auth clientid code key pass session sid sig sign signature ticket";
/// These mark a place in a list, as in `nextPageToken`.
const CURSOR: &str = "continuation cursor next page pagination prev previous";
/// What is shorter occurs in content by chance.
const SHORTEST_SOUGHT: usize = 8;
const SHORTEST_PERHAPS: usize = 16;
const MAX_SOUGHT: usize = 10_000;
const LONGEST_SOUGHT: usize = 8192;

static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| pattern("REDACTED(-[0-9]+)?"));
static WEB_TOKEN: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?-u)eyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*"));
/// In markup, scripts, multipart forms and URLs within text.
static NAMED_VALUE: LazyLock<Regex> = LazyLock::new(|| {
    let name = r"(?i-u:[\w-]*(?:token|secret|passw(?:or)?d|key|sessionid|signature))";
    let between = r#"" (?:content|value)="|"\r\n(?:[ -~]+\r\n)*\r\n|["']? ?[:=] ?["']?|>"#;
    pattern(&format!(r#"({name})({between})([^\x00- "'&<>;,\\]+)"#))
});

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns are valid")
}

pub(super) fn placeholders(text: &str) -> impl Iterator<Item = String> {
    PLACEHOLDER.find_iter(text).map(|found| found.as_str().to_owned())
}

pub(super) fn without_numbers(text: &str) -> String {
    PLACEHOLDER.replace_all(text, HIDDEN).into_owned()
}

#[derive(Clone, Default)]
pub(crate) struct Redactor {
    numbers: HashMap<String, usize>,
    /// The spellings to look for everywhere, each with its secret's number.
    sought: Vec<(String, usize)>,
    finder: Option<AhoCorasick>,
    is_in_request: bool,
}

impl Redactor {
    /// `known` are secrets whatever they are called, and however short.
    pub fn new(known: &[String]) -> Self {
        let mut redactor = Self::default();
        for secret in known.iter().filter(|it| !it.is_empty()) {
            redactor.learn(secret, true);
        }
        redactor.update_finder();
        redactor
    }

    pub fn hide_by_name(request: &mut Request) {
        Self::default().request(request);
    }

    /// Hides what its names show to be secret, and what any earlier request's did.
    pub fn hide_request(&mut self, request: &mut Request) {
        let before = self.sought.len();
        self.request(request);
        if self.sought.len() > before {
            self.update_finder();
            self.request(request);
        }
    }

    pub fn hide_all(&mut self, entries: &mut [Entry]) {
        for _ in ["learn", "hide what was learnt later"] {
            for Entry { request, response, .. } in &mut *entries {
                self.request(request);
                self.is_in_request = false;
                response.headers.iter_mut().for_each(|header| self.header(header));
                self.content(&mut response.content);
            }
            self.update_finder();
        }
    }

    fn learn(&mut self, secret: &str, is_sought: bool) -> String {
        if secret.is_empty() || PLACEHOLDER.find(secret).is_some_and(|it| it.len() == secret.len())
        {
            return secret.to_owned();
        }
        if !self.numbers.contains_key(secret) {
            if self.numbers.len() >= MAX_SOUGHT || secret.len() > LONGEST_SOUGHT {
                return HIDDEN.to_owned();
            }
            let number = self.numbers.len() + 1;
            self.numbers.insert(secret.to_owned(), number);
        }
        let number = self.numbers[secret];
        if is_sought && !self.sought.iter().any(|(_, own)| *own == number) {
            let in_form = form_urlencoded::byte_serialize(secret.as_bytes()).collect();
            let in_path = utf8_percent_encode(secret, NON_ALPHANUMERIC).to_string();
            let in_markup = quick_xml::escape::escape(secret).into_owned();
            let mut spellings = vec![secret.to_owned(), in_form, in_path, in_markup];
            spellings.dedup();
            self.sought.extend(spellings.into_iter().map(|it| (it, number)));
        }
        format!("{HIDDEN}-{number}")
    }

    fn update_finder(&mut self) {
        let spellings = self.sought.iter().map(|(spelling, _)| spelling);
        let finder = AhoCorasick::builder().match_kind(MatchKind::LeftmostLongest).build(spellings);
        self.finder = Some(finder.expect("the secrets are bounded in number and length"));
    }

    fn request(&mut self, request: &mut Request) {
        self.is_in_request = true;
        request.url = self.url(&request.url);
        request.headers.iter_mut().for_each(|header| self.header(header));
        request.post_data.iter_mut().for_each(|content| self.content(content));
    }

    fn is_secret(&self, name: &str, value: &str) -> bool {
        let words = words(name);
        let ends_in = |list| {
            (1..=words.len().min(2)).any(|n| is_among(&words[words.len() - n..].concat(), list))
        };
        let is_cursor = words.iter().any(|word| is_among(word, CURSOR));
        let is_likely = self.is_in_request && looks_random(value, SHORTEST_PERHAPS);
        !is_cursor && (ends_in(SECRET) || is_likely && ends_in(PERHAPS_SECRET))
    }

    fn value(&mut self, name: &str, value: &str) -> String {
        if self.is_secret(name, value) {
            self.learn(value, value.len() >= SHORTEST_SOUGHT)
        } else if value.starts_with("http") && value.contains('?') && !value.contains(' ') {
            self.url(value)
        } else {
            self.text(value)
        }
    }

    fn header(&mut self, Header { name, value }: &mut Header) {
        let mut cookie = |pair: &str| {
            let (name, value) = pair.split_at(pair.find('=').map_or(0, |at| at + 1));
            let is_sought = looks_random(value, SHORTEST_PERHAPS)
                || value.len() >= SHORTEST_SOUGHT && self.is_secret(name, value);
            format!("{name}{}", self.learn(value, is_sought))
        };
        *value = match (&*name.to_ascii_lowercase(), value.split_once(' ')) {
            ("host" | "content-type" | "content-encoding", _) => return,
            ("cookie", _) => value.split(';').map(cookie).collect::<Vec<_>>().join(";"),
            ("set-cookie", _) => {
                let (pair, attributes) = value.split_at(value.find(';').unwrap_or(value.len()));
                cookie(pair) + attributes
            }
            ("authorization", Some((scheme, rest))) => {
                format!("{scheme} {}", self.value(name, rest))
            }
            ("location", _) => self.url(value),
            _ => self.value(name, value),
        };
    }

    fn url(&mut self, url: &str) -> String {
        let (place, query) = url.split_at(url.find(['?', '#']).unwrap_or(url.len()));
        let after_scheme = place.find("//").map_or(0, |at| at + 2);
        let path = place[after_scheme..].find('/').map_or(place.len(), |at| after_scheme + at);
        let (mark, query) = query.split_at(query.len().min(1));
        format!("{}{}{mark}{}", &place[..path], self.text(&place[path..]), self.form(query))
    }

    fn form(&mut self, form: &str) -> String {
        let pair = |pair: &str| {
            let Some((name, value)) = pair.split_once('=') else { return self.text(pair) };
            let plain = |it: &str| {
                percent_decode_str(&it.replace('+', " ")).decode_utf8_lossy().into_owned()
            };
            let plain_value = plain(value);
            let hidden =
                self.json(&plain_value).unwrap_or_else(|| self.value(&plain(name), &plain_value));
            if hidden == plain_value {
                return pair.to_owned();
            }
            format!(
                "{name}={}",
                form_urlencoded::byte_serialize(hidden.as_bytes()).collect::<String>()
            )
        };
        form.split('&').map(pair).collect::<Vec<_>>().join("&")
    }

    fn content(&mut self, content: &mut Content) {
        if content.is_text() {
            let text = &content.text;
            content.text = self
                .json(text)
                .unwrap_or_else(|| if is_form(text) { self.form(text) } else { self.text(text) });
        } else if let (Some(finder), Ok(bytes)) = (&self.finder, content.bytes()) {
            // Binary formats count their bytes, so the length stays.
            let mut hidden = bytes.to_vec();
            let found = finder.find_iter(&*bytes).filter(|it| stands_alone(&bytes, it.range()));
            found.for_each(|it| hidden[it.range()].fill(b'*'));
            *content = Content::of(&hidden);
        }
    }

    /// `None` if it is not JSON.
    fn json(&mut self, text: &str) -> Option<String> {
        let original = Json::parse(text.as_bytes())?;
        let mut hidden = original.clone();
        self.field("", &mut hidden);
        Some(if hidden == original { text.to_owned() } else { hidden.to_string() })
    }

    fn field(&mut self, name: &str, value: &mut Json) {
        match value {
            Json::Object(fields) => fields.iter_mut().for_each(|(name, it)| self.field(name, it)),
            Json::Array(elements) => elements.iter_mut().for_each(|it| self.field(name, it)),
            Json::Text(text) => *text = self.value(name, text),
            Json::Verbatim(deep) if deep.starts_with(['{', '[', '"']) => *deep = self.text(deep),
            Json::Verbatim(number) if number.starts_with(|it: char| it.is_ascii_digit()) => {
                if self.is_secret(name, number) || self.text(number) != *number {
                    *number = "0".to_owned();
                }
            }
            Json::Verbatim(_) => {}
        }
    }

    /// Of text whose form is not known.
    fn text(&mut self, text: &str) -> String {
        let mut hidden = String::new();
        let mut from = 0;
        for found in self.finder.iter().flat_map(|finder| finder.find_iter(text)) {
            if stands_alone(text.as_bytes(), found.range()) {
                let number = self.sought[found.pattern().as_usize()].1;
                hidden += &format!("{}{HIDDEN}-{number}", &text[from..found.start()]);
                from = found.end();
            }
        }
        hidden += &text[from..];
        let hidden = WEB_TOKEN.replace_all(&hidden, |found: &Captures| self.learn(&found[0], true));
        let named = |found: &Captures| {
            let (_, [name, between, value]) = found.extract();
            // Prose says "the secret: butter".
            let is_secret = looks_random(value, SHORTEST_SOUGHT) && self.is_secret(name, value);
            let value: Cow<str> =
                if is_secret { self.learn(value, true).into() } else { value.into() };
            format!("{name}{between}{value}")
        };
        NAMED_VALUE.replace_all(&hidden, named).into_owned()
    }
}

fn looks_random(value: &str, shortest: usize) -> bool {
    value.len() >= shortest
        && value.contains(|it: char| it.is_ascii_digit())
        && !value.contains(' ')
}

/// A short secret is not hidden inside a word, as the user `test` would be in `latest`, nor in a
/// placeholder.
fn stands_alone(text: &[u8], found: std::ops::Range<usize>) -> bool {
    let before = &text[..found.start];
    let mut neighbours = before.last().into_iter().chain(text.get(found.end));
    found.len() >= SHORTEST_SOUGHT
        || !neighbours.any(u8::is_ascii_alphanumeric) && !before.ends_with(b"REDACTED-")
}
