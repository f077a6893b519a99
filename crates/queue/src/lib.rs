//! Carries a crawl's tasks to workers on other machines, through PostgreSQL.
//!
//! A [`Run`] is the coordinator's end, and a [`Crew`] is one process's workers. pgmq holds the
//! tasks, and gives the leases, the count of attempts and the delay before a retry. Nothing in the
//! queue is precious: a run remembers what it has asked, and asks again for what gets lost.

mod bell;
mod builds;
mod crew;
mod messages;
mod pulse;
mod run;
mod turns;

use std::path::PathBuf;
use std::time::Duration;

use droidlink_repository::SharedRepository;

pub use builds::{Build, BuildSource, Builds};
pub use crew::{Crew, CrewNews, Equipment, Host, Shift};
pub use run::{Run, RunNews, RunOptions};
pub use turns::SharedTurns;

/// A worker takes only the tasks of a run with the same version, so it cannot misread one. The
/// fingerprint covers the source of the crates that define tasks and carry them out.
pub const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("FINGERPRINT"));

/// The result of using the queue.
pub type Result<T> = std::result::Result<T, Error>;

/// Why the queue cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Repository(#[from] droidlink_repository::Error),
    #[error(
        "{0} has a pgmq older than 1.5. Update it (ALTER EXTENSION pgmq UPDATE), or use a \
         database without one, where DroidLink installs its own"
    )]
    OldPgmq(String),
    #[error("cannot use {path}: {cause}")]
    File { path: PathBuf, cause: std::io::Error },
    #[error("the build {0} is not in the repository")]
    NoBuild(String),
    #[error("the repository's copy of the build {0} is damaged; run the command again")]
    DamagedBuild(String),
    #[error("a worker's answer cannot be read: {0}")]
    DamagedAnswer(serde_json::Error),
    #[error(
        "this run was cut off from the repository for too long, or another took its place; \
         the same command goes on where it stopped"
    )]
    Dismissed,
    /// Every worker has refused the app. The text is one's reason.
    #[error("{0}")]
    Refused(String),
}

impl From<Error> for droidlink_crawl::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Repository(error) => error.into(),
            other => Self::Workers(other.to_string()),
        }
    }
}

/// What workers must know of an app before they take its tasks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Order {
    pub package: String,
    /// How to run it. Only the [`Host`] reads this. It is stored, so it may hold no secret.
    pub terms: serde_json::Value,
}

/// How long, in seconds, a process may be silent before its work goes to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lease(pub std::num::NonZeroU16);

impl Default for Lease {
    fn default() -> Self {
        Self(const { std::num::NonZeroU16::new(30).unwrap() })
    }
}

impl Lease {
    fn seconds(self) -> i32 {
        self.0.get().into()
    }

    fn duration(self) -> Duration {
        Duration::from_secs(self.0.get().into())
    }

    /// How often a process reports. It is also how soon it hears that a task is cancelled.
    fn beat(self) -> Duration {
        (self.duration() / 15).min(Duration::from_secs(2))
    }
}

/// The queue of a shared repository. Clones share their connections.
#[derive(Clone, Debug)]
pub struct Queue {
    shared: SharedRepository,
}

impl Queue {
    /// Installs pgmq and makes the queue, if that has not been done.
    pub fn open(shared: &SharedRepository) -> Result<Self> {
        if !shared.run(messages::install)? {
            return Err(Error::OldPgmq(shared.address().to_string()));
        }
        Ok(Self { shared: shared.clone() })
    }
}
