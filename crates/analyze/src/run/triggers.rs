//! Which views set off what.
//!
//! Many taps lead into the same code. It is run once, with a stand-in for its trigger, and only the stand-ins of
//! transitions are traced back to views.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::Run;
use crate::values::{Atom, Value};

/// Frames are numbered in the order of their first call, so one pass settles all but what leads backwards.
const MAX_PASSES: usize = 8;
/// The most calls that are traced back for one transition, the nearest first.
const MAX_CALLS: usize = 2048;

/// The ways into a frame.
#[derive(Default)]
pub(super) struct Triggers {
    of_callers: Vec<Value>,
    /// Whether any of them starts at a known view.
    has_view: bool,
}

impl Triggers {
    pub fn add(&mut self, trigger: Value) {
        if trigger != Value::UNKNOWN && self.of_callers.last() != Some(&trigger) {
            self.of_callers.push(trigger);
        }
    }
}

impl Run<'_, '_> {
    pub(super) fn settle_triggers(&mut self) {
        for _ in 0..MAX_PASSES {
            let mut has_grown = false;
            for frame in 0..self.frames.len() {
                let Triggers { of_callers, has_view } = &self.frames[frame].triggers;
                if !has_view && of_callers.iter().any(|&trigger| self.is_by_view(trigger)) {
                    (self.frames[frame].triggers.has_view, has_grown) = (true, true);
                }
            }
            if !has_grown {
                break;
            }
        }
    }

    /// Whether each of the branches that join in `trigger` starts at a known view.
    pub(super) fn is_by_view(&self, trigger: Value) -> bool {
        trigger != Value::NOTHING
            && self.values.atoms(trigger).iter().all(|atom| match *atom {
                Atom::View(_) => true,
                Atom::TriggerOf(frame) => self.frames[frame].triggers.has_view,
                _ => false,
            })
    }

    pub(super) fn view_names(&self, triggers: Vec<Value>) -> BTreeSet<String> {
        let (mut names, mut seen) = (BTreeSet::new(), FxHashSet::default());
        let mut pending = VecDeque::from(triggers);
        let mut calls_left = MAX_CALLS;
        while let Some(trigger) = pending.pop_front() {
            if !self.is_by_view(trigger) {
                continue;
            }
            for &atom in self.values.atoms(trigger) {
                match atom {
                    Atom::View(id) => names.extend(self.facts.resources.view_name(id)),
                    Atom::TriggerOf(frame) if seen.insert(frame) => {
                        let callers =
                            self.frames[frame].triggers.of_callers.iter().take(calls_left);
                        calls_left -= callers.len();
                        pending.extend(callers);
                    }
                    _ => {}
                }
            }
        }
        names.into_iter().map(str::to_owned).collect()
    }
}
