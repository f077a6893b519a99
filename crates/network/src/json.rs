//! JSON that can be edited and written back with its order and its numbers as they were.

use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

/// What lies deeper is kept as it is written.
const MAX_DEPTH: usize = 48;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Json {
    Object(Vec<(String, Json)>),
    Array(Vec<Json>),
    Text(String),
    /// Anything else, as it is written.
    Verbatim(String),
}

impl Json {
    /// Only an object or an array is taken for JSON.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes).trim_ascii();
        matches!(bytes.first()?, b'{' | b'[').then_some(())?;
        Some(Self::of(serde_json::from_slice(bytes).ok()?, 0))
    }

    fn of(raw: &RawValue, depth: usize) -> Self {
        let (text, child) = (raw.get(), |raw| Self::of(raw, depth + 1));
        let parsed = match text.as_bytes().first() {
            Some(b'"') => serde_json::from_str(text).ok().map(Self::Text),
            Some(b'[') if depth < MAX_DEPTH => (serde_json::from_str(text).ok())
                .map(|all: Vec<&RawValue>| Self::Array(all.into_iter().map(child).collect())),
            Some(b'{') if depth < MAX_DEPTH => {
                serde_json::from_str(text).ok().map(|Fields(all)| {
                    Self::Object(all.into_iter().map(|(name, raw)| (name, child(raw))).collect())
                })
            }
            _ => None,
        };
        parsed.unwrap_or_else(|| Self::Verbatim(text.to_owned()))
    }

    pub fn field(&self, name: &str) -> Option<&Self> {
        let Self::Object(fields) = self else { return None };
        fields.iter().find(|(own, _)| own == name).map(|(_, value)| value)
    }

    /// A string's text, or a number as it is written.
    pub fn scalar(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Verbatim(text) => Some(text),
            Self::Object(_) | Self::Array(_) => None,
        }
    }
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |text: &str| serde_json::Value::from(text);
        let comma = |index| if index == 0 { "" } else { "," };
        match self {
            Self::Object(fields) => {
                f.write_str("{")?;
                for (index, (name, value)) in fields.iter().enumerate() {
                    write!(f, "{}{}:{value}", comma(index), quoted(name))?;
                }
                f.write_str("}")
            }
            Self::Array(elements) => {
                f.write_str("[")?;
                for (index, element) in elements.iter().enumerate() {
                    write!(f, "{}{element}", comma(index))?;
                }
                f.write_str("]")
            }
            Self::Text(text) => write!(f, "{}", quoted(text)),
            Self::Verbatim(text) => f.write_str(text),
        }
    }
}

struct Fields<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Fields<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Fields(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Fields<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(field) = map.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}
