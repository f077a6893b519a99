//! Where a URL holds a template's values. The controller's `Template` reads URLs in the same way.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::BaseUrl;

const LONGEST_PATTERN: usize = 1024;
/// Room for several texts in which every byte is escaped.
const LONGEST_URL: usize = 1 << 16;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A value as it stands in a URL.
pub fn encode_value(value: &str) -> String {
    utf8_percent_encode(value, ESCAPED).to_string()
}

/// The reverse. Bytes that are no UTF-8 give a character that no parameter admits.
pub fn decode_value(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

/// A text that is no [`UrlPattern`].
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("'{pattern}' cannot be a template's URL: {problem}")]
pub struct PatternError {
    pattern: String,
    problem: &'static str,
}

/// The URLs of the owner's own site, such as `https://shop.example/p/{id}`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct UrlPattern {
    text: String,
    origin: BaseUrl,
    path: Vec<Piece>,
    query: BTreeMap<String, Piece>,
}

/// A segment of the path or a value in the query, decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece {
    Any,
    Fixed(String),
    Value { before: String, name: String, after: String },
}

impl Piece {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let parts: Vec<&str> = text.split(['{', '}']).collect();
        let is_name = |name: &str| {
            text.contains(&format!("{{{name}}}"))
                && !name.is_empty()
                && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
        };
        match parts[..] {
            ["*"] => Ok(Self::Any),
            _ if text.contains('*') => Err("* must stand alone between slashes"),
            [fixed] => Ok(Self::Fixed(decode_value(fixed))),
            [before, name, after] if is_name(name) => Ok(Self::Value {
                before: decode_value(before),
                name: name.to_owned(),
                after: decode_value(after),
            }),
            _ => Err("write a parameter as {name}, with at most one between two slashes"),
        }
    }

    fn read<'a>(&'a self, text: &str, values: &mut BTreeMap<&'a str, String>) -> Option<()> {
        match self {
            Self::Any => Some(()),
            Self::Fixed(fixed) => (fixed == text).then_some(()),
            Self::Value { before, name, after } => {
                let value = text.strip_prefix(before)?.strip_suffix(after)?;
                values.insert(name, value.to_owned());
                Some(())
            }
        }
    }

    fn to_json(&self) -> serde_json::Value {
        match self {
            Self::Any => json!([]),
            Self::Fixed(text) => json!([text]),
            Self::Value { before, name, after } => json!([before, name, after]),
        }
    }
}

impl UrlPattern {
    /// The scheme and the host.
    pub fn origin(&self) -> &BaseUrl {
        &self.origin
    }

    /// The names in braces.
    pub fn names(&self) -> Vec<&str> {
        let pieces = self.path.iter().chain(self.query.values());
        pieces
            .filter_map(|piece| match piece {
                Piece::Value { name, .. } => Some(name.as_str()),
                _ => None,
            })
            .collect()
    }

    /// The same URLs for a template whose parameters are `names`. A lone parameter may go by any.
    pub fn for_parameters(&self, names: &[&str]) -> Option<Self> {
        match (&self.names()[..], names) {
            ([ours], [theirs]) => {
                self.text.replace(&format!("{{{ours}}}"), &format!("{{{theirs}}}")).parse().ok()
            }
            (ours, _) => ours.iter().all(|name| names.contains(name)).then(|| self.clone()),
        }
    }

    /// What every path starts with, decoded, and whether that is all of it.
    pub fn path_prefix(&self) -> (String, bool) {
        let mut prefix = String::new();
        for piece in &self.path {
            prefix.push('/');
            match piece {
                Piece::Fixed(text) => prefix += text,
                Piece::Value { before, .. } => return (prefix + before, false),
                Piece::Any => return (prefix, false),
            }
        }
        (prefix, true)
    }

    /// The values in `url`. Those that the pattern does not place are in its query, by name.
    pub fn values(&self, url: &str, names: &[&str]) -> Option<Vec<String>> {
        let (address, query) = split(url)?;
        let rest = address.strip_prefix("https://").or(address.strip_prefix("http://"))?;
        let mut segments = rest.strip_suffix('/').unwrap_or(rest).split('/');
        let is_ours = segments.next()?.eq_ignore_ascii_case(self.origin.authority());
        (is_ours && segments.clone().count() == self.path.len()).then_some(())?;
        let mut values = BTreeMap::new();
        for (piece, segment) in self.path.iter().zip(segments) {
            piece.read(&decode_value(segment), &mut values)?;
        }
        for (key, piece) in &self.query {
            piece.read(&in_query(query, key)?, &mut values)?;
        }
        names.iter().map(|name| values.remove(name).or_else(|| in_query(query, name))).collect()
    }

