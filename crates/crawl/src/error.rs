//! Why a stage cannot go on.

use droidlink_model::Blame;

/// What ends a crawl early. A failing app or page does not.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Device(#[from] droidlink_device::Error),
    #[error(transparent)]
    Repository(#[from] droidlink_repository::Error),
    #[error("the app does not start: {0}")]
    NoStart(String),
    /// Our own code failed on the first screen.
    #[error("the first screen cannot be read, through no fault of the app's: {0}")]
    Unreadable(String),
    #[error("the time ran out before the app showed its first screen")]
    OutOfTime,
    #[error("the app has not been crawled yet")]
    NotCrawled,
    #[error("a worker panicked")]
    Panicked,
    /// The queue that feeds the workers failed.
    #[error("{0}")]
    Workers(String),
    /// The owner's URLs or items do not fit the templates.
    #[error(transparent)]
    Templates(Box<dyn std::error::Error + Send + Sync>),
    #[error("cannot package the app")]
    Package(#[source] Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// `None` where the source tells.
    pub fn blame(&self) -> Option<Blame> {
        Some(match self {
            Self::Device(error) => error.blame(),
            Self::NoStart(_) => Blame::App,
            Self::Unreadable(_) | Self::Panicked => Blame::DroidLink,
            Self::Repository(_)
            | Self::OutOfTime
            | Self::NotCrawled
            | Self::Workers(_)
            | Self::Templates(_) => Blame::User,
            Self::Package(_) => return None,
        })
    }
}
