//! Link ids and the URLs that carry them.

use std::fmt;
use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};

use crate::{Action, Step, digest};

/// 64 bits: among a million links of one activity, a clash has odds of 1 in 37 million.
const HASH_DIGITS: usize = 16;
/// Goes into every hash, so that a later way of hashing cannot clash with this one.
const HASH_VERSION: u32 = 1;
const ESCAPED_IN_ACTIVITY: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'_').remove(b'$');

/// A text that is no base URL, or no link.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum UrlError {
    #[error("'{url}' cannot be a base URL: {problem}")]
    Base { url: String, problem: &'static str },
    #[error("'{0}' is not a link: it should end in ACTIVITY/HASH/ or ACTIVITY?HASH")]
    Link(String),
}

/// Names a link within its app; written `ACTIVITY/HASH`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct LinkId {
    activity: String,
    hash: String,
}

impl LinkId {
    /// The id of the link that reaches a page of `activity` by `steps`. The screens that the
    /// steps wait for are left out: they guard the path but do not decide the page.
    pub fn of_path(activity: &str, steps: &[Step]) -> Self {
        let actions: Vec<Action> = steps.iter().map(|step| step.action.essence()).collect();
        let path = serde_json::to_vec(&(HASH_VERSION, actions)).expect("actions are plain data");
        Self::of_hashed(activity, &path)
    }

    /// The id of a template of `activity` whose parameters have these names.
    pub fn of_template(activity: &str, names: &[&str]) -> Self {
        let named = serde_json::to_vec(&(HASH_VERSION, "template", names));
        Self::of_hashed(activity, &named.expect("names are plain data"))
    }

    fn of_hashed(activity: &str, hashed: &[u8]) -> Self {
        let activity = if Self::accepts_activity(activity) { activity } else { "activity" };
        Self { activity: activity.to_owned(), hash: digest(hashed)[..HASH_DIGITS].to_owned() }
    }

    /// The id to use when this one was already published for another page.
    pub fn successor(&self) -> Self {
        let hash = digest(self.hash.as_bytes())[..HASH_DIGITS].to_owned();
        Self { activity: self.activity.clone(), hash }
    }

    /// The id in a URL of either form. Whatever a messenger added is ignored, and so is the
    /// punctuation of the sentence around the link.
    pub fn from_url(url: &str) -> Result<Self, UrlError> {
        let address = url.split('#').next().unwrap_or(url);
        let (path, query) = address.split_once('?').unwrap_or((address, ""));
        let path = path.strip_suffix("index.html").unwrap_or(path);
        let mut segments = path.trim_end_matches('/').rsplit('/');
        let [last, second, third] = [(); 3].map(|()| segments.next().unwrap_or_default());
        let is_appended = |text: &str| !text.starts_with(|c: char| c.is_ascii_alphanumeric());
        let id = |activity: &str, text: &str| {
            let (hash, _) = text.split_at_checked(HASH_DIGITS).filter(|it| is_appended(it.1))?;
            Self::checked(&percent_decode_str(activity).decode_utf8().ok()?, hash)
        };
        let ends_in_punctuation = is_appended(last.strip_prefix("index.html").unwrap_or(last));
        id(second, last)
            .or_else(|| id(third, second).filter(|_| ends_in_punctuation))
            .or_else(|| query.split(['&', '?', ';']).find_map(|parameter| id(last, parameter)))
            .ok_or_else(|| UrlError::Link(url.to_owned()))
    }

    /// Whether `activity` can stand in a URL and name a folder of the site.
    pub fn accepts_activity(activity: &str) -> bool {
        let in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '$');
        activity.len() <= 255
            && activity.split('.').all(|part| !part.is_empty() && part.chars().all(in_name))
    }

    fn checked(activity: &str, hash: &str) -> Option<Self> {
        let is_hash = hash.len() == HASH_DIGITS
            && hash.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'));
        (is_hash && Self::accepts_activity(activity))
            .then(|| Self { activity: activity.to_owned(), hash: hash.to_owned() })
    }

    /// The full class name of the page's activity.
    pub fn activity(&self) -> &str {
        &self.activity
    }

    /// The hash of the path that the link was first published with.
    pub fn hash(&self) -> &str {
        &self.hash
    }

    /// `ACTIVITY/HASH/`, escaped for a URL.
    pub fn url_path(&self) -> String {
        format!("{}/{}/", utf8_percent_encode(&self.activity, ESCAPED_IN_ACTIVITY), self.hash)
    }
}

impl fmt::Display for LinkId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.activity, self.hash)
    }
}

impl FromStr for LinkId {
    type Err = UrlError;

    fn from_str(text: &str) -> Result<Self, UrlError> {
        text.split_once('/')
            .and_then(|(activity, hash)| Self::checked(activity, hash))
            .ok_or_else(|| UrlError::Link(text.to_owned()))
    }
}

/// Where a site is published: a scheme, a host and perhaps a path, without a final slash.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct BaseUrl {
    scheme: String,
    authority: String,
    path: String,
}

impl BaseUrl {
    /// The stand-in until the owner has a host: the package name, reversed.
    pub fn of_package(package: &str) -> Self {
        let host = package.rsplit('.').collect::<Vec<_>>().join(".");
        let authority = host.to_lowercase().replace('_', "-");
        Self { scheme: "https".to_owned(), authority, path: String::new() }
    }

    /// The custom scheme by which a link opens with no domain: `SCHEME://HOST/PATH/ACTIVITY/HASH/`.
    pub fn custom_scheme(package: &str) -> String {
        format!("{}.link", package.to_lowercase().replace('_', "-"))
    }

    /// `https`, or `http`.
    pub fn scheme(&self) -> &str {
        &self.scheme
    }

    /// The host, with its port if it has one.
    pub fn authority(&self) -> &str {
        &self.authority
    }

    /// The host without its port.
    pub fn host(&self) -> &str {
        self.authority.split(':').next().unwrap_or_default()
    }

    /// Empty, or a path that starts with a slash and does not end with one.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The published URL of a link.
    pub fn url(&self, id: &LinkId) -> String {
        format!("{self}/{}", id.url_path())
    }
}

impl fmt::Display for BaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}{}", self.scheme, self.authority, self.path)
    }
}

impl FromStr for BaseUrl {
    type Err = UrlError;

    fn from_str(text: &str) -> Result<Self, UrlError> {
        let refuse = |problem| Err(UrlError::Base { url: text.to_owned(), problem });
        let Ok(url) = ::url::Url::parse(text.trim()) else {
            return refuse("write it like https://example.com/app");
        };
        if !matches!(url.scheme(), "https" | "http") {
            return refuse("it must start with https://");
        }
        if url.query().is_some() || url.fragment().is_some() || !url.username().is_empty() {
            return refuse("it may have a path, but no query, fragment or user name");
        }
        let Some(host) = url.host_str().filter(|host| !host.starts_with('[')) else {
            return refuse("it needs a host name");
        };
        Ok(Self {
            scheme: url.scheme().to_owned(),
            authority: url.port().map_or_else(|| host.to_owned(), |port| format!("{host}:{port}")),
            path: url.path().trim_end_matches('/').to_owned(),
        })
    }
}

macro_rules! stored_as_text {
    ($($name:ty),*) => {$(
        impl TryFrom<String> for $name {
            type Error = UrlError;

            fn try_from(text: String) -> Result<Self, UrlError> {
                text.parse()
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> String {
                value.to_string()
            }
        }
    )*};
}

stored_as_text!(LinkId, BaseUrl);
