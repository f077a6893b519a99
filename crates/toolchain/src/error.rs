use std::io;
use std::path::{Path, PathBuf};

use crate::MissingProgram;

/// The result of this crate's operations.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a part of the toolchain cannot be had.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The JDK or Maven is not installed.
    #[error(transparent)]
    Missing(#[from] MissingProgram),
    /// The environment names no home folder.
    #[error(
        "cannot find your cache folder; set DROIDLINK_CACHE to a folder that DroidLink may fill"
    )]
    NoCacheFolder,
    /// The cache folder cannot be made, or cannot stand in a class path.
    #[error("cannot keep the cache in {}: {problem}; set DROIDLINK_CACHE to another folder", path.display())]
    CacheFolder { path: PathBuf, problem: String },
    /// The prepared folder lacks a file, and Maven could not make up for it.
    #[error(
        "DROIDLINK_RUNTIME names {}, which has no sound copy of {file}; prepare it with this \
         version's `droidlink doctor --export-runtime`. Fetching the file failed too",
        folder.display()
    )]
    Runtime { folder: PathBuf, file: String, source: Box<Error> },
    /// Maven failed, with this message.
    #[error(
        "Maven could not fetch the Android runtime: {0}\nCheck the network and Maven's settings.xml, \
         or set DROIDLINK_RUNTIME to a runtime folder prepared on another machine"
    )]
    Maven(String),
    /// A fetched file is not the one that was pinned.
    #[error(
        "{artifact} has SHA-256 {actual}, not the pinned {expected}; \
         delete it from Maven's local repository and check your mirror"
    )]
    Digest { artifact: String, expected: String, actual: String },
    /// A line of a lock file is malformed.
    #[error("not a line of a lock file: {0}")]
    Lock(String),
    /// A file could not be read or written.
    #[error("cannot use {}", path.display())]
    Io { path: PathBuf, source: io::Error },
}

/// Names the file in an I/O error.
pub(crate) trait At<T> {
    fn at(self, path: &Path) -> Result<T>;
}

impl<T, E: Into<io::Error>> At<T> for std::result::Result<T, E> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|source| Error::Io { path: path.to_owned(), source: source.into() })
    }
}
