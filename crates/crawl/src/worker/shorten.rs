//! Finds the shortest path that works, by trying candidates on fresh installs.

use std::collections::BTreeSet;

use droidlink_device::{Error, Start};
use droidlink_model::{Changing, Latitude, Sight, Snapshot, Step};
use serde::{Deserialize, Serialize};

use super::arrival::{Destination, Opening};
use super::exemplar::Exemplar;
use super::recipe::{Detour, Recipe, Trail, intent_of};
use super::revision::{Reviser, Revision};
use super::session::Session;
use super::users::UserKind;
use super::values;

/// Extras past this many are kept untried.
const MAX_EXTRAS_TRIED: usize = 12;

/// A few pages whose trails have one shape. The recipe must work for all of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shortening {
    pub exemplars: Vec<Exemplar>,
    pub detours: Vec<Detour>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Shortened {
    pub recipe: Option<Recipe>,
    /// One for each exemplar.
    pub revisions: Vec<Revision>,
    pub changing: Changing,
}

impl Shortening {
    pub(super) fn run(
        &self,
        session: &mut Session,
        unwanted: &dyn Fn() -> bool,
    ) -> Result<Shortened, Error> {
        let mut trials = Trials {
            session,
            unwanted,
            shortening: self,
            revisions: vec![Revision::NotNeeded; self.exemplars.len()],
            reviser: Reviser::default(),
            excused: None,
        };
        let mut recipe = trials.shortest()?;
        // A link that expires is better than none.
        if recipe.is_none() && self.asks_for(UserKind::Late) {
            trials.excused = Some(UserKind::Late);
            recipe = trials.shortest()?;
        }
        trials.session.dirty = true;
        Ok(Shortened { recipe, revisions: trials.revisions, changing: trials.reviser.changing })
    }

    fn asks_for(&self, kind: UserKind) -> bool {
        self.exemplars.iter().flat_map(|exemplar| &exemplar.users).any(|user| user.kind() == kind)
    }
}

struct Trials<'a> {
    session: &'a mut Session,
    unwanted: &'a dyn Fn() -> bool,
    shortening: &'a Shortening,
    revisions: Vec<Revision>,
    reviser: Reviser,
    /// The user for whom no path lands.
    excused: Option<UserKind>,
}

