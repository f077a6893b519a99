//! Finds out whether the app goes on with a page at its next launch.

use droidlink_device::{Error, Start};
use droidlink_model::{Identity, Latitude, Layer, Screen, Sight, Snapshot, Step};
use serde::{Deserialize, Serialize};

use super::arrival::{Destination, Opening};
use super::session::Session;

/// Merely visits a page on a fresh install, and launches the app again. No lock comes of that.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Relaunch {
    /// Pages of one activity. The first whose path lands decides.
    pub pages: Vec<(Vec<Step>, Identity)>,
}

impl Relaunch {
    /// The page's screen, if the launch shows it again.
    pub(super) fn run(&self, session: &mut Session) -> Result<Option<Screen>, Error> {
        for (path, identity) in &self.pages {
            let accepts = &|screen: &Snapshot| identity.admits(&Sight::of(screen), Latitude::Used);
            let (activity, layer) = (identity.activity(), Layer::Activity);
            let page = Destination { accepts, activity, layer, patience: 2, dismisses: true };
            session.open(Start::Fresh, Opening::Steps(path), &page)?;
            session.dirty = true;
            if !session.screen().is_some_and(accepts) {
                continue;
            }
            // A cold start would come before what the app saves as it is left.
            session.start(Start::Warm, None)?;
            session.uncover(layer)?;
            return Ok(session.screen().filter(|it| accepts(it)).map(|it| it.screen.clone()));
        }
        Ok(None)
    }
}
