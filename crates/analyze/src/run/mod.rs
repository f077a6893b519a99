//! Runs one component through the slice, and collects the intents that it can make.
//!
//! A method is interpreted once for each list of arguments. Each object that is made has its callbacks run
//! afterwards, so listeners, adapters and fragments are credited to the component that makes them. A later round
//! repeats only those frames that saw something which has grown since.

mod calls;
mod findings;
mod heap;
mod intents;
mod text;
mod triggers;

use std::collections::{BTreeMap, VecDeque};

use droidlink_apk::Component;
use droidlink_dex::Instruction;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::findings::Findings;
use self::heap::{Object, Slot};
use self::intents::IntentFacts;
use self::triggers::Triggers;
use crate::Facts;
use crate::flow::{self, Machine, State};
use crate::index::Spot;
use crate::program::{ClassIx, FieldKey, MethodIx};
use crate::resources::XmlIntent;
use crate::roles::Role;
use crate::slice::Slice;
use crate::values::{Atom, Value, Values};

/// How often one frame may be interpreted.
const MAX_ROUNDS: usize = 3;
/// Calls within calls.
const MAX_DEPTH: usize = 40;
/// Lists of arguments for one method, after which it is no longer told them unless it deals in intents.
const MAX_EXACT_FRAMES: usize = 4;
/// Lists of arguments for one method, after which it is told nothing.
const MAX_FRAMES: usize = 256;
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

    /// Interprets a method, unless that has been done with the same arguments.
    fn enter(&mut self, mut call: Call, origin: Option<Place>) -> Value {
        let method = call.method;
        let Some(code) = self.facts.program.code(method).filter(|_| self.stack.len() < MAX_DEPTH)
        else {
            return Value::UNKNOWN;
        };
        if !self.spend(8 + call.arguments.len()) {
            return Value::UNKNOWN;
        }
        let (trigger, returns) = (call.trigger, code.method.proto.return_type);
        // Each tap goes on to fill the intent that it gets from a factory, so those are kept apart.
        if !matches!(returns.0, b"Landroid/content/Intent;" | b"Landroid/os/Bundle;") {
            call.trigger = Value::UNKNOWN;
        }
        let frame = match self.frame_numbers.get(&call) {
            Some(&frame) => frame,
            None if self.is_recursive(method) => return Value::UNKNOWN,
            None => {
                self.blur(&mut call);
                self.frame_numbers
                    .get(&call)
                    .copied()
                    .unwrap_or_else(|| self.add_frame(call, origin))
            }
        };
        self.frames[frame].triggers.add(trigger);
        self.refresh(frame);
        if returns != "V" {
            note_reader(&mut self.frames[frame].callers, &self.stack);
        }
        self.frames[frame].result
    }

    /// A merged lambda may call itself in another guise, but real recursion is cut short.
    fn is_recursive(&self, method: MethodIx) -> bool {
        self.frame_counts.get(&method).is_some_and(|&frames| frames > 2)
            && self.stack.iter().filter(|&&frame| self.frames[frame].call.method == method).count()
                > 2
    }

    /// Interprets a frame if it is stale, but at most once in a round.
    fn refresh(&mut self, number: usize) {
        let frame = &mut self.frames[number];
        if !frame.is_stale || frame.round == self.round {
            return;
        }
        let Some(code) = self.facts.program.code(frame.call.method) else { return };
        (frame.is_stale, frame.round) = (false, self.round);
        let (arguments, trigger) =
            (frame.call.arguments.clone(), self.values.of(Atom::TriggerOf(number)));
        self.stack.push(number);
        let result = flow::interpret(self, code, &arguments, trigger);
        self.stack.pop();
        let result = if result == Value::NOTHING { Value::UNKNOWN } else { result };
        if std::mem::replace(&mut self.frames[number].result, result) != result {
            let callers = std::mem::take(&mut self.frames[number].callers);
            self.outdate(callers);
        }
    }

    fn outdate(&mut self, readers: Readers) {
        for number in readers {
            let frame = &mut self.frames[number];
            if std::mem::replace(&mut frame.is_stale, true) {
                continue;
            }
            if frame.round == self.round {
                self.next_round.push(Task::Refresh(number));
            } else {
                self.tasks.push_back(Task::Refresh(number));
            }
        }
    }

    /// Forgets arguments of a method that has been run many times already, so that calls can share a frame.
    fn blur(&mut self, call: &mut Call) {
        let frames = self.frame_counts.get(&call.method).copied().unwrap_or(0);
        if frames >= MAX_FRAMES {
            std::mem::take(&mut call.arguments)
                .into_iter()
                .for_each(|argument| self.escape(argument));
            call.trigger = Value::UNKNOWN;
        } else if frames >= MAX_EXACT_FRAMES
            && !self.slice.names_target(call.method)
            && !call.arguments.iter().any(|&argument| self.has_target(argument))
        {
            let Facts { program, probes, .. } = *self.facts;
            let info = &program.methods[call.method];
            let receiver = match call.arguments.first().and_then(|&first| self.values.exact(first))
            {
                Some(Atom::Object(object)) if !info.def.is_static() => Some(&self.objects[object]),
                _ => None,
            };
            let is_own_constructor = receiver.is_some_and(|object| object.class == info.class)
                && program.describe(call.method).name == "<init>";
            // What overrides the methods of a receiver is run anyway, as its callbacks.
            let needs_receiver = receiver.is_some_and(|object| {
                object.holds_target || probes.selector_of(object.class).is_some()
            });
            if !is_own_constructor {
                call.arguments.truncate(needs_receiver.into());
            }
        }
    }

    fn add_frame(&mut self, call: Call, origin: Option<Place>) -> usize {
        // Objects are left out, or objects that make each other would never stop being new.
        let is_data = |value: &Value| {
            !self
                .values
                .atoms(*value)
                .iter()
                .all(|atom| matches!(atom, Atom::Object(_) | Atom::Unknown))
        };
        let data = call.arguments.iter().copied().filter(is_data).collect();
        let next = self.contexts.len();
        let context = *self.contexts.entry(data).or_insert(next);
        let detour = match origin {
            Some(origin) if !self.slice.contains(call.method) => {
                self.frames[origin.frame].detour + 1
            }
            _ => 0,
        };
        self.frames.push(Frame {
            call: call.clone(),
            origin,
            context,
            detour,
            triggers: Triggers::default(),
            result: Value::UNKNOWN,
            makes_pending_intent: false,
            callers: Readers::new(),
            round: 0,
            is_stale: true,
        });
        *self.frame_counts.entry(call.method).or_default() += 1;
        self.frame_numbers.insert(call, self.frames.len() - 1);
        self.frames.len() - 1
    }

    fn method_at(&self, place: Place) -> MethodIx {
        self.frames[place.frame].call.method
    }

    fn spot_at(&self, place: Place) -> Spot {
        Spot { method: self.method_at(place), index: place.index }
    }

    /// A number in the code, which may be the id of a resource that is now in use.
    fn number(&mut self, number: i64, place: Place, trigger: Value) -> Value {
        let resources = self.facts.resources;
        let mut ids: Vec<_> = resources.id(number).into_iter().collect();
        while let Some(id) = ids.pop() {
            if !self.slice.has_resource(id) || !self.inflated.insert(id) {
                continue;
            }
            let summary = resources.summary(id);
            ids.extend(&summary.includes);
            self.declared.extend(summary.intents.iter().map(|intent| (intent, place)));
            summary.classes.iter().for_each(|&class| self.make_by_name(class, place, trigger));
            summary.handlers.iter().for_each(|(name, view)| self.handle_click(name, *view, place));
            for clue in &summary.clues {
                let value = self.string(clue, place, trigger);
                self.escape(value);
            }
        }
        self.values.of(Atom::Number(number))
    }

    /// An `android:onClick` names a method of the activity.
    fn handle_click(&mut self, name: &str, view: Option<u32>, place: Place) {
        let program = self.facts.program;
        let takes_view = |&method: &MethodIx| program.describe(method).proto.parameters.len() == 1;
        let found = program
            .ancestors(self.class)
            .find_map(|class| program.methods_named(class, name).find(takes_view));
        if let Some(method) = found.filter(|&method| self.slice.contains(method)) {
            let trigger = self.values.of(view.map_or(Atom::Unknown, |id| Atom::View(id.into())));
            let arguments = vec![self.values.of(Atom::Object(OWN)), trigger];
            self.tasks.push_back(Task::Call(Call { method, arguments, trigger }, place));
        }
    }

    /// Whether `class` is an activity class that the running component is no instance of.
    fn is_other_activity(&self, class: ClassIx) -> bool {
        self.facts.roles.of(class) == Role::Activity
            && !self.facts.program.is_subtype(self.class, class)
    }

    fn instance_of(&mut self, value: Value, class: Option<ClassIx>) -> Atom {
        match (self.values.exact(value), class) {
            (Some(Atom::Object(object)), Some(class)) => Atom::Number(
                self.facts.program.is_subtype(self.objects[object].class, class).into(),
            ),
            (_, Some(class)) if self.is_other_activity(class) => Atom::Number(0),
            _ => Atom::Unknown,
        }
    }
}

