//! Opens a URL in the linked app, and says whether its page appears.

use droidlink_device::{Error, Image, Start};
use droidlink_model::{Changing, Content, Identity, Landing, Latitude, Sight, Snapshot, shorten};
use serde::{Deserialize, Serialize};

use super::arrival::{Destination, Opening};
use super::cuttings::{self, Cutting};
use super::encode_png;
use super::session::Session;
use super::users::{Experience, User};
use crate::Secrets;

/// The share of a screenshot's height that an app bar may take.
const APP_BAR_SHARE: usize = 6;

/// Opens a link on a fresh install.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Verification {
    pub url: String,
    pub landing: Landing,
    pub identity: Identity,
    pub strictness: Strictness,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Strictness {
    /// All the page's lasting content must appear.
    Exact,
    /// For another build or another day: what tells the page from its siblings.
    Recognisable,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Verdict {
    /// Why the link did not land.
    pub failure: Option<String>,
    /// What showed, unless that was the page to the letter.
    pub sight: Option<Sight>,
    pub device: String,
    /// Whether a login had to be passed on the way.
    pub behind_login: bool,
    pub has_password_field: bool,
    /// Whether nothing is drawn below the app bar.
    pub is_blank: bool,
    /// A PNG of where it landed. Empty if it did not, or if a secret was on show.
    #[serde(with = "hex::serde")]
    pub screenshot: Vec<u8>,
    /// The pictures of its content, where there is a screenshot.
    #[serde(default)]
    pub cuttings: Vec<Cutting>,
    /// What it showed when it was opened again, unless that was the page to the letter.
    pub on_return: Option<Experience>,
}

impl Verification {
    pub(super) fn run(&self, session: &mut Session) -> Result<Verdict, Error> {
        let (wanted, opening) = (&self.landing.content, Opening::Url(&self.url));
        let is_like = |screen: &Snapshot, latitude| {
            screen.layer == wanted.layer && self.identity.admits(&Sight::of(screen), latitude)
        };
        let is_exact = self.strictness == Strictness::Exact;
        let accepts = |screen: &Snapshot| match is_exact {
            true => self.landing.is_met_by(screen),
            false => is_like(screen, Latitude::Edited),
        };
        // On a fresh install, a dialog that the crawl never met is more likely an error than a tip.
        let dismisses = self.landing.greeted || !is_exact;
        let first = Destination {
            accepts: &accepts,
            activity: &wanted.activity,
            layer: wanted.layer,
            patience: 2,
            dismisses,
        };
        let mut verdict = Verdict { device: session.device_name(), ..Verdict::default() };
        let event = session.open(Start::Fresh, opening, &first)?;
        session.dirty = true;
        verdict.sight = self.sight(session);
        verdict.failure = session.miss(&event, &first);
        let Some(screen) = session.screen() else { return Ok(verdict) };
        if verdict.failure.is_some() {
            if is_exact && event.gave_up.is_none() && screen.screen.activity == wanted.activity {
                verdict.failure = Some(describe_difference(wanted, screen));
            }
            return Ok(verdict);
        }
        (verdict.behind_login, verdict.has_password_field) = (event.gated, screen.screen.password);
        if !Secrets::marks(&screen.text()) {
            let image = session.screenshot()?;
            (verdict.is_blank, verdict.screenshot) = (is_blank(&image), encode_png(&image));
            verdict.cuttings = cuttings::take(session)?;
        }
        // An app that stored nothing cannot tell a returning user from a new one.
        if event.stored {
            session.logged_in = false;
            let accepts = |screen: &Snapshot| is_like(screen, Latitude::Used);
            let again = Destination { accepts: &accepts, dismisses: true, ..first };
            let event = session.open(Start::Cold, opening, &again)?;
            let (failure, gave_up) = (session.miss(&event, &again), session.has_given_up(&event));
            let sights = Vec::from_iter(self.sight(session));
            let differs = failure.is_some() || !sights.is_empty();
            verdict.on_return =
                differs.then_some(Experience { failure, gave_up, sights, is_void: false });
        }
        Ok(verdict)
    }

    fn sight(&self, session: &Session) -> Option<Sight> {
        let differs =
            |it: &&Snapshot| Content::of(it, &Changing::default()) != self.landing.content;
        session.screen().filter(differs).map(Sight::of)
    }
}

/// Opens a link that lands on a fresh install as another user.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Audit {
    pub url: String,
    pub landing: Landing,
    pub identity: Identity,
    pub user: User,
}

impl Audit {
    pub(super) fn run(&self, session: &mut Session) -> Result<Experience, Error> {
        let page = (&self.identity, self.landing.content.layer);
        self.user.open(session, Opening::Url(&self.url), page)
    }
}

fn describe_difference(wanted: &Content, screen: &Snapshot) -> String {
    let mut texts = screen.texts.iter().filter(|text| text.identifies());
    match texts.find(|text| !wanted.lines.contains(&text.line())) {
        Some(text) => format!("it shows other content (\"{}\")", shorten(&text.text, 60)),
        None => "part of the page's content is missing".to_owned(),
    }
}

pub(super) fn is_blank(image: &Image) -> bool {
    let (pixels, _) = image.rgba.as_chunks::<4>();
    let body = &pixels[pixels.len() / APP_BAR_SHARE..];
    body.iter().all(|pixel| pixel == &body[0])
}
