//! Asks a fresh install what a page looks like, where the crawl may have seen it otherwise.

use std::collections::{BTreeMap, BTreeSet};

use droidlink_device::{Error, Start};
use droidlink_model::{Changing, Intent, Landing, Latitude, Layer, Sight, Snapshot, Value};
use serde::{Deserialize, Serialize};

use super::exemplar::Exemplar;
use super::session::{GRACE_MILLIS, Session};

/// Visits that tell the lasting text of a page that differs every time.
const MAX_REVISITS: usize = 6;

/// What a fresh install showed of an exemplar, where it had to be asked.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum Revision {
    #[default]
    NotNeeded,
    Confirmed,
    /// The crawl's own doings, or chance, had coloured the page.
    Changed {
        snapshot: Box<Snapshot>,
        landing: Landing,
    },
    Unreachable(String),
}

#[derive(Default)]
pub struct Reviser {
    pub changing: Changing,
    /// The values that differed between two walks, as paths of keys into the extras.
    pub varying: BTreeSet<Vec<String>>,
    /// The pages on the way of the last walk.
    passed: Vec<Snapshot>,
}

impl Reviser {
    /// Walks an exemplar's trail and believes what that shows. But the trail may go through what
    /// the crawl left behind, or through a list that has moved on. `opened` is then believed: the
    /// page, as a shorter path has shown it.
    pub fn revise(
        &mut self,
        session: &mut Session,
        exemplar: &Exemplar,
        opened: Option<&Snapshot>,
    ) -> Result<Revision, Error> {
        let is_page =
            |screen: &Snapshot| exemplar.identity.admits(&Sight::of(screen), Latitude::Used);
        Ok(match (self.walk(session, exemplar)?, opened) {
            (Ok(screen), _) if exemplar.landing.is_met_by(&screen) => Revision::Confirmed,
            (Ok(screen), _) if is_page(&screen) => self.relearn(session, exemplar, screen)?,
            (_, Some(screen)) => {
                let landing = Landing::of(screen, &self.changing);
                let landing = Landing { greeted: exemplar.landing.greeted, ..landing };
                Revision::Changed { snapshot: screen.clone().into(), landing }
            }
            (Ok(_), None) if exemplar.is_live => {
                Revision::Unreachable("its path shows something else by now".to_owned())
            }
            (Ok(screen), None) => self.relearn(session, exemplar, screen)?,
            (Err(reason), None) => Revision::Unreachable(reason),
        })
    }

    /// Finds what lasts of a page that a fresh install shows as `snapshot`.
    fn relearn(
        &mut self,
        session: &mut Session,
        exemplar: &Exemplar,
        snapshot: Snapshot,
    ) -> Result<Revision, Error> {
        self.changing.learn(&exemplar.snapshot, &snapshot);
        let greeted = exemplar.landing.greeted;
        let whole = Landing { greeted, ..Landing::of(&snapshot, &self.changing) };
        let mut landing = whole.clone();
        // Where rows are drawn by lot, two visits share some by chance.
        for _ in 0..MAX_REVISITS {
            let Ok(again) = self.walk(session, exemplar)? else { break };
            self.changing.learn(&snapshot, &again);
            landing.narrow(&again);
            if landing == whole {
                break;
            }
            // A countdown shows the same on every walk, but a link arrives at another moment.
            session.wait(GRACE_MILLIS)?;
            let is_there =
                |now: &&Snapshot| (now.instance, now.layer) == (again.instance, again.layer);
            if let Some(later) = session.screen().filter(is_there) {
                landing.narrow(later);
            }
        }
        // A link that stops on the way must not pass for one that landed.
        let proves_nothing = (landing.content.lines.is_empty() && landing.slack > 0)
            || (landing != whole && self.passed.iter().any(|screen| landing.is_met_by(screen)));
        Ok(if proves_nothing {
            Revision::Unreachable("all its own text differs from visit to visit".to_owned())
        } else {
            Revision::Changed { snapshot: snapshot.into(), landing }
        })
    }

    /// Follows an exemplar's own trail on a fresh install.
    pub fn walk(
        &mut self,
        session: &mut Session,
        exemplar: &Exemplar,
    ) -> Result<Result<Snapshot, String>, Error> {
        let mut failure = session.start(Start::Fresh, None)?.failure();
        self.passed.clear();
        for (hop, screen) in &exemplar.trail.hops {
            if failure.is_some() {
                break;
            }
            self.passed.extend(session.screen().cloned());
            let event = session.perform_all(hop.steps.iter().map(|step| &step.action))?;
            failure = event.failure();
            if exemplar.landing.greeted && !screen.dialog {
                session.uncover(Layer::Activity)?;
            }
            let route = session.screen().and_then(|screen| screen.route.as_ref());
            for now in event.started.iter().map(|start| &start.intent).chain(route) {
                let is_twin = |then: &&Intent| {
                    then.component == now.component && then.labels() == now.labels()
                };
                if let Some(then) = hop.intents.iter().find(is_twin) {
                    differences(&then.extras, &now.extras, &mut vec![], &mut self.varying);
                }
            }
        }
        let wanted = &exemplar.snapshot.screen.activity;
        let screen = session.screen().filter(|screen| screen.screen.activity == *wanted);
        Ok(match (failure, screen) {
            (None, Some(screen)) => Ok(screen.clone()),
            (Some(failure), _) => Err(format!("a fresh install does not have it: {failure}")),
            (None, None) => Err("on a fresh install its path leads elsewhere".to_owned()),
        })
    }
}

/// Collects the key paths of the innermost values that differ.
fn differences(
    then: &BTreeMap<String, Value>,
    now: &BTreeMap<String, Value>,
    path: &mut Vec<String>,
    found: &mut BTreeSet<Vec<String>>,
) {
    for (key, old) in then {
        let Some(new) = now.get(key).filter(|new| *new != old) else { continue };
        path.push(key.clone());
        if old.fields.is_empty() {
            found.insert(path.clone());
        } else {
            differences(&old.fields, &new.fields, path, found);
        }
        path.pop();
    }
}
