//! Opens a link as the users do that an app really has.

use droidlink_device::{Circumstances, Error, Start};
use droidlink_model::{Identity, Latitude, Layer, Sight, Snapshot, Step};
use serde::{Deserialize, Serialize};

use super::arrival::{Destination, Opening};
use super::session::Session;

/// How long the user of a slow phone waits, in periods of grace.
const SLOW_PATIENCE: usize = 20;

/// Someone who differs from the user of a fresh install.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum User {
    /// Has been to other pages, by these paths, and to the page itself.
    Regular {
        others: Vec<Vec<Step>>,
        own: Vec<Step>,
    },
    Foreign {
        language: String,
    },
    /// Has granted no permission, and grants what is asked for.
    Wary,
    Slow,
    /// Comes when the item with these texts has left the list in which the path `own` finds it.
    Late {
        texts: Vec<String>,
        own: Vec<Step>,
    },
}

/// A [`User`], whatever the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum UserKind {
    Regular,
    Foreign,
    Wary,
    Slow,
    Late,
}

/// What a user saw.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Experience {
    /// Why the page's own test failed.
    pub failure: Option<String>,
    /// Whether that is the link's own account of the step that failed.
    #[serde(default)]
    pub gave_up: bool,
    /// Each screen that the link ended on, for the coordinator to hold against other pages.
    pub sights: Vec<Sight>,
    /// Whether this user could not be played here.
    pub is_void: bool,
}

impl User {
    pub fn kind(&self) -> UserKind {
        match self {
            Self::Regular { .. } => UserKind::Regular,
            Self::Foreign { .. } => UserKind::Foreign,
            Self::Wary => UserKind::Wary,
            Self::Slow => UserKind::Slow,
            Self::Late { .. } => UserKind::Late,
        }
    }

    /// How far this user's screen may differ from the crawl's.
    pub fn latitude(&self) -> Latitude {
        match self {
            Self::Regular { .. } => Latitude::Used,
            Self::Foreign { .. } => Latitude::Translated,
            Self::Wary | Self::Slow | Self::Late { .. } => Latitude::Slight,
        }
    }

    /// The start of a reason.
    pub fn describe(&self) -> String {
        match self {
            Self::Regular { .. } => "for a user who has opened other pages".to_owned(),
            Self::Foreign { language } => format!("for a user of another language ({language})"),
            Self::Wary => "for a user who has granted no permissions".to_owned(),
            Self::Slow => "for a user with a slow phone".to_owned(),
            Self::Late { .. } => "for a user who comes after its item has left the list".to_owned(),
        }
    }

    fn circumstances(&self) -> Circumstances {
        let usual = Circumstances::default();
        match self {
            Self::Regular { .. } => usual,
            Self::Foreign { language } => {
                Circumstances { language: Some(language.clone()), ..usual }
            }
            Self::Wary => Circumstances { no_permissions: true, ..usual },
            Self::Slow => Circumstances { slow: true, ..usual },
            Self::Late { texts, .. } => Circumstances { unlisted: texts.clone(), ..usual },
        }
    }

    /// Opens a link to the page that has `identity` and is a `layer`.
    pub(super) fn open(
        &self,
        session: &mut Session,
        opening: Opening<'_>,
        (identity, layer): (&Identity, Layer),
    ) -> Result<Experience, Error> {
        if !session.arrange(self.circumstances()) {
            return Ok(Experience { is_void: true, ..Experience::default() });
        }
        // While a path is sought, no other page is held against the screen, so its text must tell.
        let latitude = match (self.latitude(), opening) {
            (Latitude::Translated, Opening::Steps(_)) if !identity.is_translated() => {
                Latitude::Used
            }
            (latitude, _) => latitude,
        };
        let test = |latitude| {
            move |screen: &Snapshot| {
                screen.layer == layer && identity.admits(&Sight::of(screen), latitude)
            }
        };
        let (accepts, is_whole) = (test(latitude), test(Latitude::Slight));
        let patience = if *self == Self::Slow { SLOW_PATIENCE } else { 2 };
        let destination = Destination {
            accepts: &accepts,
            activity: identity.activity(),
            layer,
            patience,
            dismisses: true,
        };
        let awaited = Destination { accepts: &is_whole, ..destination };
        let mut tour = Tour { session, opening, destination, awaited, seen: Experience::default() };
        let ended = tour.play(self);
        let seen = tour.seen;
        session.arrange(Circumstances::default());
        session.dirty = true;
        ended.map(|()| seen)
    }
}

struct Tour<'a> {
    session: &'a mut Session,
    opening: Opening<'a>,
    destination: Destination<'a>,
    /// The page whole. A screen on the way, which names it, could pass the user's own test.
    awaited: Destination<'a>,
    seen: Experience,
}

impl Tour<'_> {
    fn play(&mut self, user: &User) -> Result<(), Error> {
        match user {
            User::Regular { others, own } => {
                self.session.start(Start::Fresh, None)?;
                let stored = self.wander(others, true)?;
                // What the app keeps in memory shows at once, and what it stores at its next start.
                if !self.open(Start::Background)? {
                    return Ok(());
                }
                let stores = stored | self.session.take_stored();
                if stores || !others.is_empty() {
                    self.wander(std::slice::from_ref(own), false)?;
                }
                // Having been read, the page itself may have moved among its siblings.
                let has_stayed = others.is_empty() || self.open(Start::Background)?;
                if has_stayed && stores && self.open(Start::Cold)? && !others.is_empty() {
                    self.wander(others, false)?;
                    self.open(Start::Cold)?;
                }
            }
            User::Late { own, .. } => {
                if self.open(Start::Fresh)? {
                    // If the list still has the item, nothing has been proved.
                    self.wander(std::slice::from_ref(own), false)?;
                    self.seen.is_void = self.session.screen().is_some_and(self.destination.accepts);
                }
            }
            User::Foreign { .. } => {
                // A recipe that names its controls by their labels cannot pass a translated login.
                let is_at_login = |screen: &Snapshot| screen.screen.password;
                if !self.open(Start::Fresh)? && self.session.screen().is_some_and(is_at_login) {
                    self.seen = Experience { is_void: true, ..Experience::default() };
                }
            }
            User::Wary | User::Slow => drop(self.open(Start::Fresh)?),
        }
        Ok(())
    }

    /// Goes to each page from the home page. True if the app stored anything meanwhile.
    fn wander(&mut self, paths: &[Vec<Step>], mut is_home: bool) -> Result<bool, Error> {
        self.session.take_stored();
        for path in paths {
            if !std::mem::take(&mut is_home) {
                self.session.start(Start::Warm, None)?;
            }
            self.session.uncover(Layer::Activity)?;
            if self.session.screen().is_some() && !path.is_empty() {
                self.session.see_through(path)?;
            }
        }
        Ok(self.session.take_stored())
    }

    /// True if the page's own test passed.
    fn open(&mut self, start: Start) -> Result<bool, Error> {
        let event = self.session.open(start, self.opening, &self.awaited)?;
        self.seen.sights.extend(self.session.screen().map(Sight::of));
        self.seen.failure = self.session.miss(&event, &self.destination);
        self.seen.gave_up = self.session.has_given_up(&event);
        Ok(self.seen.failure.is_none())
    }
}
