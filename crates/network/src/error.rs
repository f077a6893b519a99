//! Why the network cannot be set up.

use std::io;
use std::path::{Path, PathBuf};

/// The result of setting the network up.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of the settings or of this machine. What befalls a request is a [`crate::Trouble`].
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("`{0}` is no host to allow; write HOST, HOST:PORT, *.DOMAIN or *")]
    HostPattern(String),
    #[error("{0}; write HOST=URL, as in api.example.com=http://127.0.0.1:8080")]
    Mapping(&'static str),
    #[error("the request rate must be at least 0.01 a second, not {0}")]
    Rate(f64),
    #[error("{} is no file of certificates in PEM or DER: {reason}", path.display())]
    Certificates { path: PathBuf, reason: String },
    #[error("cannot replay {}: {reason}", path.display())]
    Recording { path: PathBuf, reason: String },
    #[error("cannot {action} {}", path.display())]
    File { action: &'static str, path: PathBuf, source: io::Error },
    #[error("cannot make a certificate authority for the run")]
    Authority(#[from] rcgen::Error),
    #[error("cannot start the proxy")]
    Start(#[source] io::Error),
}

impl Error {
    pub(crate) fn file(action: &'static str, path: &Path, source: io::Error) -> Self {
        Self::File { action, path: path.to_owned(), source }
    }
}
