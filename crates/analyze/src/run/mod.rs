//! Runs one component through the slice, and collects the intents that it can make.
//!
//! A method is interpreted once for each list of arguments. Each object that is made has its callbacks run
//! afterwards, so listeners, adapters and fragments are credited to the component that makes them. A later round
//! repeats only those frames that saw something which has grown since.

mod calls;
mod findings;
mod frames;
mod heap;
mod instructions;
mod intents;
mod text;
mod triggers;

use std::collections::{BTreeMap, VecDeque};

use droidlink_apk::Component;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::findings::Findings;
use self::heap::{Object, Slot};
use self::intents::IntentFacts;
use self::triggers::Triggers;
use crate::Facts;
use crate::index::Spot;
use crate::program::{ClassIx, FieldKey, MethodIx};
use crate::resources::XmlIntent;
use crate::slice::Slice;
use crate::values::{Value, Values};

/// How often one frame may be interpreted.
const MAX_ROUNDS: usize = 3;
/// The component's own object, and the intent that started it.
const OWN: usize = 0;

/// An instruction in one frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    frame: usize,
    index: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    method: MethodIx,
    arguments: Vec<Value>,
    trigger: Value,
}

struct Frame {
    call: Call,
    /// The call or allocation that led to it.
    origin: Option<Place>,
    /// The same for frames that were given the same constants and intents.
    context: usize,
    /// How many calls in a row have left the slice.
    detour: usize,
    triggers: Triggers,
    result: Value,
    /// The frames that have used its result.
    callers: Readers,
    /// Whether it makes a pending intent, by whatever builder.
    makes_pending_intent: bool,
    /// The last round that ran it.
    round: usize,
    /// Whether it has yet to see the present values of what it reads.
    is_stale: bool,
}

/// The frames that have seen something, and have to run again if it grows.
type Readers = Vec<usize>;

/// A place that names an activity.
struct Mention<'a> {
    activity: &'a Component,
    place: Place,
    trigger: Value,
    /// Whether it went where it was not followed, such as a table.
    escaped: bool,
}

enum Task {
    /// Runs an object's callbacks.
    Activate(usize),
    Call(Call, Place),
    /// Runs a frame again.
    Refresh(usize),
}

pub(crate) struct Run<'a, 'r> {
    facts: &'r Facts<'a>,
    slice: &'r Slice,
    class: ClassIx,
    values: &'r mut Values,
    allowed: usize,
    spent: usize,
    round: usize,
    /// The frames being interpreted.
    stack: Vec<usize>,
    tasks: VecDeque<Task>,
    next_round: Vec<Task>,
    frames: Vec<Frame>,
    frame_numbers: FxHashMap<Call, usize>,
    frame_counts: FxHashMap<MethodIx, usize>,
    contexts: FxHashMap<Vec<Value>, usize>,
    objects: Vec<Object>,
    object_numbers: FxHashMap<(Spot, ClassIx, usize), usize>,
    /// The one object of each class that comes with other objects.
    guests: FxHashMap<ClassIx, usize>,
    /// The instances of each class of fragments, and the frames that have asked for them.
    fragments: FxHashMap<ClassIx, (Vec<usize>, Readers)>,
    /// By object, which a static field lacks.
    slots: FxHashMap<(Option<usize>, FieldKey), Slot>,
    mentions: Vec<Mention<'a>>,
    mention_numbers: FxHashMap<(Place, &'a str), usize>,
    intents: Vec<IntentFacts>,
    intent_numbers: FxHashMap<Place, usize>,
    /// The bundles that no intent has taken yet, each with the frames that have left a call out for that reason.
    loose_bundles: FxHashMap<usize, Readers>,
    /// Resources in use.
    inflated: FxHashSet<u32>,
    declared: Vec<(&'a XmlIntent, Place)>,
    extras_read: BTreeMap<String, String>,
}

impl<'a, 'r> Run<'a, 'r> {
    pub fn new(
        facts: &'r Facts<'a>,
        slice: &'r Slice,
        values: &'r mut Values,
        class: ClassIx,
        allowed: usize,
    ) -> Self {
        Self {
            facts,
            slice,
            class,
            values,
            allowed,
            spent: 0,
            round: 0,
            stack: Vec::new(),
            tasks: VecDeque::new(),
            next_round: vec![Task::Activate(OWN)],
            frames: Vec::new(),
            frame_numbers: FxHashMap::default(),
            frame_counts: FxHashMap::default(),
            contexts: FxHashMap::default(),
            objects: vec![Object::new(class, None, Value::UNKNOWN, true)],
            object_numbers: FxHashMap::default(),
            guests: FxHashMap::default(),
            fragments: FxHashMap::default(),
            slots: FxHashMap::default(),
            mentions: Vec::new(),
            mention_numbers: FxHashMap::default(),
            intents: vec![IntentFacts::default()],
            intent_numbers: FxHashMap::default(),
            loose_bundles: FxHashMap::default(),
            inflated: FxHashSet::default(),
            declared: Vec::new(),
            extras_read: BTreeMap::new(),
        }
    }

    pub fn finish(mut self) -> Findings {
        while self.round < MAX_ROUNDS && !self.next_round.is_empty() {
            self.round += 1;
            self.tasks.extend(self.next_round.drain(..));
            while let Some(task) = self.tasks.pop_front() {
                match task {
                    Task::Activate(object) => self.activate(object),
                    Task::Call(call, origin) => {
                        let result = self.enter(call, Some(origin));
                        self.escape(result);
                    }
                    Task::Refresh(frame) => self.refresh(frame),
                }
            }
        }
        self.settle_triggers();
        self.findings()
    }

    fn method_at(&self, place: Place) -> MethodIx {
        self.frames[place.frame].call.method
    }

    fn spot_at(&self, place: Place) -> Spot {
        Spot { method: self.method_at(place), index: place.index }
    }
}

/// Adds the frame that is being interpreted.
fn note_reader(readers: &mut Readers, stack: &[usize]) {
    readers.extend(stack.last().filter(|&frame| readers.last() != Some(frame)).copied());
}
