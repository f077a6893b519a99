//! Why an app cannot be simulated.

use std::io;
use std::path::{Path, PathBuf};

use droidlink_apk::Toolkit;

/// The result of preparing or booting a simulator.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure before the app has run.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "{} is a {toolkit} app, whose native code the simulator cannot run; \
         connect a phone or an emulator and pass --device",
        app.display()
    )]
    NeedsDevice { app: PathBuf, toolkit: Toolkit },
    #[error("{} is a React Native app, but {cause}", app.display())]
    NoEngine { app: PathBuf, cause: String },
    #[error(
        "the app cannot be confined on this machine: {0}. \
         To run it with all your own rights instead, pass --trust-app"
    )]
    Unconfined(String),
    #[error("`{0}` is no host to allow; write HOST, HOST:PORT, *.DOMAIN or *")]
    HostPattern(String),
    #[error("the request rate must be at least 0.01 a second, not {0}")]
    Rate(f64),
    #[error("the simulator does not run on {0}; connect a phone or an emulator and pass --device")]
    Platform(String),
    #[error("cannot translate the code of {}", app.display())]
    Translation { app: PathBuf, source: droidlink_translate::Error },
    #[error("cannot {action} {}", path.display())]
    File { action: &'static str, path: PathBuf, source: io::Error },
    #[error(transparent)]
    Toolchain(#[from] droidlink_toolchain::Error),
    #[error(transparent)]
    Network(droidlink_network::Error),
}

impl From<droidlink_network::Error> for Error {
    fn from(error: droidlink_network::Error) -> Self {
        match error {
            droidlink_network::Error::HostPattern(pattern) => Self::HostPattern(pattern),
            droidlink_network::Error::Rate(rate) => Self::Rate(rate),
            other => Self::Network(other),
        }
    }
}

/// Names the file that an I/O error is about.
pub(crate) trait Context<T> {
    fn cannot(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T, E: Into<io::Error>> Context<T> for Result<T, E> {
    fn cannot(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|source| Error::File { action, path: path.to_owned(), source: source.into() })
    }
}
