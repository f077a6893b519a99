//! Chooses what to try next: first the lists of items, then whatever has been giving new pages, and
//! only samples of an operation that keeps doing the same thing on every row or sibling page.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use droidlink_model::{Action, Operation, PageId, Role};
use serde::{Deserialize, Serialize};

use super::Goal;
use crate::words;

/// Operations in one visit: enough to repay going to the page, few enough to share the work.
const BATCH: usize = 16;
/// After this many like outcomes, a family's operations are taken from all over, not in order.
const SAMPLE_AFTER: u32 = 4;
/// After this many more than the square root of its size, a family rests.
const REST_AFTER: u32 = 20;
/// The same for a family of echoes, whose control has been tried where it first appeared.
const ECHO_REST_AFTER: u32 = 1;
/// Tries without a new transition after which exploring has seen enough of a family.
const EXPLORED_AFTER: u32 = 24;
/// Fewer like rows may well be the buttons of one card.
const FEWEST_ITEMS: u32 = 3;

/// What one try taught.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lesson {
    /// Equal for outcomes that are alike; `None` for one that is always worth having.
    pub outcome: Option<u64>,
    /// From 0 to 1: how welcome the outcome was.
    pub gain: f32,
    /// Whether it showed a new transition or layout.
    pub is_news: bool,
    /// Whether recovering from it takes a restart.
    pub is_costly: bool,
    /// Whether it may have changed something on a server, and led to no page.
    pub has_written: bool,
    /// Whether it opened an item, or brought more of them into view.
    pub gave_items: bool,
}

/// What is known of an operation before it is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prospect {
    Usual,
    /// On a page that shows no data, such as settings, a menu or a login.
    Chore,
    /// Static analysis ties it to a transition not yet seen.
    Promising,
    /// A tab or drawer item that stayed in place when one of its neighbours led to this page.
    Echo,
}

/// How much a reader would want the pages that a family leads to. It only decides the order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Worth {
    Chores,
    #[default]
    Unknown,
    /// It is a list of data or a row of one, and has not been tried.
    MayBeItems,
    Items,
}

/// The same operation on sibling rows and pages.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Family {
    role: Role,
    /// An inferred intent waits until all else is done: a control that leads to its activity
    /// also sets up whatever state that needs.
    is_last_resort: bool,
    is_echo: bool,
    /// Whether it is a button in a dialog or the like, or one that says that it stores something.
    may_write: bool,
    /// Whether it has written to the owner's server, and found nothing by that.
    only_writes: bool,
    worth: Worth,
    /// A moving average of its gains, which starts at what its kind usually gains.
    promise: f32,
    size: u32,
    tried: u32,
    found: u32,
    last_outcome: Option<u64>,
    alike: u32,
    barren: u32,
    stale: u32,
    #[serde(skip)]
    out: u32,
    #[serde(skip)]
    waiting: BTreeMap<PageId, VecDeque<u32>>,
}

impl Family {
    /// Without a goal, all that waits is ready.
    fn is_ready(&self, goal: Option<Goal>) -> bool {
        let Some(goal) = goal else { return !self.waiting.is_empty() };
        let patience = self.size.isqrt() + if self.is_echo { ECHO_REST_AFTER } else { REST_AFTER };
        // Rows are where pages come from, so they go on for as long as they lead anywhere.
        let rests = self.alike >= patience
            || self.only_writes
            || (self.is_echo && self.barren >= patience)
            || (self.role != Role::Row && self.barren >= 2 * patience)
            || (goal == Goal::Activities && self.stale >= EXPLORED_AFTER);
        // A family earns a larger share of the work in flight by what it finds.
        let goes_alone = self.is_echo || (self.may_write && self.tried == 0);
        let share = if goes_alone { 1 } else { 4 + self.tried } + 2 * self.found;
        !self.waiting.is_empty() && !rests && self.out < share
    }

    /// Where in a line of `length` the next try is taken from.
    fn place(&self, length: usize) -> usize {
        const GOLDEN_RATIO: f64 = 0.618_033_988_75;
        let is_sampling = self.is_echo
            || self.alike >= SAMPLE_AFTER
            || (self.role != Role::Row && self.barren >= REST_AFTER);
        let spot = (f64::from(self.tried + self.out) * GOLDEN_RATIO).fract();
        if is_sampling { (spot * length as f64) as usize } else { 0 }
    }

