//! The paths that could stand in for the one by which a page was found.

use std::collections::BTreeSet;

use droidlink_model::{Action, Hop, Intent, Screen, Snapshot, Step, Value, WebScreen};
use serde::{Deserialize, Serialize};

/// Each costs a cold start to try.
const MAX_CANDIDATES: usize = 10;

/// How the crawl got to a page: each hop, and the screen that it led to.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trail {
    pub home: Screen,
    pub hops: Vec<(Hop, Screen)>,
    /// What restores the tabs and pagers of the home page, and of the page after each hop.
    pub selections: Vec<Vec<Action>>,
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
    /// Whether tabs and pagers are first set as the crawl found them, on each screen.
    pub pins: bool,
    /// Whether a row is sought without the nameless taps that brought it into the crawl's sight.
    /// One of those may well be a "like".
    #[serde(default)]
    pub seeks: bool,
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
        /// Dropped extras that are sent all the same: only a fresh install can do without them.
        defaults: BTreeSet<String>,
        /// Fields of its objects that the app fetches anew, as paths of keys.
        trimmed: BTreeSet<Vec<String>>,
    },
    Detour(Detour),
}

impl Trail {
    /// The trail of the home page.
    pub fn at(home: &Snapshot) -> Self {
        Self {
            home: home.screen.clone(),
            hops: Vec::new(),
            selections: vec![home.selections.clone()],
        }
    }

    /// Goes on to a page.
    pub fn push(&mut self, hop: &Hop, page: &Snapshot) {
        self.hops.push((hop.clone(), page.screen.clone()));
        self.selections.push(page.selections.clone());
    }

    /// All that the user did.
    pub fn steps(&self) -> Vec<Step> {
        self.hops.iter().flat_map(|(hop, _)| hop.steps.iter().cloned()).collect()
    }

    /// How many hops must stay as they are: a link never jumps a login.
    pub fn anchor(&self) -> usize {
        self.hops.iter().rposition(|(hop, _)| hop.gated).map_or(0, |gated| gated + 1)
    }

    /// Whether [`Recipe::seeks`] makes a difference to it.
    pub fn has_scrolling_taps(&self) -> bool {
        self.hops.iter().any(|(hop, _)| scrolling_taps(&hop.steps) > 0)
    }

    /// The recipes worth trying: fewest steps first, intents before taps, the trail itself last.
    pub fn candidates(&self, detours: &[Detour]) -> Vec<Recipe> {
        let (anchor, end) = (self.anchor(), self.hops.len());
        let steps = |hop| Part::Steps { hop };
        let intent = |hop, choice| {
            let (dropped, defaults, trimmed) = Default::default();
            Part::Intent { hop, choice, dropped, defaults, trimmed }
        };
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
            .chain([whole.parts.clone()])
            .map(|parts| Recipe { parts, ..Recipe::default() })
            .flat_map(|recipe| [recipe.clone(), Recipe { seeks: true, ..recipe }])
            .map(|recipe| (recipe.steps(self), recipe))
            .collect();
        let is_jump =
            |step: &Step| matches!(step.action, Action::Intent { .. } | Action::Open { .. });
        let taps = |steps: &[Step]| steps.iter().filter(|step| !is_jump(step)).count();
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
        self.assemble(trail, |_, _| {})
    }

    /// The same, with another value for one extra of one part.
    pub fn steps_with(&self, trail: &Trail, part: usize, (key, value): (&str, Value)) -> Vec<Step> {
        self.assemble(trail, |index, intent| {
            intent.extras.extend((index == part).then(|| (key.to_owned(), value.clone())));
        })
    }

    fn assemble(&self, trail: &Trail, alter: impl Fn(usize, &mut Intent)) -> Vec<Step> {
        let pins = |place: usize, on: &Screen| -> Vec<Step> {
            let selections =
                trail.selections.get(place).filter(|_| self.pins).into_iter().flatten();
            selections.map(|action| Step { action: action.clone(), on: on.clone() }).collect()
        };
        let mut steps = pins(0, &trail.home);
        let mut shown = &trail.home;
        // An intent that stands for a tap in a web page must wait for that page, as the tap would.
        let is_left_in_page = |place: usize| {
            let first = trail.hops.get(place).and_then(|(hop, _)| hop.steps.first());
            first.is_some_and(|step| step.action.is_web())
        };
        let mut needs_page = is_left_in_page(0);
        for (index, part) in self.parts.iter().enumerate() {
            let hop = match part {
                Part::Steps { hop } => {
                    let taken = &trail.hops[*hop].0.steps;
                    let skipped = if self.seeks { scrolling_taps(taken) } else { 0 };
                    steps.extend(taken[skipped..].iter().cloned());
                    *hop
                }
                Part::Intent { hop, choice, dropped, defaults, trimmed } => {
                    let mut intent = trail.hops[*hop].0.intents[*choice].clone();
                    intent.extras.retain(|key, _| !dropped.contains(key) || defaults.contains(key));
                    for (field, path) in trimmed.iter().filter_map(|path| path.split_last()) {
                        value_at(&mut intent, path).map(|object| object.fields.remove(field));
                    }
                    alter(index, &mut intent);
                    let (action, mut on) = (Action::from(intent), shown.clone());
                    on.web.take_if(|_| !needs_page && !action.is_web());
                    steps.push(Step { action, on });
                    *hop
                }
                Part::Detour(detour) => {
                    steps.extend(detour.steps.iter().cloned());
                    shown = &detour.ends_on;
                    needs_page = is_left_in_page(trail.hops.len().saturating_sub(1));
                    continue;
                }
            };
            (shown, needs_page) = (&trail.hops[hop].1, is_left_in_page(hop + 1));
            for pin in pins(hop + 1, shown) {
                while steps.last().is_some_and(|step| is_undone_by(&step.action, &pin.action)) {
                    steps.pop();
                }
                steps.push(pin);
            }
        }
        for step in &mut steps {
            let web =
                step.on.web.take().filter(|_| step.action.is_web() || intent_of(step).is_some());
            step.on.web = web.map(WebScreen::without_query);
        }
        steps
    }

