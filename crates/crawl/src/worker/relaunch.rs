//! Finds out whether the app goes on with a page at its next launch.

use droidlink_device::{Error, Start};
use droidlink_model::{Identity, Latitude, Layer, Screen, Sight, Snapshot, Step};
use serde::{Deserialize, Serialize};

use super::session::Session;

/// Merely visits a page on a fresh install, and launches the app again. No lock comes of that.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Relaunch {
    pub path: Vec<Step>,
    pub identity: Identity,
}

impl Relaunch {
    /// True if the launch shows the page again.
    pub(super) fn run(&self, session: &mut Session) -> Result<bool, Error> {
        let is_page = |screen: &Snapshot| self.identity.admits(&Sight::of(screen), Latitude::Used);
        session.start(Start::Fresh, None)?;
        session.dirty = true;
        if session.screen().is_none() || !session.follow(&self.path)?.stored {
            return Ok(false);
        }
        session.start(Start::Cold, None)?;
        session.uncover(Layer::Activity)?;
        Ok(session.screen().is_some_and(is_page))
    }
}

/// The path, with the `resumed` pages as those to close on the way to its first screen.
pub fn beneath(resumed: &[Screen], path: &[Step]) -> Vec<Step> {
    let mut path = path.to_vec();
    if let Some(first) = path.first_mut() {
        first.on.under = resumed.to_vec();
    }
    path
}
