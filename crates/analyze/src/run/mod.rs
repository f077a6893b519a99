//! Runs one component through the slice, and collects the intents that it can make.
//!
//! A method is interpreted once for each list of arguments. Each object that is made has its callbacks run
//! afterwards, so listeners, adapters and fragments are credited to the component that makes them.

mod calls;
mod findings;
mod heap;
mod intents;
mod text;

use std::collections::{BTreeMap, VecDeque};

use droidlink_apk::Component;
use droidlink_dex::Instruction;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::findings::Findings;
use self::heap::{Object, Slot};
use self::intents::IntentFacts;
use crate::Facts;
use crate::flow::{self, Machine, State};
use crate::index::Spot;
use crate::program::{ClassIx, FieldKey, MethodIx};
use crate::resources::XmlIntent;
use crate::roles::Role;
use crate::slice::Slice;
use crate::values::{Atom, Value, Values};

/// A round is repeated if it stored something in a field that it had already read.
const MAX_ROUNDS: usize = 3;
/// Calls within calls.
const MAX_DEPTH: usize = 40;
/// Lists of arguments for one method, after which it is no longer told constants unless it deals in intents.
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
    method: MethodIx,
    /// The call or allocation that led to it.
    origin: Option<Place>,
    /// The same for frames that were given the same constants and intents.
    context: usize,
    /// How many calls in a row have left the slice.
    detour: usize,
    result: Value,
    /// Whether it makes a pending intent, by whatever builder.
    makes_pending_intent: bool,
    /// The last round that ran it.
    round: usize,
}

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
}

