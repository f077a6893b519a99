//! Why an app could not be imported or packaged.

use std::io;
use std::path::{Path, PathBuf};

/// The result of importing or packaging.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure, with the file concerned.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    App(#[from] droidlink_apk::Error),
    #[error(transparent)]
    Toolchain(#[from] droidlink_toolchain::Error),
    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
    #[error("cannot add links to {}: {reason}", path.display())]
    Unlinkable { path: PathBuf, reason: String },
    #[error("cannot sign with {}: {reason}", keystore.display())]
    Signing { keystore: PathBuf, reason: String },
    #[error("{} is inside the site, which is public. Move the key elsewhere", path.display())]
    KeyInSite { path: PathBuf },
    #[error("bundletool cannot convert {}: {reason}", path.display())]
    Bundle { path: PathBuf, reason: String },
    #[error("cannot get an APK from the Gradle project {}: {reason}", path.display())]
    Gradle { path: PathBuf, reason: String },
}

impl Error {
    pub(crate) fn io(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io { action, path: path.to_owned(), cause }
    }

    pub(crate) fn unlinkable(path: &Path, reason: impl ToString) -> Self {
        Self::Unlinkable { path: path.to_owned(), reason: reason.to_string() }
    }
}
