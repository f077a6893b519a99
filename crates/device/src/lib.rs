//! The [`Device`] trait, which the crawl is written against, and the protocol that drives the
//! agent behind it. Back ends live in crates of their own.

pub mod protocol;
mod relay;

use droidlink_model::{Action, Blame, Bounds, Fault, Intent, Snapshot, Step};
use serde::{Deserialize, Serialize};

pub use crate::relay::Relay;

/// A failure of the device itself. What the app does wrong is a [`Fault`] in an [`Outcome`].
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The device cannot run this app, or cannot run at all. The text says what to do.
    #[error("{0}")]
    Unavailable(String),
    #[error("DroidLink's agent failed: {0}")]
    Protocol(String),
    #[error("lost the connection to the agent")]
    Connection(#[from] std::io::Error),
}

impl Error {
    pub fn blame(&self) -> Blame {
        match self {
            Self::Unavailable(_) | Self::Connection(_) => Blame::User,
            Self::Protocol(_) => Blame::DroidLink,
        }
    }
}

/// How much of the app's past a start keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Start {
    /// A new process on a fresh install.
    Fresh,
    /// A new process that keeps the app's storage: a returning user.
    Cold,
    /// The same process if it lives, with all its activities finished first.
    Warm,
    /// The app as it is, in front.
    Front,
    /// The app as it is, after the user has pressed Home.
    Background,
}

/// How a user's phone and world differ from those of the crawl. The default is no difference.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Circumstances {
    /// The phone's language, as a resource qualifier: `fr`, `pt-rBR`.
    pub language: Option<String>,
    /// A fresh install has no runtime permission. The user allows each one that the app asks for.
    pub no_permissions: bool,
    /// Work on background threads ends late.
    pub slow: bool,
    /// Texts of an item that has left the lists that the app's servers send.
    pub unlisted: Vec<String>,
}

impl Circumstances {
    /// Whether they are those of the crawl.
    pub fn are_usual(&self) -> bool {
        *self == Self::default()
    }
}

/// An activity start that the app asked for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Started {
    /// The activity in front at the time.
    pub from: String,
    /// The activity class, with aliases resolved. `None` if the intent leaves the app.
    pub to: Option<String>,
    pub intent: Intent,
}

/// What came of a request, once the app had settled.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Outcome {
    /// `None` if no activity of the app is left.
    pub snapshot: Option<Snapshot>,
    pub started: Vec<Started>,
    /// If set, the process is gone and the next request must be a start.
    pub fault: Option<Fault>,
    /// The action's view was not there, or its intent could not be rebuilt or started: why.
    pub missed: Option<String>,
    /// A link has told the user that it failed: at which step, and why.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gave_up: Option<String>,
    /// The app was still busy when the wait for it ended.
    pub unsettled: bool,
    /// The app's preferences, databases or files changed.
    pub stored: bool,
    /// How many requests the app sent to allowed servers, where the device can tell.
    pub requests: u32,
    /// How many requests came to nothing: refused, unanswered, or answered with an error status.
    pub failed_requests: u32,
    /// How many requests may have changed something on a server.
    pub writes: u32,
}

/// The display's pixels, row by row, as red, green, blue and alpha bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    pub rgba: Vec<u8>,
}

/// Runs one app. Every call has a deadline: an app that overruns it is ended and reported as a
/// hang. Intents that leave the app are recorded, not followed.
pub trait Device: Send {
    /// Where links are verified, for people to read.
    fn name(&self) -> String;

    /// Makes `circumstances` hold from the next fresh start on. False, with nothing changed, if
    /// this device cannot bring them about.
    fn arrange(&mut self, circumstances: &Circumstances) -> bool {
        circumstances.are_usual()
    }

    /// Launches the app, or opens `url` with a VIEW intent as a browser would.
    fn start(&mut self, start: Start, url: Option<&str>) -> Result<Outcome, Error>;

    /// Acts on the screen in front, scrolling the action's view into sight if need be.
    fn perform(&mut self, action: &Action) -> Result<Outcome, Error>;

    /// Starts running `steps` on the launched app as the controller would, gate rule included.
    /// It tries a path without packaging it; steps that wait go on during later requests.
    fn follow(&mut self, steps: &[Step]) -> Result<Outcome, Error>;

    /// Lets `millis` pass on the app's clock, then reads the screen.
    fn wait(&mut self, millis: u64) -> Result<Outcome, Error>;

    /// Draws every window of the activity in front.
    fn screenshot(&mut self) -> Result<Image, Error>;

    /// Draws one of the last snapshot's figures, as far as may be without what lies over it.
    /// `None` if it cannot be had.
    fn figure(&mut self, _bounds: Bounds) -> Result<Option<Image>, Error> {
        Ok(None)
    }

    /// Draws the app's launcher icon.
    fn icon(&mut self) -> Result<Image, Error>;
}