/// Adds the frame that is being interpreted.
fn note_reader(readers: &mut Readers, stack: &[usize]) {
    readers.extend(stack.last().filter(|&frame| readers.last() != Some(frame)).copied());
}

impl Machine for Run<'_, '_> {
    fn values(&mut self) -> &mut Values {
        self.values
    }

    fn spend(&mut self, steps: usize) -> bool {
        self.spent = self.allowed.min(self.spent + steps);
        self.spent < self.allowed
    }

    fn is_view_id(&self, number: i64) -> bool {
        self.facts.resources.view_name(number).is_some()
    }

    fn execute(
        &mut self,
        index: usize,
        instruction: &Instruction,
        state: &mut State,
    ) -> Option<Value> {
        let place = Place { frame: *self.stack.last()?, index };
        let (program, trigger) = (self.facts.program, state.trigger);
        let file = program.file_of(self.method_at(place));
        let dex = &program.files[file];
        Some(match *instruction {
            Instruction::Const { value, .. } => self.number(value.into(), place, trigger),
            Instruction::ConstWide { value, .. } => self.values.of(Atom::Number(value)),
            Instruction::ConstString { string, .. } => {
                self.string_constant(file, string, place, trigger)
            }
            Instruction::ConstClass { ty, .. } => {
                self.string(&dex.descriptor(ty).class_name(), place, trigger)
            }
            // Code that takes its activity for another one is not run by this one.
            Instruction::CheckCast { ty, .. }
                if program
                    .resolve_type(file, ty)
                    .is_some_and(|class| self.is_other_activity(class)) =>
            {
                return None;
            }
            Instruction::CheckCast { object, .. } => state.get(object),
            Instruction::InstanceOf { object, ty, .. } => {
                let verdict = self.instance_of(state.get(object), program.resolve_type(file, ty));
                self.values.of(verdict)
            }
            Instruction::NewInstance { ty, .. } => {
                match (program.resolve_type(file, ty), dex.descriptor(ty).0) {
                    (_, b"Landroid/content/Intent;") => self.new_intent(place, trigger),
                    (_, b"Landroid/os/Bundle;") => self.new_bundle(place),
                    (Some(class), _) => self.new_object(class, place, trigger, false),
                    (None, _) => Value::UNKNOWN,
                }
            }
            Instruction::Get { object, field, .. } => {
                self.read(object.map(|object| state.get(object)), file, field, place, trigger)
            }
            Instruction::Put { from, object, field } => {
                self.write(
                    object.map(|object| state.get(object)),
                    file,
                    field,
                    state.get(from),
                    place,
                );
                Value::UNKNOWN
            }
            Instruction::ArrayGet { array, index, .. } => {
                match (self.values.exact(state.get(array)), self.values.exact(state.get(index))) {
                    (Some(Atom::Static(table)), Some(Atom::Static(constant))) => {
                        self.values.of(self
                            .facts
                            .probes
                            .case_of(table, constant)
                            .map_or(Atom::Unknown, Atom::Number))
                    }
                    _ => Value::UNKNOWN,
                }
            }
            Instruction::ArrayPut { from, .. } => {
                self.escape(state.get(from));
                Value::UNKNOWN
            }
            Instruction::FilledNewArray { arguments, .. } => {
                arguments.iter().for_each(|register| self.escape(state.get(register)));
                Value::UNKNOWN
            }
            Instruction::Invoke { kind, method, arguments } => {
                self.invoke(kind, method, arguments, place, state)
            }
            Instruction::InvokeCustom { call_site, arguments } => {
                for method in
                    crate::index::lambda_bodies(program, file, &dex.call_site(call_site).arguments)
                {
                    let arguments = arguments.iter().map(|register| state.get(register)).collect();
                    self.tasks.extend(
                        self.slice
                            .contains(method)
                            .then_some(Task::Call(Call { method, arguments, trigger }, place)),
                    );
                }
                Value::UNKNOWN
            }
            _ => Value::UNKNOWN,
        })
    }
}
