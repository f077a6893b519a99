//! Finds the shortest path that works, by trying candidates on fresh installs.

use std::collections::{BTreeMap, BTreeSet};

use droidlink_device::{Error, Start};
use droidlink_model::{Changing, Intent, Landing, Layer, Snapshot, Step, Value};
use serde::{Deserialize, Serialize};

use super::recipe::{Detour, Recipe, Trail, intent_of};
use super::session::{GRACE_MILLIS, Session};

/// Extras past this many are kept untried.
const MAX_EXTRAS_TRIED: usize = 12;
/// Visits that tell the lasting text of a page that differs every time.
const MAX_REVISITS: usize = 6;

/// A few pages whose trails have one shape. The recipe must work for all of them, which keeps an
/// extra that only one page can do without, because its value is the default.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shortening {
    pub exemplars: Vec<Exemplar>,
    pub detours: Vec<Detour>,
    /// Paths of the first exemplar that already failed in the linked app.
    pub refuted: Vec<Vec<Step>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Exemplar {
    pub trail: Trail,
    pub snapshot: Snapshot,
    pub landing: Landing,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Shortened {
    pub recipe: Option<Recipe>,
    /// One for each exemplar.
    pub revisions: Vec<Revision>,
    pub changing: Changing,
}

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

impl Shortening {
    pub(super) fn run(&self, session: &mut Session) -> Result<Shortened, Error> {
        let mut trials = Trials {
            session,
            shortening: self,
            revisions: vec![Revision::NotNeeded; self.exemplars.len()],
            changing: Changing::default(),
            unhashed: BTreeSet::new(),
            passed: Vec::new(),
        };
        let recipe = trials.shortest()?;
        trials.session.dirty = true;
        Ok(Shortened { recipe, revisions: trials.revisions, changing: trials.changing })
    }
}

struct Trials<'a> {
    session: &'a mut Session,
    shortening: &'a Shortening,
    revisions: Vec<Revision>,
    changing: Changing,
    unhashed: BTreeSet<Vec<String>>,
    /// The pages on the way of the last walk.
    passed: Vec<Snapshot>,
}

