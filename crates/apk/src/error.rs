//! Why an input was refused.

use std::io;
use std::path::{Path, PathBuf};

/// The result of reading an app.
pub type Result<T> = std::result::Result<T, Error>;

/// An input that cannot be read. Each message is one line, and names the file.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot read {}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    #[error("cannot unpack {} into {}: {cause}. Set TMPDIR to a folder with room", path.display(), folder.display())]
    Unpack { path: PathBuf, folder: PathBuf, cause: io::Error },
    #[error(
        "{} is not an Android app: {reason}. Give an APK, an app bundle, split APKs or a Gradle project",
        path.display()
    )]
    NotAnApp { path: PathBuf, reason: &'static str },
    #[error("{} is cut short: the end of the archive is missing. Download or build it again", path.display())]
    CutShort { path: PathBuf },
    #[error("{} is damaged: {problem}. Download or build it again", path.display())]
    Damaged { path: PathBuf, problem: String },
    #[error("{} is too large: {what} is over the limit of {limit}", path.display())]
    TooLarge { path: PathBuf, what: String, limit: String },
    #[error("{} has no entry {name:?}", path.display())]
    NoEntry { path: PathBuf, name: String },
    #[error("{} is an app bundle, which must be converted to an APK first", path.display())]
    Bundle { path: PathBuf },
    #[error("{} is not one whole app: {problem}. Give one base APK with its splits", path.display())]
    Splits { path: PathBuf, problem: String },
}

impl Error {
    /// The same error about another file: one that the user knows, rather than our copy of it.
    pub(crate) fn about(mut self, shown: PathBuf) -> Self {
        let (Self::Io { path, .. }
        | Self::Unpack { path, .. }
        | Self::NotAnApp { path, .. }
        | Self::CutShort { path }
        | Self::Damaged { path, .. }
        | Self::TooLarge { path, .. }
        | Self::NoEntry { path, .. }
        | Self::Bundle { path }
        | Self::Splits { path, .. }) = &mut self;
        *path = shown;
        self
    }

    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }

    pub(crate) fn unpack(path: &Path, folder: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Unpack { path: path.to_owned(), folder: folder.to_owned(), cause }
    }

    pub(crate) fn damaged(path: &Path, problem: impl ToString) -> Self {
        Self::Damaged { path: path.to_owned(), problem: problem.to_string() }
    }

    pub(crate) fn malformed(path: &Path, entry: &str) -> impl Fn(Malformed) -> Self {
        move |problem| Self::damaged(path, format_args!("in {entry:?}, {problem}"))
    }

    pub(crate) fn check_bytes(path: &Path, what: &str, bytes: u64, limit: u64) -> Result<()> {
        if bytes <= limit {
            return Ok(());
        }
        let limit = format!("{} MiB", limit >> 20);
        Err(Self::TooLarge { path: path.to_owned(), what: what.to_owned(), limit })
    }

    pub(crate) fn check_count(path: &Path, what: &str, count: u64, limit: u64) -> Result<()> {
        if count <= limit {
            return Ok(());
        }
        let what = format!("its number of {what}");
        Err(Self::TooLarge { path: path.to_owned(), what, limit: limit.to_string() })
    }
}

/// Bytes that break their format's rules, or one of our limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub &'static str);