    /// As the controller reads it.
    pub fn to_json(&self) -> serde_json::Value {
        let path: Vec<_> = self.path.iter().map(Piece::to_json).collect();
        let query: BTreeMap<_, _> =
            self.query.iter().map(|(key, it)| (key, it.to_json())).collect();
        json!({ "host": self.origin.authority(), "path": path, "query": query })
    }
}

/// The values in the query of one of our own URLs.
pub(super) fn values_by_name(url: &str, names: &[&str]) -> Option<Vec<String>> {
    let (_, query) = split(url)?;
    names.iter().map(|name| in_query(query, name)).collect()
}

/// What stands before the query, and the query.
fn split(url: &str) -> Option<(&str, &str)> {
    let url = url.split('#').next().filter(|_| url.len() <= LONGEST_URL)?;
    Some(url.split_once('?').unwrap_or((url, "")))
}

/// A key that is there twice has no value. Some messengers append theirs with a second `?`.
fn in_query(query: &str, key: &str) -> Option<String> {
    let mut values =
        query.split(['&', '?']).filter_map(|pair| pair.strip_prefix(key)?.strip_prefix('='));
    let value = values.next().filter(|_| values.next().is_none())?;
    Some(decode_value(&value.replace('+', " ")))
}

impl FromStr for UrlPattern {
    type Err = PatternError;

    fn from_str(text: &str) -> Result<Self, PatternError> {
        let text = text.trim();
        parse(text).map_err(|problem| PatternError { pattern: crate::shorten(text, 200), problem })
    }
}

fn parse(text: &str) -> Result<UrlPattern, &'static str> {
    let require = |holds: bool, problem| if holds { Ok(()) } else { Err(problem) };
    require(text.len() <= LONGEST_PATTERN, "it is longer than 1,024 bytes")?;
    require(!text.contains('#'), "it may have no fragment")?;
    require(!text.contains(|it: char| it.is_whitespace() || it.is_control()), "it holds a space")?;
    let is_escape = |rest: &str| rest.bytes().take_while(u8::is_ascii_hexdigit).count() >= 2;
    require(text.split('%').skip(1).all(is_escape), "write a percent sign as %25")?;
    let (address, query) = text.split_once('?').unwrap_or((text, ""));
    let rest =
        address.strip_prefix("https://").ok_or("write it like https://shop.example/p/{id}")?;
    let mut segments = rest.strip_suffix('/').unwrap_or(rest).split('/');
    let host = segments.next().filter(|host| !host.contains(['{', '}', '*', '@', '\\']));
    let origin = host.and_then(|host| format!("https://{host}").parse().ok());
    let pair = |pair: &str| match pair.split_once('=') {
        Some((key, value)) if !key.is_empty() && !key.contains(['{', '}', '*']) => {
            Ok((key.to_owned(), Piece::parse(&value.replace('+', " "))?))
        }
        _ => Err("write its query as key={name}"),
    };
    let pairs = query.split(['&', '?']).filter(|pair| !pair.is_empty());
    let pattern = UrlPattern {
        text: text.to_owned(),
        origin: origin.ok_or("it needs a fixed host name")?,
        path: segments.map(Piece::parse).collect::<Result<_, _>>()?,
        query: pairs.clone().map(pair).collect::<Result<_, _>>()?,
    };
    let mut names = pattern.names();
    names.sort_unstable();
    require(!names.is_empty(), "it has no {name} for a value")?;
    let is_distinct = names.windows(2).all(|pair| pair[0] != pair[1]);
    require(is_distinct && pairs.count() == pattern.query.len(), "it has a name or a key twice")?;
    Ok(pattern)
}

impl fmt::Display for UrlPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl TryFrom<String> for UrlPattern {
    type Error = PatternError;

    fn try_from(text: String) -> Result<Self, PatternError> {
        text.parse()
    }
}

impl From<UrlPattern> for String {
    fn from(pattern: UrlPattern) -> Self {
        pattern.text
    }
}