impl Trials<'_> {
    fn shortest(&mut self) -> Result<Option<Recipe>, Error> {
        let Some(first) = self.shortening.exemplars.first() else { return Ok(None) };
        let trail = &first.trail;
        let mut failed = Vec::new();
        let mut found = None;
        for candidate in trail.candidates(&self.shortening.detours) {
            if self.works(&candidate, true)? {
                found = Some(candidate);
                break;
            }
            failed.push(candidate);
        }
        let Some(mut recipe) = found else { return Ok(None) };
        for part in (trail.anchor()..recipe.parts.len()).rev() {
            if let Some(shorter) = recipe.without_part(part).filter(|r| !failed.contains(r))
                && self.works(&shorter, false)?
            {
                recipe = shorter;
            }
        }
        for (part, key) in recipe.extras(trail).into_iter().take(MAX_EXTRAS_TRIED) {
            let leaner = recipe.without_extra(part, key);
            if self.works(&leaner, false)? {
                recipe = leaner;
            }
        }
        if recipe.steps(trail).iter().filter_map(intent_of).any(|intent| !intent.extras.is_empty())
        {
            // A second visit shows which of the values left are timestamps and the like.
            // It revises nothing, since the recipe has landed already.
            for (index, exemplar) in self.shortening.exemplars.iter().enumerate().take(2) {
                if matches!(self.revisions[index], Revision::NotNeeded) {
                    let _ = self.walk(exemplar)?;
                }
            }
            recipe.unhashed = std::mem::take(&mut self.unhashed);
        }
        Ok(Some(recipe))
    }

    /// Whether the recipe lands on every exemplar that can be reached at all.
    fn works(&mut self, recipe: &Recipe, may_revise: bool) -> Result<bool, Error> {
        let mut landed = false;
        for (index, exemplar) in self.shortening.exemplars.iter().enumerate() {
            if matches!(self.revisions[index], Revision::Unreachable(_)) {
                continue;
            }
            let steps = recipe.steps(&exemplar.trail);
            // A refuted path gets another chance only if the page's content was not known truly.
            let is_refuted = index == 0 && self.shortening.refuted.contains(&steps);
            if is_refuted && !(may_revise && self.revise(index)?) {
                return Ok(false);
            }
            let screen = self.open(&steps, &exemplar.landing)?;
            if may_revise && !self.lands(index, screen.as_ref()) {
                self.revise(index)?;
            }
            if self.lands(index, screen.as_ref()) {
                landed = true;
            } else if !matches!(self.revisions[index], Revision::Unreachable(_)) {
                return Ok(false);
            }
        }
        Ok(landed)
    }

    fn open(&mut self, steps: &[Step], landing: &Landing) -> Result<Option<Snapshot>, Error> {
        self.session.start(Start::Fresh, None)?;
        if self.session.screen().is_some() && !steps.is_empty() {
            self.session.follow(steps)?;
            // On a screen that never stops drawing, the controller takes its time over each step.
            for _ in 0..steps.len().div_ceil(2) {
                self.session.wait_for(|screen| landing.is_met_by(screen))?;
            }
        }
        if landing.greeted {
            self.session.uncover(landing.content.layer)?;
        }
        Ok(self.session.screen().cloned())
    }

    fn lands(&self, index: usize, screen: Option<&Snapshot>) -> bool {
        let landing = match &self.revisions[index] {
            Revision::Unreachable(_) => return false,
            Revision::Changed { landing, .. } => landing,
            _ => &self.shortening.exemplars[index].landing,
        };
        screen.is_some_and(|screen| landing.is_met_by(screen))
    }

    /// Walks an exemplar's own trail on a fresh install, once, and believes what it shows. True
    /// if that changed what must appear.
    fn revise(&mut self, index: usize) -> Result<bool, Error> {
        if !matches!(self.revisions[index], Revision::NotNeeded) {
            return Ok(false);
        }
        let exemplar = &self.shortening.exemplars[index];
        self.revisions[index] = match self.walk(exemplar)? {
            Err(reason) => Revision::Unreachable(reason),
            Ok(snapshot) if exemplar.landing.is_met_by(&snapshot) => Revision::Confirmed,
            Ok(snapshot) => self.relearn(exemplar, snapshot)?,
        };
        Ok(matches!(self.revisions[index], Revision::Changed { .. }))
    }

    /// Finds what lasts of a page that a fresh install shows as `snapshot`.
    fn relearn(&mut self, exemplar: &Exemplar, snapshot: Snapshot) -> Result<Revision, Error> {
        self.changing.learn(&exemplar.snapshot, &snapshot);
        let greeted = exemplar.landing.greeted;
        let whole = Landing { greeted, ..Landing::of(&snapshot, &self.changing) };
        let mut landing = whole.clone();
        // Where rows are drawn by lot, two visits share some by chance.
        for _ in 0..MAX_REVISITS {
            let Ok(again) = self.walk(exemplar)? else { break };
            self.changing.learn(&snapshot, &again);
            landing.narrow(&again);
            if landing == whole {
                break;
            }
            // A countdown shows the same on every walk, but a link arrives at another moment.
            self.session.wait(GRACE_MILLIS)?;
            let is_there =
                |now: &&Snapshot| (now.instance, now.layer) == (again.instance, again.layer);
            if let Some(later) = self.session.screen().filter(is_there) {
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

    fn walk(&mut self, exemplar: &Exemplar) -> Result<Result<Snapshot, String>, Error> {
        let mut failure = self.session.start(Start::Fresh, None)?.failure();
        self.passed.clear();
        for (hop, screen) in &exemplar.trail.hops {
            if failure.is_some() {
                break;
            }
            self.passed.extend(self.session.screen().cloned());
            let event = self.session.perform_all(hop.steps.iter().map(|step| &step.action))?;
            failure = event.failure();
            if exemplar.landing.greeted && !screen.dialog {
                self.session.uncover(Layer::Activity)?;
            }
            let route = self.session.screen().and_then(|screen| screen.route.as_ref());
            for now in event.started.iter().map(|start| &start.intent).chain(route) {
                let is_twin = |then: &&Intent| {
                    then.component == now.component && then.labels() == now.labels()
                };
                if let Some(then) = hop.intents.iter().find(is_twin) {
                    differences(&then.extras, &now.extras, &mut vec![], &mut self.unhashed);
                }
            }
        }
        let wanted = &exemplar.snapshot.screen.activity;
        let screen = self.session.screen().filter(|screen| screen.screen.activity == *wanted);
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
