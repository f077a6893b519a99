//! The paths that could stand in for the one by which a page was found.

use std::collections::BTreeSet;

use droidlink_model::{Action, Hop, Intent, Screen, Step, Value};
use serde::{Deserialize, Serialize};

/// Each costs a cold start to try.
const MAX_CANDIDATES: usize = 10;

/// How the crawl got to a page: each hop, and the screen that it led to.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trail {
    pub home: Screen,
    pub hops: Vec<(Hop, Screen)>,
}

/// A shorter path by which other pages reach the same activity, with no label that this page's
/// intent lacks. The intent is then sent from where that path ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Detour {
    pub steps: Vec<Step>,
    pub ends_on: Screen,
}

/// A path, told in terms of a trail, so that it serves every page whose trail has the same shape.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    pub parts: Vec<Part>,
    /// Values that differ from visit to visit, as paths of keys into the extras.
    pub unhashed: BTreeSet<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Part {
    /// What the user did on a hop.
    Steps {
        hop: usize,
    },
    /// One of a hop's intents, without some of its extras.
    Intent {
        hop: usize,
        choice: usize,
        dropped: BTreeSet<String>,
    },
    Detour(Detour),
}

impl Trail {
    /// All that the user did.
    pub fn steps(&self) -> Vec<Step> {
        self.hops.iter().flat_map(|(hop, _)| hop.steps.iter().cloned()).collect()
    }

    /// How many hops must stay as they are: a link never jumps a login.
    pub fn anchor(&self) -> usize {
        self.hops.iter().rposition(|(hop, _)| hop.gated).map_or(0, |gated| gated + 1)
    }

    /// The recipes worth trying: fewest steps first, intents before taps, the trail itself last.
    pub fn candidates(&self, detours: &[Detour]) -> Vec<Recipe> {
        let (anchor, end) = (self.anchor(), self.hops.len());
        let steps = |hop| Part::Steps { hop };
        let intent = |hop, choice| Part::Intent { hop, choice, dropped: BTreeSet::new() };
        let choices = |hop: usize| self.hops[hop].0.intents.len();
        let mut options: Vec<Vec<Part>> = Vec::new();
        // Jump in at `first` by an intent, go on by intents before `tapped`, and tap from there.
        for tapped in (anchor..=end).rev() {
            let rest = |from: usize| {
                (from..end).map(move |hop| {
                    if hop < tapped && choices(hop) > 0 { intent(hop, 0) } else { steps(hop) }
                })
            };
            for first in (anchor..tapped).rev() {
                for choice in 0..choices(first) {
                    let head = (0..anchor).map(steps).chain([intent(first, choice)]);
                    options.push(head.chain(rest(first + 1)).collect());
                }
            }
            options.push((0..anchor).map(steps).chain(rest(anchor)).collect());
        }
        if anchor == 0 && end > 0 && choices(end - 1) > 0 {
            let via = |detour: &Detour| vec![Part::Detour(detour.clone()), intent(end - 1, 0)];
            options.extend(detours.iter().map(via));
        }
        let whole = Recipe { parts: (0..end).map(steps).collect(), ..Recipe::default() };
        let mut recipes: Vec<(Vec<Step>, Recipe)> = (options.into_iter())
            .map(|parts| Recipe { parts, ..Recipe::default() })
            .map(|recipe| (recipe.steps(self), recipe))
            .collect();
        let taps = |steps: &[Step]| steps.iter().filter(|step| intent_of(step).is_none()).count();
        recipes.sort_by_key(|(steps, _)| (steps.len(), taps(steps)));
        let mut seen = std::collections::HashSet::from([whole.steps(self)]);
        let distinct = recipes.into_iter().filter(|(steps, _)| seen.insert(steps.clone()));
        distinct.map(|(_, recipe)| recipe).take(MAX_CANDIDATES).chain([whole]).collect()
    }
}

pub fn intent_of(step: &Step) -> Option<&Intent> {
    match &step.action {
        Action::Intent { intent } => Some(intent),
        _ => None,
    }
}

impl Recipe {
    /// The steps of the page that `trail` leads to.
    pub fn steps(&self, trail: &Trail) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut shown = &trail.home;
        for part in &self.parts {
            shown = match part {
                Part::Steps { hop } => {
                    steps.extend(trail.hops[*hop].0.steps.iter().cloned());
                    &trail.hops[*hop].1
                }
                Part::Intent { hop, choice, dropped } => {
                    let mut intent = trail.hops[*hop].0.intents[*choice].clone();
                    intent.extras.retain(|key, _| !dropped.contains(key));
                    steps.push(Step { action: Action::Intent { intent }, on: shown.clone() });
                    &trail.hops[*hop].1
                }
                Part::Detour(detour) => {
                    steps.extend(detour.steps.iter().cloned());
                    &detour.ends_on
                }
            };
        }
        steps
    }

    /// The steps as the link's hash sees them.
    pub fn hashed_steps(&self, trail: &Trail) -> Vec<Step> {
        let mut steps = self.steps(trail);
        for step in &mut steps {
            let Action::Intent { intent } = &mut step.action else { continue };
            for path in &self.unhashed {
                let Some((key, nested)) = path.split_first() else { continue };
                let value = (nested.iter())
                    .fold(intent.extras.get_mut(key), |value, key| value?.fields.get_mut(key));
                if let Some(value) = value {
                    *value = Value::default();
                }
            }
        }
        steps
    }

    /// The extras that might be left out, as the index of their part and their key.
    pub fn extras(&self, trail: &Trail) -> Vec<(usize, String)> {
        let mut extras = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            if let Part::Intent { hop, choice, dropped } = part {
                let keys = trail.hops[*hop].0.intents[*choice].extras.keys();
                // Navigation's own extras are the route itself.
                let keys = keys.filter(|key| !key.starts_with("android-support-nav:"));
                extras
                    .extend(keys.filter(|key| !dropped.contains(*key)).map(|k| (index, k.clone())));
            }
        }
        extras
    }

    pub fn without_extra(&self, part: usize, key: String) -> Self {
        let mut recipe = self.clone();
        if let Part::Intent { dropped, .. } = &mut recipe.parts[part] {
            dropped.insert(key);
        }
        recipe
    }

    /// The recipe without one part, if an intent follows it, which needs no particular screen.
    pub fn without_part(&self, part: usize) -> Option<Self> {
        matches!(self.parts.get(part + 1)?, Part::Intent { .. }).then(|| {
            let mut recipe = self.clone();
            recipe.parts.remove(part);
            recipe
        })
    }
}
