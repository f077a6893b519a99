//! Opens a path or a URL on a fresh install, and brings back whatever shows.

use std::cell::OnceCell;

use droidlink_device::{Error, Start};
use droidlink_model::{Landing, Layer, Snapshot, Step, Traffic};
use serde::{Deserialize, Serialize};

use super::arrival::{Destination, Opening};
use super::cuttings::{self, Cutting};
use super::encode_png;
use super::session::{GRACE_MILLIS, Session};
use super::verify::is_blank;
use crate::Secrets;

/// Opens a page that may be one that nobody has seen.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Probe {
    pub entry: Entry,
    pub activity: String,
    pub layer: Layer,
    /// Whether the user closes a dialog that stands in the way.
    pub dismisses: bool,
    pub awaits: Awaited,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Entry {
    Url(String),
    Steps(Vec<Step>),
}

/// What ends the wait early.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Awaited {
    Known(Landing),
    /// Any page of the activity that has loaded. Its screenshot is taken.
    Unknown {
        /// Whether more of it may come after it has settled.
        lingers: bool,
    },
    /// Nothing, so that a late crash is seen.
    Nothing,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Probed {
    pub screen: Option<Snapshot>,
    /// What showed before any wait, if that was something else.
    pub first_screen: Option<Snapshot>,
    /// Why it is not the screen that was awaited.
    pub failure: Option<String>,
    /// The message of the app's crash or hang.
    pub fault: Option<String>,
    pub traffic: Traffic,
    pub behind_login: bool,
    pub device: String,
    /// Whether nothing is drawn below the app bar.
    pub is_blank: bool,
    #[serde(with = "hex::serde")]
    pub screenshot: Vec<u8>,
    #[serde(default)]
    pub cuttings: Vec<Cutting>,
}

impl Probe {
    pub(super) fn run(&self, session: &mut Session) -> Result<Probed, Error> {
        let accepts = |screen: &Snapshot| match &self.awaits {
            Awaited::Known(landing) => landing.is_met_by(screen),
            Awaited::Unknown { .. } => {
                (&screen.screen.activity, screen.layer) == (&self.activity, self.layer)
            }
            Awaited::Nothing => false,
        };
        let is_unknown = matches!(self.awaits, Awaited::Unknown { .. });
        let first = OnceCell::new();
        let has_loaded = |screen: &Snapshot| {
            first.get_or_init(|| screen.clone());
            accepts(screen) && !(is_unknown && screen.loading)
        };
        let (activity, layer, dismisses) = (&*self.activity, self.layer, self.dismisses);
        let destination =
            Destination { accepts: &has_loaded, activity, layer, patience: 2, dismisses };
        let opening = match &self.entry {
            Entry::Url(url) => Opening::Url(url),
            Entry::Steps(steps) => Opening::Steps(steps),
        };
        let mut event = session.open(Start::Fresh, opening, &destination)?;
        session.dirty = true;
        if matches!(self.awaits, Awaited::Unknown { lingers: true }) && session.screen().is_some() {
            event.add(session.wait(GRACE_MILLIS)?);
        }
        let mut probed = Probed {
            screen: session.screen().cloned(),
            first_screen: first
                .get()
                .filter(|it| Some(it.text()) != session.screen().map(Snapshot::text))
                .cloned(),
            failure: session.miss(&event, &Destination { accepts: &accepts, ..destination }),
            fault: event.fault.map(|fault| fault.message),
            traffic: event.traffic,
            behind_login: event.gated,
            device: session.device_name(),
            ..Probed::default()
        };
        let shows_secret = probed.screen.as_ref().is_some_and(|it| Secrets::marks(&it.text()));
        if is_unknown && probed.failure.is_none() && !shows_secret {
            let image = session.screenshot()?;
            (probed.is_blank, probed.screenshot) = (is_blank(&image), encode_png(&image));
            probed.cuttings = cuttings::take(session)?;
        }
        Ok(probed)
    }
}
