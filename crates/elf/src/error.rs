//! Why a library cannot be loaded.

use std::fmt;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Its text follows the library's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    NotALibrary,
    /// Names the processor that it is built for.
    Processor(&'static str),
    /// Names the part.
    Damaged(&'static str),
    TooLarge {
        unit: &'static str,
        limit: usize,
    },
    /// Gives the relocation's type.
    UnknownRelocation(u32),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotALibrary => write!(f, "is not an ELF shared library"),
            Self::Processor(name) => write!(f, "is built for {name}, not for x86-64"),
            Self::Damaged(part) => write!(f, "is damaged in its {part}"),
            Self::TooLarge { unit, limit } => write!(f, "has more than {limit} {unit}"),
            Self::UnknownRelocation(kind) => {
                write!(f, "has a relocation of type {kind}, which the simulator lacks")
            }
        }
    }
}

impl std::error::Error for Error {}

pub(crate) fn within(unit: &'static str, amount: usize, limit: usize) -> Result<()> {
    if amount <= limit { Ok(()) } else { Err(Error::TooLarge { unit, limit }) }
}
