//! The typed values of attributes and resources.

use std::fmt;

use crate::chunk::{Budget, Parsed};
use crate::strings::Pool;

const REFERENCE: u8 = 0x01;
const STRING: u8 = 0x03;
const FLOAT: u8 = 0x04;
const DYNAMIC_REFERENCE: u8 = 0x07;
const DECIMAL: u8 = 0x10;
const HEXADECIMAL: u8 = 0x11;
const BOOLEAN: u8 = 0x12;
const LAST_INTEGER: u8 = 0x1f;

/// A `Res_value`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    String(String),
    /// A resource id; 0 is `@null`.
    Reference(u32),
    Int(i32),
    /// An integer written in hex, or a set of flags.
    Hex(u32),
    Bool(bool),
    /// Any other type (a float, a colour, a dimension, one yet to come), as it is stored.
    Other {
        kind: u8,
        data: u32,
    },
}

impl Value {
    pub(crate) fn decode(kind: u8, data: u32, pool: &Pool, budget: &mut Budget) -> Parsed<Self> {
        Ok(match kind {
            REFERENCE => Self::Reference(data),
            STRING => Self::String(pool.get(data, budget)?.unwrap_or_default()),
            DECIMAL => Self::Int(data as i32),
            HEXADECIMAL => Self::Hex(data),
            BOOLEAN => Self::Bool(data != 0),
            _ => Self::Other { kind, data },
        })
    }

    /// Its type and data; `index` gives a string's place in the pool.
    pub(crate) fn encode<'a>(&'a self, index: impl FnOnce(&'a str) -> u32) -> (u8, u32) {
        match *self {
            Self::String(ref text) => (STRING, index(text)),
            Self::Reference(id) => (REFERENCE, id),
            Self::Int(number) => (DECIMAL, number as u32),
            Self::Hex(number) => (HEXADECIMAL, number),
            Self::Bool(truth) => (BOOLEAN, if truth { u32::MAX } else { 0 }),
            Self::Other { kind, data } => (kind, data),
        }
    }

    /// The text, if it is a string.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }

    /// The resource id, if it refers to one.
    pub fn as_reference(&self) -> Option<u32> {
        match *self {
            Self::Reference(id) | Self::Other { kind: DYNAMIC_REFERENCE, data: id } => {
                (id != 0).then_some(id)
            }
            _ => None,
        }
    }

    /// The number, if it is an integer or a string that spells one.
    pub fn as_int(&self) -> Option<i32> {
        match *self {
            Self::Int(number) => Some(number),
            Self::Hex(data) | Self::Other { kind: DECIMAL..=LAST_INTEGER, data } => {
                Some(data as i32)
            }
            Self::Bool(truth) => Some(truth.into()),
            Self::String(ref text) => text.parse().ok(),
            _ => None,
        }
    }

    /// The truth value, coerced as Android coerces it.
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Self::String(text) => Some(matches!(text.as_str(), "true" | "TRUE" | "1")),
            _ => self.as_int().map(|number| number != 0),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::String(text) => f.write_str(text),
            Self::Reference(id) => write!(f, "@{id:#010x}"),
            Self::Int(number) => number.fmt(f),
            Self::Bool(truth) => truth.fmt(f),
            Self::Other { kind: FLOAT, data } => f32::from_bits(*data).fmt(f),
            Self::Hex(data) | Self::Other { data, .. } => write!(f, "{data:#x}"),
        }
    }
}