impl Trials<'_> {
    fn candidates(&self, trail: &Trail) -> Vec<Recipe> {
        let mut candidates = trail.candidates(&self.shortening.detours);
        // A tap on a row that is gone opens nothing, where a position opens its successor.
        if self.excused.is_some() && self.shortening.exemplars.iter().any(|it| it.counts_to_item) {
            candidates.drain(..candidates.len() - 1);
        }
        if !self.shortening.asks_for(UserKind::Regular) {
            return candidates;
        }
        let with_pins = |recipe: Recipe| {
            let pinned = Recipe { pins: true, ..recipe.clone() };
            let differs = pinned.steps(trail) != recipe.steps(trail);
            [Some(recipe), differs.then_some(pinned)]
        };
        candidates.into_iter().flat_map(with_pins).flatten().collect()
    }

    fn shortest(&mut self) -> Result<Option<Recipe>, Error> {
        let Some(first) = self.shortening.exemplars.first() else { return Ok(None) };
        let trail = &first.trail;
        let mut failed = Vec::new();
        let mut found = None;
        for candidate in self.candidates(trail) {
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
            let leaner = recipe.without_extra(part, key.clone());
            if self.works(&leaner, false)? {
                let is_picture = first.is_live
                    && recipe
                        .extra(trail, part, &key)
                        .is_some_and(|it| values::is_picture(&key, it));
                // Either stays in the link, but not in its URL.
                let is_default = is_picture || self.may_select(&recipe, part, &key)?;
                let kept = leaner.clone().with_default(part, key);
                // It may be the very value that led another user astray.
                let is_kept = is_default && (first.users.is_empty() || self.works(&kept, false)?);
                recipe = if is_kept { kept } else { leaner };
            }
        }
        let copies =
            if first.is_live { values::copied(&recipe, trail, &first.snapshot) } else { vec![] };
        for (part, field) in copies.into_iter().take(MAX_EXTRAS_TRIED) {
            let leaner = recipe.without_field(part, field);
            if self.works(&leaner, false)? {
                recipe = leaner;
            }
        }
        let hashed = recipe.hashed_steps(trail);
        if hashed.iter().filter_map(intent_of).any(|intent| !intent.extras.is_empty()) {
            // A second visit shows which of the values left are timestamps and the like.
            // It revises nothing, since the recipe has landed already.
            for (index, exemplar) in self.shortening.exemplars.iter().enumerate().take(2) {
                if matches!(self.revisions[index], Revision::NotNeeded) {
                    let _ = self.reviser.walk(self.session, exemplar)?;
                }
            }
            recipe.unhashed = std::mem::take(&mut self.reviser.varying);
        }
        Ok(Some(recipe))
    }

    /// Whether an extra that the pages can do without may still choose them, as one does whose
    /// value is the default of a fresh install. Another value then shows something else.
    fn may_select(&mut self, recipe: &Recipe, part: usize, key: &str) -> Result<bool, Error> {
        let exemplars = &self.shortening.exemplars;
        let given = exemplars.iter().filter_map(|it| recipe.extra(&it.trail, part, key));
        let distinct: BTreeSet<_> = given.map(|value| &value.value).collect();
        let is_reached =
            |(index, _): &(usize, _)| !matches!(self.revisions[*index], Revision::Unreachable(_));
        let Some((index, exemplar)) = exemplars.iter().enumerate().find(is_reached) else {
            return Ok(false);
        };
        let value = recipe.extra(&exemplar.trail, part, key).filter(|it| it.value.is_some());
        let Some(value) = value.filter(|_| distinct.len() == 1) else { return Ok(false) };
        let Some(other) = values::another(value) else { return Ok(true) };
        let steps = recipe.steps_with(&exemplar.trail, part, (key, other));
        let screen = self.open(&steps, exemplar)?;
        Ok(!self.lands(index, screen.as_ref()))
    }

    /// Whether the recipe lands on every exemplar that can be reached at all.
    fn works(&mut self, recipe: &Recipe, may_revise: bool) -> Result<bool, Error> {
        if (self.unwanted)() {
            return Ok(false);
        }
        let mut landed = false;
        for (index, exemplar) in self.shortening.exemplars.iter().enumerate() {
            if matches!(self.revisions[index], Revision::Unreachable(_)) {
                continue;
            }
            let steps = recipe.steps(&exemplar.trail);
            // A refuted path gets another chance only if the page's content was not known truly.
            let is_refuted = exemplar.refuted.contains(&steps);
            if is_refuted && !(may_revise && exemplar.users.is_empty()) {
                return Ok(false);
            }
            let screen = self.open(&steps, exemplar)?;
            let is_revised = may_revise
                && (is_refuted || !self.lands(index, screen.as_ref()))
                && self.revise(index, screen.as_ref())?;
            if matches!(self.revisions[index], Revision::Unreachable(_)) {
                continue;
            }
            if (is_refuted && !is_revised) || !self.lands(index, screen.as_ref()) {
                return Ok(false);
            }
            for user in exemplar.users.iter().filter(|user| Some(user.kind()) != self.excused) {
                let page = (&exemplar.identity, exemplar.landing.content.layer);
                let seen = user.open(self.session, Opening::Steps(&steps), page)?;
                if seen.failure.is_some() {
                    return Ok(false);
                }
            }
            landed = true;
        }
        Ok(landed)
    }

    fn open(&mut self, steps: &[Step], exemplar: &Exemplar) -> Result<Option<Snapshot>, Error> {
        let landing = &exemplar.landing;
        let destination = Destination {
            accepts: &|screen| landing.is_met_by(screen),
            activity: &landing.content.activity,
            layer: landing.content.layer,
            // On a screen that never stops drawing, the controller takes its time over each step.
            patience: steps.len().div_ceil(2) + usize::from(landing.greeted),
            dismisses: landing.greeted,
        };
        let event = self.session.open(Start::Fresh, Opening::Steps(steps), &destination)?;
        Ok(self.session.screen().filter(|_| event.gave_up.is_none()).cloned())
    }

    fn lands(&self, index: usize, screen: Option<&Snapshot>) -> bool {
        let landing = match &self.revisions[index] {
            Revision::Unreachable(_) => return false,
            Revision::Changed { landing, .. } => landing,
            _ => &self.shortening.exemplars[index].landing,
        };
        screen.is_some_and(|screen| landing.is_met_by(screen))
    }

    /// Asks a fresh install what an exemplar looks like, once. `opened` is what a candidate
    /// showed. True if that changed what must appear.
    fn revise(&mut self, index: usize, opened: Option<&Snapshot>) -> Result<bool, Error> {
        if !matches!(self.revisions[index], Revision::NotNeeded) {
            return Ok(false);
        }
        let exemplar = &self.shortening.exemplars[index];
        let is_page = |screen: &&Snapshot| {
            screen.layer == exemplar.snapshot.layer
                && exemplar.identity.has_name()
                && exemplar.identity.admits(&Sight::of(screen), Latitude::Slight)
        };
        self.revisions[index] =
            self.reviser.revise(self.session, exemplar, opened.filter(is_page))?;
        Ok(matches!(self.revisions[index], Revision::Changed { .. }))
    }
}
