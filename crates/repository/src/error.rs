//! What can go wrong with a repository.

use std::path::PathBuf;

/// The result of a call to a repository.
pub type Result<T> = std::result::Result<T, Error>;

/// A repository that cannot be used. For PostgreSQL, `path` is the address without its password.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("there is no repository at {0}: run `droidlink build` first")]
    Missing(PathBuf),
    #[error("{0} is not a DroidLink repository: choose another folder")]
    Foreign(PathBuf),
    #[error(
        "{path} has format {found}, but this DroidLink reads formats up to {known}: \
         upgrade DroidLink"
    )]
    TooNew { path: PathBuf, found: i64, known: i64 },
    #[error("{path} is damaged ({cause}): restore it from a backup, or build into a new folder")]
    Damaged { path: PathBuf, cause: String },
    #[error("cannot use the repository {path}: {cause}")]
    Database { path: PathBuf, cause: String },
    /// It never quotes the URL, which may hold a password.
    #[error("the repository's URL {0}")]
    Address(&'static str),
    /// Trying again may help.
    #[error("cannot reach the repository {address}: {cause}")]
    Unreachable { address: String, cause: String },
    #[error("another droidlink is working on {package} in {address}; wait for it to end")]
    Busy { address: String, package: String },
    #[error("another droidlink took over this app in {0} while this one was cut off")]
    TakenOver(String),
}
