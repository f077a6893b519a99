//! What can go wrong in publishing and serving.

use std::io;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

/// The result of publishing or serving.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a site or report could not be written or served.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Repository(#[from] droidlink_repository::Error),
    #[error("the repository holds no app yet: run `droidlink build` first")]
    NoApp,
    #[error("cannot write {path}: {cause}")]
    Write { path: PathBuf, cause: io::Error },
    #[error("{0} is not DroidLink's, and would be replaced: move it, or choose another folder")]
    Foreign(PathBuf),
    #[error("cannot listen on {address}: {cause}; choose another address or port")]
    Listen { address: SocketAddr, cause: io::Error },
    #[error("IndexNow needs {0}")]
    IndexNowSetting(&'static str),
    #[error(
        "the site is published, but {endpoint} did not take its URLs: {problem}; \
         they will be sent again at the next publish"
    )]
    IndexNow { endpoint: String, problem: String },
    #[error("cannot render a page: {0}")]
    Template(#[from] askama::Error),
}

/// Names the file in an I/O error.
pub(crate) trait At<T> {
    fn at(self, path: &Path) -> Result<T>;
}

impl<T> At<T> for io::Result<T> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Write { path: path.to_owned(), cause })
    }
}