    fn take(&mut self, page: PageId) -> Option<u32> {
        let place = self.place(self.waiting.get(&page)?.len());
        let numbers = self.waiting.get_mut(&page)?;
        let number = numbers.remove(place);
        if numbers.is_empty() {
            self.waiting.remove(&page);
        }
        self.out += 1;
        number
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Agenda {
    families: BTreeMap<u64, Family>,
    /// How the first tries of each role have done in this app, against what was hoped.
    luck: Vec<(Role, f32)>,
    #[serde(skip)]
    families_of: HashMap<PageId, BTreeSet<u64>>,
    /// Whether no family ever rests.
    #[serde(skip)]
    pub is_exhaustive: bool,
}

impl Agenda {
    /// Counts an operation that was just planned.
    pub fn enrol(&mut self, operation: &Operation, prospect: Prospect) {
        let promise = match prospect {
            Prospect::Usual | Prospect::Chore => usual_gain(operation),
            Prospect::Promising => 1.0,
            Prospect::Echo => 0.05,
        };
        let is_echo = prospect == Prospect::Echo;
        let is_last_resort = matches!(operation.actions[..], [Action::Intent { .. }]);
        let worth = match (prospect, operation.role) {
            (Prospect::Echo, _) | (_, Role::Tab) => Worth::Unknown,
            (Prospect::Chore, _) => Worth::Chores,
            _ if operation.role == Role::List || taps_item(operation) => Worth::MayBeItems,
            _ => Worth::Unknown,
        };
        let new = || Family {
            worth,
            role: operation.role,
            is_last_resort,
            is_echo,
            may_write: operation.role == Role::Button
                && (operation.state > 0 || words::writes(&operation.label)),
            promise,
            ..Family::default()
        };
        self.families.entry(operation.family).or_insert_with(new).size += 1;
    }

    /// Makes an enrolled operation available.
    pub fn offer(&mut self, page: PageId, number: u32, operation: &Operation) {
        if let Some(family) = self.families.get_mut(&operation.family) {
            family.waiting.entry(page).or_default().push_back(number);
            self.families_of.entry(page).or_default().insert(operation.family);
        }
    }

    /// Takes back all that waits on a page.
    pub fn withdraw(&mut self, page: PageId) {
        for key in self.families_of.remove(&page).unwrap_or_default() {
            self.families.entry(key).or_default().waiting.remove(&page);
        }
    }

    /// The most promising page, and the numbers of the operations to try there.
    pub fn next(&mut self, goal: Goal) -> Option<(PageId, Vec<u32>)> {
        let goal = (!self.is_exhaustive).then_some(goal);
        let is_busy = (self.families.values())
            .any(|family| !family.is_last_resort && (family.out > 0 || family.is_ready(goal)));
        let is_due = |family: &Family| family.is_ready(goal) && !(family.is_last_resort && is_busy);
        let ready = self.families.values().filter(|family| is_due(family));
        let first_page = |family: &Family| family.waiting.keys().next().copied();
        let best = ready.max_by(|a, b| {
            (self.rank(a).total_cmp(&self.rank(b))).then(first_page(b).cmp(&first_page(a)))
        })?;
        let page = *best.waiting.keys().nth(best.place(best.waiting.len()))?;
        let bar = self.rank(best) / 4.0;
        let mut keys: Vec<(f32, u64)> = (self.families_of[&page].iter())
            .map(|key| (self.rank(&self.families[key]), *key))
            .filter(|(score, _)| *score >= bar)
            .collect();
        keys.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut numbers = Vec::new();
        for (_, key) in keys {
            let family = self.families.get_mut(&key)?;
            while numbers.len() < BATCH && is_due(family) {
                let Some(number) = family.take(page) else { break };
                numbers.push(number);
            }
        }
        // In the order planned, which is the order on the screen: a list then scrolls one way.
        numbers.sort_unstable();
        Some((page, numbers))
    }

    fn rank(&self, family: &Family) -> f32 {
        // The thousandth item of a list still goes before most untried controls.
        let weight = match family.worth {
            Worth::Items => 8.0,
            Worth::MayBeItems if family.size >= FEWEST_ITEMS => 8.0,
            Worth::MayBeItems => 2.0,
            Worth::Unknown => 1.0,
            Worth::Chores => 0.25,
        };
        self.score(family) * weight
    }

    fn score(&self, family: &Family) -> f32 {
        let luck = self.luck.iter().find(|(role, _)| *role == family.role).map_or(1.0, |l| l.1);
        let is_hunch = family.tried == 0 && family.promise < 1.0;
        family.promise * if is_hunch { luck.clamp(0.1, 1.5) } else { 1.0 }
    }

    /// Records how an operation went, or with `None` that it was not tried after all.
    pub fn learn(&mut self, key: u64, lesson: Option<Lesson>) {
        let family = self.families.entry(key).or_default();
        family.out = family.out.saturating_sub(1);
        let Some(lesson) = lesson else { return };
        if family.tried == 0 && !family.is_echo {
            if !self.luck.iter().any(|(role, _)| *role == family.role) {
                self.luck.push((family.role, 1.0));
            }
            for (_, luck) in self.luck.iter_mut().filter(|(role, _)| *role == family.role) {
                *luck += 0.1 * ((lesson.gain / family.promise.max(0.1)).min(2.0) - *luck);
            }
        }
        let weight = if lesson.is_costly && family.role != Role::Row { 5 } else { 1 };
        let is_alike = lesson.outcome.is_some() && lesson.outcome == family.last_outcome;
        family.worth = match family.worth {
            _ if lesson.gave_items => Worth::Items,
            Worth::MayBeItems => Worth::Unknown,
            worth => worth,
        };
        family.tried += 1;
        family.found += u32::from(lesson.outcome.is_none());
        // Rows go on, since an app may report every tap and one row says little of the next.
        family.only_writes = (family.only_writes || lesson.has_written)
            && family.found == 0
            && family.role != Role::Row;
        family.promise = (family.promise + 0.3 * (lesson.gain - family.promise)).max(0.001);
        family.alike = if is_alike { family.alike + weight } else { 0 };
        family.barren = if lesson.outcome.is_none() { 0 } else { family.barren + 1 };
        family.stale = if lesson.is_news { 0 } else { family.stale + 1 };
        family.last_outcome = lesson.outcome;
    }

    /// Credits the operations that opened a state, when something in it gave a new page.
    pub fn wake(&mut self, keys: &[u64], gain: f32) {
        for key in keys {
            let family = self.families.entry(*key).or_default();
            (family.alike, family.barren, family.only_writes) = (0, 0, false);
            family.promise = family.promise.max(gain);
        }
    }

    /// What the best of these operations is expected to gain.
    pub fn promise(&self, operations: &[Operation]) -> f32 {
        let of = |operation: &Operation| {
            self.families
                .get(&operation.family)
                .map_or_else(|| usual_gain(operation), |family| self.score(family))
        };
        operations.iter().map(of).fold(0.0, f32::max)
    }

    /// Whether one of these operations is known to open items.
    pub fn opens_items(&self, operations: &[Operation]) -> bool {
        let mut families = operations.iter().filter_map(|it| self.families.get(&it.family));
        families.any(|family| family.worth == Worth::Items)
    }

    /// How many operations were ever enrolled.
    pub fn size(&self) -> u64 {
        self.families.values().map(|family| u64::from(family.size)).sum()
    }

    /// How many operations are worth trying as things stand.
    pub fn backlog(&self, goal: Goal) -> u64 {
        let of = |family: &Family| {
            let waiting: usize = family.waiting.values().map(VecDeque::len).sum();
            let expected = if family.is_echo {
                1
            } else if family.alike >= SAMPLE_AFTER {
                REST_AFTER as usize
            } else {
                waiting
            };
            let ready = if family.is_ready(Some(goal)) { waiting.min(expected) } else { 0 };
            ready as u64 + u64::from(family.out)
        };
        self.families.values().map(of).sum()
    }
}

/// Whether it taps a row that none of the app's own strings names.
pub fn taps_item(operation: &Operation) -> bool {
    operation.role == Role::Row
        && matches!(&operation.actions[..], [Action::Tap { target }] if target.is_data_row())
}

fn usual_gain(operation: &Operation) -> f32 {
    match (operation.actions.last(), operation.role) {
        (None, _) => 0.25,
        _ if operation.reads_on => 0.09,
        (Some(Action::LongTap { .. }), _) | (_, Role::Toggle | Role::Picker | Role::Up) => 0.03,
        (_, Role::Input) => 0.2,
        (_, Role::Button | Role::Pager) => 0.4,
        (_, Role::Row | Role::MenuItem | Role::Opener) => 0.6,
        (_, Role::Tab | Role::List) => 0.8,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_button_that_only_writes_to_a_server_is_tapped_on_one_page() {
        let taps = |has_written| {
            let mut agenda = Agenda::default();
            let submit = Operation { label: "Add".into(), ..Operation::default() };
            for page in 0..12 {
                agenda.enrol(&submit, Prospect::Usual);
                agenda.offer(page, 0, &submit);
            }
            let lesson = Lesson { outcome: Some(0), has_written, ..Lesson::default() };
            let mut taps = 0;
            while let out @ 1.. = std::iter::from_fn(|| agenda.next(Goal::Pages)).count() {
                (0..out).for_each(|_| agenda.learn(submit.family, Some(lesson)));
                taps += out;
            }
            taps
        };
        assert_eq!([true, false].map(taps), [1, 12]);
    }
}
