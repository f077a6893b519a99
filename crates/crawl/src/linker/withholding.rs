//! The kinds of reason for which a page is left without a link on purpose.

use super::non_pages;

pub const OTHER_PROCESS: &str =
    "its path acts in an activity of another process (android:process), where links cannot";

pub const UNCHECKED: &str = "the time ran out before it could be verified again";

/// Why a link is withheld.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Withholding {
    /// The page or its path is private, or the owner did not select it.
    Private,
    /// It is an error, a blank, or the results of a search.
    NoPage,
    /// No path to it is right for every user.
    NotForAll,
    /// Its path cannot be run on a phone.
    OtherProcess,
    /// It was published, but what its proof rests on has changed. It keeps its URL.
    Unchecked,
}

impl Withholding {
    /// The kind of a stored reason.
    pub fn of(reason: &str) -> Self {
        use non_pages::{BLANK, ERROR, LOADING, PLACEHOLDER, SEARCH};
        match reason {
            BLANK | ERROR | LOADING | PLACEHOLDER | SEARCH => Self::NoPage,
            OTHER_PROCESS => Self::OtherProcess,
            UNCHECKED => Self::Unchecked,
            _ if reason.starts_with("for a user") => Self::NotForAll,
            _ => Self::Private,
        }
    }
}
