//! Opens a URL in the linked app, and says whether its page appears.

use droidlink_device::{Error, Start};
use droidlink_model::{Landing, Snapshot, shorten, simple_name};
use serde::{Deserialize, Serialize};

use super::encode_png;
use super::session::{Event, Session};
use crate::Secrets;
use crate::task::Finding;

/// How much of a page must be the same where it is allowed to have changed.
const RECOGNISABLE_SHARE: f32 = 0.6;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Verification {
    pub url: String,
    pub landing: Landing,
    pub strictness: Strictness,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Strictness {
    /// All the page's lasting content must appear.
    Exact,
    /// For another build of the app: most of the content, and this heading if there is one.
    Recognisable { heading: Option<String> },
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Verdict {
    /// Why the link did not land.
    pub failure: Option<String>,
    pub device: String,
    /// Whether a login had to be passed on the way.
    pub behind_login: bool,
    pub has_password_field: bool,
    /// A PNG of where it landed. Empty if it did not, or if a secret was on show.
    #[serde(with = "hex::serde")]
    pub screenshot: Vec<u8>,
}

impl From<Finding> for Verdict {
    fn from(finding: Finding) -> Self {
        match finding {
            Finding::Verdict(verdict) => *verdict,
            other => Self { failure: Some(other.into_reason()), ..Self::default() },
        }
    }
}

impl Verification {
    pub(super) fn run(&self, session: &mut Session) -> Result<Verdict, Error> {
        let mut verdict = Verdict { device: session.device_name(), ..Verdict::default() };
        let event = session.start(Start::Fresh, Some(&self.url))?;
        session.dirty = true;
        verdict.failure = self.judge(session, &event, &self.strictness)?;
        if verdict.failure.is_some() {
            return Ok(verdict);
        }
        verdict.behind_login = event.gated;
        verdict.has_password_field = session.screen().is_some_and(|shown| shown.screen.password);
        if session.screen().is_some_and(|screen| !Secrets::marks(&screen.text())) {
            verdict.screenshot = encode_png(&session.screenshot()?);
        }
        // An app that stored nothing cannot tell a returning user from a new one.
        if event.stored {
            session.logged_in = false;
            let event = session.start(Start::Cold, Some(&self.url))?;
            let failure =
                self.judge(session, &event, &Strictness::Recognisable { heading: None })?;
            verdict.failure = failure.map(|failure| format!("for a returning user, {failure}"));
        }
        Ok(verdict)
    }

    fn judge(
        &self,
        session: &mut Session,
        event: &Event,
        strictness: &Strictness,
    ) -> Result<Option<String>, Error> {
        let accepts = |screen: &Snapshot| match strictness {
            Strictness::Exact => self.landing.is_met_by(screen),
            Strictness::Recognisable { heading } => {
                self.landing.share_shown(screen) >= RECOGNISABLE_SHARE
                    && heading.as_ref().is_none_or(|heading| screen.text().contains(heading))
            }
        };
        session.wait_for(accepts)?;
        // On a fresh install, a dialog that the crawl never met is more likely an error than a tip.
        if self.landing.greeted || *strictness != Strictness::Exact {
            session.uncover(self.landing.content.layer)?;
        }
        Ok(match session.screen() {
            Some(screen) if accepts(screen) => None,
            Some(screen) => Some(describe_miss(&self.landing, screen)),
            None => Some(event.failure().unwrap_or_else(|| "the app closed".to_owned())),
        })
    }
}

fn describe_miss(landing: &Landing, screen: &Snapshot) -> String {
    let activity = &screen.screen.activity;
    if *activity != landing.content.activity {
        return format!("it opens {} instead", simple_name(activity));
    }
    let mut texts = screen.texts.iter().filter(|text| text.identifies());
    match texts.find(|text| !landing.content.lines.contains(&text.line())) {
        Some(text) => format!("it shows other content (\"{}\")", shorten(&text.text, 60)),
        None => "part of the page's content is missing".to_owned(),
    }
}
