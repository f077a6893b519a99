//! `HOST=URL`: a server that answers in a host's place.

use std::fmt;
use std::str::FromStr;

use hyper::Uri;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::message::Origin;
use crate::rules::Rule;

/// Sends what the app asks of a host, or of a pattern of hosts, to another server.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Mapping {
    pattern: String,
    pub(crate) rule: Rule,
    pub(crate) server: Origin,
    /// Goes before each path. It does not end in a slash.
    pub(crate) prefix: String,
}

impl Mapping {
    /// The server that is spoken to, as `HOST:PORT`.
    pub fn server(&self) -> String {
        self.server.host_and_port()
    }
}

impl FromStr for Mapping {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (pattern, url) = text.split_once('=').ok_or(Error::Mapping("there is no `=`"))?;
        let (pattern, url) = (pattern.trim().to_owned(), url.trim());
        let rule = Rule::parse(&pattern).ok_or(Error::Mapping("what precedes `=` is no host"))?;
        if url.contains(['@', '?', '#']) {
            return Err(Error::Mapping("the URL may have no user, query or fragment"));
        }
        let parsed = url.parse::<Uri>().ok().and_then(|url| Some((Origin::of(&url)?, url)));
        let (server, url) =
            parsed.ok_or(Error::Mapping("what follows `=` is no http or https URL"))?;
        Ok(Self { pattern, rule, server, prefix: url.path().trim_end_matches('/').to_owned() })
    }
}

impl fmt::Display for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}{}", self.pattern, self.server, self.prefix)
    }
}

impl TryFrom<String> for Mapping {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Mapping> for String {
    fn from(mapping: Mapping) -> Self {
        mapping.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mapping_reads_the_same_once_written() {
        for text in ["a.example=http://[::1]:8080/v2", "*.a.example:443=https://staging.example"] {
            assert_eq!(text.parse::<Mapping>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn mistakes_are_named() {
        for (text, words) in [
            ("a.example", "no `=`"),
            ("https://a.example=http://b", "is no host"),
            ("a.example=127.0.0.1:8080", "no http or https URL"),
            ("a.example=ftp://b", "no http or https URL"),
            ("a.example=http://b:99999", "no http or https URL"),
            ("a.example=http://me:pass@b", "no user"),
        ] {
            let message = text.parse::<Mapping>().unwrap_err().to_string();
            assert!(message.contains(words), "{text}: {message}");
        }
    }
}