    /// The recipe with just what a fresh install needs.
    pub fn without_defaults(&self) -> Self {
        let mut recipe = self.clone();
        for part in &mut recipe.parts {
            if let Part::Intent { defaults, .. } = part {
                defaults.clear();
            }
        }
        recipe
    }

    /// The steps as the link's hash sees them. What only makes them sturdier is left out, so that
    /// it moves no URL.
    pub fn hashed_steps(&self, trail: &Trail) -> Vec<Step> {
        let mut plain = Self { pins: false, ..self.without_defaults() };
        for part in &mut plain.parts {
            if let Part::Intent { trimmed, .. } = part {
                trimmed.clear();
            }
        }
        let mut steps = plain.steps(trail);
        for step in &mut steps {
            let Action::Intent { intent } = &mut step.action else { continue };
            for path in &self.unhashed {
                if let Some(value) = value_at(intent, path) {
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
            if let Part::Intent { hop, choice, dropped, .. } = part {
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

    /// The value that a trail has for an extra of one part.
    pub fn extra<'t>(&self, trail: &'t Trail, part: usize, key: &str) -> Option<&'t Value> {
        let Part::Intent { hop, choice, .. } = &self.parts[part] else { return None };
        trail.hops[*hop].0.intents[*choice].extras.get(key)
    }

    pub fn with_default(mut self, part: usize, key: String) -> Self {
        if let Part::Intent { defaults, .. } = &mut self.parts[part] {
            defaults.insert(key);
        }
        self
    }

    pub fn without_field(&self, part: usize, path: Vec<String>) -> Self {
        let mut recipe = self.clone();
        if let Part::Intent { trimmed, .. } = &mut recipe.parts[part] {
            trimmed.insert(path);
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

/// How many steps, all but the last, only tap nameless controls in the list of that one's row.
fn scrolling_taps(steps: &[Step]) -> usize {
    let Some((last, before)) = steps.split_last() else { return 0 };
    let list = last.action.target().and_then(|target| target.list.as_ref());
    let is_nameless = |step: &Step| {
        matches!(&step.action, Action::Tap { target }
            if target.text.is_none() && target.id.is_none() && target.list.as_ref() == list)
    };
    if list.is_some() && before.iter().all(is_nameless) { before.len() } else { 0 }
}

fn value_at<'a>(intent: &'a mut Intent, path: &[String]) -> Option<&'a mut Value> {
    let (key, nested) = path.split_first()?;
    nested.iter().try_fold(intent.extras.get_mut(key)?, |value, key| value.fields.get_mut(key))
}

/// Whether `earlier` only moves a pager that `later` turns to its page anyway.
fn is_undone_by(earlier: &Action, later: &Action) -> bool {
    matches!((earlier, later), (Action::Swipe { .. } | Action::Turn { .. }, Action::Turn { .. }))
        && earlier.target() == later.target()
}

#[cfg(test)]
mod tests {
    use droidlink_model::Selector;

    use super::*;

    #[test]
    fn a_row_is_first_sought_without_the_nameless_tap_that_scrolled_to_it() {
        let lengths = |first: Option<&str>| {
            let tap = |text: Option<&str>| {
                let (text, list) = (text.map(str::to_owned), Some("*".to_owned()));
                let target = Selector { text, list, ..Selector::default() };
                Step { action: Action::Tap { target }, on: Screen::default() }
            };
            let mut trail = Trail::default();
            let hop = Hop { steps: vec![tap(first), tap(Some("Sandal"))], ..Hop::default() };
            trail.push(&hop, &Snapshot::default());
            Vec::from_iter(trail.candidates(&[]).iter().map(|it| it.steps(&trail).len()))
        };
        assert_eq!((lengths(None), lengths(Some("Shoes"))), (vec![1, 2], vec![2]));
    }
}