pub(crate) struct Run<'a, 'r> {
    facts: &'r Facts<'a>,
    slice: &'r Slice,
    class: ClassIx,
    values: Values,
    allowed: usize,
    spent: usize,
    round: usize,
    is_stale: bool,
    /// The frames being interpreted.
    stack: Vec<usize>,
    tasks: VecDeque<Task>,
    frames: Vec<Frame>,
    frame_numbers: FxHashMap<Call, usize>,
    frame_counts: FxHashMap<MethodIx, usize>,
    contexts: FxHashMap<Vec<Value>, usize>,
    objects: Vec<Object>,
    object_numbers: FxHashMap<(Spot, ClassIx, usize), usize>,
    /// The one object of each class that comes with other objects.
    guests: FxHashMap<ClassIx, usize>,
    /// Classes of fragments that were called before one had been made.
    awaited: FxHashSet<ClassIx>,
    /// By object, which a static field lacks.
    slots: FxHashMap<(Option<usize>, FieldKey), Slot>,
    mentions: Vec<Mention<'a>>,
    mention_numbers: FxHashMap<(Place, &'a str), usize>,
    intents: Vec<IntentFacts>,
    intent_numbers: FxHashMap<Place, usize>,
    /// Resources in use, with the last round that used each.
    inflated: FxHashMap<u32, usize>,
    declared: Vec<(&'a XmlIntent, Place)>,
    extras_read: BTreeMap<String, String>,
}

impl<'a, 'r> Run<'a, 'r> {
    pub fn new(facts: &'r Facts<'a>, slice: &'r Slice, class: ClassIx, allowed: usize) -> Self {
        Self {
            facts,
            slice,
            class,
            values: Values::new(),
            allowed,
            spent: 0,
            round: 0,
            is_stale: true,
            stack: Vec::new(),
            tasks: VecDeque::new(),
            frames: Vec::new(),
            frame_numbers: FxHashMap::default(),
            frame_counts: FxHashMap::default(),
            contexts: FxHashMap::default(),
            objects: vec![Object::new(class, None, Value::UNKNOWN, true)],
            object_numbers: FxHashMap::default(),
            guests: FxHashMap::default(),
            awaited: FxHashSet::default(),
            slots: FxHashMap::default(),
            mentions: Vec::new(),
            mention_numbers: FxHashMap::default(),
            intents: vec![IntentFacts::default()],
            intent_numbers: FxHashMap::default(),
            inflated: FxHashMap::default(),
            declared: Vec::new(),
            extras_read: BTreeMap::new(),
        }
    }

    pub fn finish(mut self) -> Findings {
        while self.round < MAX_ROUNDS && std::mem::take(&mut self.is_stale) {
            self.round += 1;
            self.slots.values_mut().for_each(|slot| slot.was_read = false);
            self.tasks.push_back(Task::Activate(OWN));
            while let Some(task) = self.tasks.pop_front() {
                match task {
                    Task::Activate(object) => self.activate(object),
                    Task::Call(call, origin) => drop(self.enter(call, Some(origin))),
                }
            }
        }
        self.findings()
    }

    /// Interprets a method, unless this round has already done so with the same arguments.
    fn enter(&mut self, mut call: Call, origin: Option<Place>) -> Value {
        let method = call.method;
        let Some(code) = self.facts.program.code(method).filter(|_| self.stack.len() < MAX_DEPTH)
        else {
            return Value::UNKNOWN;
        };
        // A merged lambda may call itself in another guise, but real recursion is cut short.
        let is_recursive =
            self.stack.iter().filter(|&&frame| self.frames[frame].method == method).count() > 2;
        if is_recursive || !self.spend(8 + call.arguments.len()) {
            return Value::UNKNOWN;
        }
        if !self.frame_numbers.contains_key(&call) {
            self.blur(&mut call);
        }
        let frame =
            self.frame_numbers.get(&call).copied().unwrap_or_else(|| self.add_frame(&call, origin));
        if std::mem::replace(&mut self.frames[frame].round, self.round) != self.round {
            self.stack.push(frame);
            let result = flow::interpret(self, code, &call.arguments, call.trigger);
            self.stack.pop();
            self.frames[frame].result =
                if result == Value::NOTHING { Value::UNKNOWN } else { result };
        }
        self.frames[frame].result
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
            && self.facts.program.describe(call.method).name != "<init>"
            && !self.slice.names_target(call.method)
            && !call.arguments.iter().any(|&argument| self.has_target(argument))
        {
            let receivers = usize::from(!self.facts.program.methods[call.method].def.is_static());
            call.arguments.truncate(receivers);
        }
    }

    fn add_frame(&mut self, call: &Call, origin: Option<Place>) -> usize {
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
            method: call.method,
            origin,
            context,
            detour,
            result: Value::UNKNOWN,
            makes_pending_intent: false,
            round: 0,
        });
        *self.frame_counts.entry(call.method).or_default() += 1;
        self.frame_numbers.insert(call.clone(), self.frames.len() - 1);
        self.frames.len() - 1
    }

    fn method_at(&self, place: Place) -> MethodIx {
        self.frames[place.frame].method
    }

    /// A number in the code, which may be the id of a resource that is now in use.
    fn number(&mut self, number: i64, place: Place, trigger: Value) -> Value {
        let resources = self.facts.resources;
        let mut ids: Vec<_> = resources.id(number).into_iter().collect();
        while let Some(id) = ids.pop() {
            if !self.slice.has_resource(id) {
                continue;
            }
            let (summary, last_round) =
                (resources.summary(id), self.inflated.insert(id, self.round));
            if last_round == Some(self.round) {
                continue;
            }
            ids.extend(&summary.includes);
            self.declared.extend(
                summary
                    .intents
                    .iter()
                    .filter(|_| last_round.is_none())
                    .map(|intent| (intent, place)),
            );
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

impl Machine for Run<'_, '_> {
    fn values(&mut self) -> &mut Values {
        &mut self.values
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
                self.string(&dex.string(string).to_str(), place, trigger)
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
                    (_, b"Landroid/content/Intent;" | b"Landroid/os/Bundle;") => {
                        self.new_intent(place, trigger)
                    }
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
