//! Objects, their fields and their callbacks.

use droidlink_dex::{FieldId, Str, access};

use super::{Call, OWN, Place, Readers, Run, Task, note_reader};
use crate::callee::is_part_of_intent;
use crate::flow::Machine;
use crate::handover::may_be_made_by_name;
use crate::probe::is_fixed;
use crate::program::{ClassIx, FieldRef, MethodIx};
use crate::roles::Role;
use crate::values::{Atom, Value};

/// All the objects of one class that one instruction makes from the same constants.
pub(super) struct Object {
    pub class: ClassIx,
    origin: Option<Place>,
    trigger: Value,
    /// The views that it listens to, by the name of the method that each calls.
    pub views: Vec<(String, Value)>,
    /// Whether the platform or a library made it, so that no call to its constructor was seen.
    is_made_by_name: bool,
    /// Whether it waits in a static field for someone to read it.
    is_dormant: bool,
    /// Whether a field holds an intent or an activity's name, as in a builder.
    pub holds_target: bool,
    /// The frames that have left a call out because none did.
    pub passed_over: Readers,
    /// Whether its callbacks have been run with the triggers that it has now.
    is_active: bool,
}

impl Object {
    pub fn new(
        class: ClassIx,
        origin: Option<Place>,
        trigger: Value,
        is_made_by_name: bool,
    ) -> Self {
        Self {
            class,
            origin,
            trigger,
            views: Vec::new(),
            is_made_by_name,
            is_dormant: false,
            holds_target: false,
            passed_over: Readers::new(),
            is_active: false,
        }
    }
}

#[derive(Default)]
pub(super) struct Slot {
    value: Value,
    readers: Readers,
}

impl Run<'_, '_> {
    pub(super) fn new_object(
        &mut self,
        class: ClassIx,
        place: Place,
        trigger: Value,
        is_made_by_name: bool,
    ) -> Value {
        let key = (self.spot_at(place), class, self.frames[place.frame].context);
        let object = *self.object_numbers.entry(key).or_insert(self.objects.len());
        if object == self.objects.len() {
            self.objects.push(Object::new(class, Some(place), trigger, is_made_by_name));
            self.tasks.push_back(Task::Activate(object));
            if self.facts.roles.of(class) == Role::Fragment {
                self.add_fragment(object);
            }
        }
        let joined = self.values.join(self.objects[object].trigger, trigger);
        if std::mem::replace(&mut self.objects[object].trigger, joined) != joined {
            self.reactivate(object);
        }
        self.values.of(Atom::Object(object))
    }

    fn add_fragment(&mut self, object: usize) {
        for class in self.facts.program.ancestors(self.objects[object].class) {
            let (instances, readers) = self.fragments.entry(class).or_default();
            instances.push(object);
            let readers = std::mem::take(readers);
            self.outdate(readers);
        }
    }

    /// Has the next round run the callbacks of an object that has gained a trigger.
    pub(super) fn reactivate(&mut self, object: usize) {
        if std::mem::take(&mut self.objects[object].is_active) {
            self.next_round.push(Task::Activate(object));
        }
    }

    /// A layout, a fragment factory or a view-model provider makes an instance of `class`.
    pub(super) fn make_by_name(&mut self, class: ClassIx, place: Place, trigger: Value) {
        let program = self.facts.program;
        // A class names itself for its log.
        let is_own = program.methods[self.method_at(place)].class == class;
        let matters = self.slice.callbacks(class).chain(self.constructors(class)).next().is_some()
            || !self.slice.guests(class).is_empty();
        // Only an activity shows fragments.
        let is_unusable = self.facts.roles.of(class) == Role::Fragment
            && self.facts.roles.of(self.class) != Role::Activity;
        if matters
            && !is_unusable
            && !is_own
            && may_be_made_by_name(self.facts, class)
            && self.facts.roles.of(class) != Role::Activity
            && !self.facts.roles.is_component(class)
        {
            self.new_object(class, place, trigger, true);
        }
    }

    fn constructors(&self, class: ClassIx) -> impl Iterator<Item = MethodIx> {
        self.facts
            .program
            .methods_named(class, "<init>")
            .filter(|&constructor| self.slice.contains(constructor))
    }

    pub(super) fn activate(&mut self, number: usize) {
        let object = &mut self.objects[number];
        if object.is_dormant || std::mem::replace(&mut object.is_active, true) {
            return;
        }
        let (program, class, origin) = (self.facts.program, object.class, object.origin);
        for &guest in self.slice.guests(class) {
            let trigger = self.objects[number].trigger;
            let guest = *self.guests.entry(guest).or_insert_with(|| {
                self.objects.push(Object::new(guest, origin, trigger, true));
                self.objects.len() - 1
            });
            self.tasks.push_back(Task::Activate(guest));
        }
        let object = &self.objects[number];
        let mut methods: Vec<_> =
            if object.is_made_by_name { self.constructors(class).collect() } else { Vec::new() };
        let allocation =
            origin.filter(|_| !object.is_made_by_name).map(|place| self.spot_at(place));
        methods.extend(self.slice.callbacks(class).filter(|&callback| {
            allocation.is_none_or(|allocation| self.slice.is_callback_of(allocation, callback))
        }));
        // What sets fields goes before what reads them.
        methods.sort_by_key(|&method| {
            !matches!(program.describe(method).name.0, b"<init>" | b"onCreate" | b"onCreateView")
        });
        for method in methods {
            let name = program.describe(method).name;
            let mut arguments = vec![self.values.of(Atom::Object(number))];
            if number == OWN && name == "onNewIntent" {
                arguments.push(self.values.of(Atom::Intent(OWN)));
            }
            let views =
                self.objects[number].views.iter().filter(|(callback, _)| name == callback.as_str());
            let trigger =
                views.map(|(_, views)| *views).reduce(|all, views| self.values.join(all, views));
            let result = self.enter(
                Call {
                    method,
                    arguments,
                    trigger: trigger.unwrap_or(self.objects[number].trigger),
                },
                origin,
            );
            self.escape(result);
        }
    }

    /// The objects that `receiver` is known to be able to hold, given that it is an instance of `class`; and whether
    /// it may be another.
    pub(super) fn known_receivers(&self, receiver: Value, class: ClassIx) -> (Vec<usize>, bool) {
        let is_instance =
            |object: &usize| self.facts.program.is_subtype(self.objects[*object].class, class);
        let atoms = self.values.atoms(receiver);
        let known = atoms
            .iter()
            .filter_map(|atom| if let Atom::Object(object) = atom { Some(*object) } else { None });
        let may_be_other =
            !atoms.iter().all(|atom| matches!(atom, Atom::Object(_) | Atom::Number(_)));
        (known.filter(is_instance).collect(), may_be_other)
    }

    /// The same, with the parts of this screen that an unknown receiver may be.
    pub(super) fn receivers(&mut self, receiver: Value, class: ClassIx) -> (Vec<usize>, bool) {
        let (mut objects, may_be_other) = self.known_receivers(receiver, class);
        if !may_be_other {
            return (objects, false);
        }
        // Activities and fragments do not travel between screens, so only this screen's own come into question.
        match self.facts.roles.of(class) {
            Role::Activity => {
                objects.extend(self.facts.program.is_subtype(self.class, class).then_some(OWN))
            }
            Role::Fragment if objects.is_empty() => {
                let (instances, readers) = self.fragments.entry(class).or_default();
                note_reader(readers, &self.stack);
                objects.extend(&*instances);
                self.spend(objects.len());
            }
            Role::Fragment => {}
            Role::View | Role::Other => return (objects, true),
        }
        objects.dedup();
        (objects, false)
    }

    pub(super) fn read(
        &mut self,
        owner: Option<Value>,
        file: usize,
        id: FieldId,
        place: Place,
        trigger: Value,
    ) -> Value {
        let Some(field) = self.facts.program.resolve_field(file, id) else {
            let field = self.facts.program.files[file].field(id);
            let is_found =
                field.name == "name" && field.class.0.starts_with(b"Landroid/content/pm/");
            return self.values.of(if is_found { Atom::Found } else { Atom::Unknown });
        };
        let ty = self.facts.program.files[file].field(id).ty;
        let Some(owner) = owner else { return self.read_static(field, ty, place, trigger) };
        if !is_followed(field, ty) {
            return Value::UNKNOWN;
        }
        if let Some(view) =
            self.facts.roles.is_view(ty).then(|| self.facts.probes.view_in(field)).flatten()
        {
            return self.values.of(Atom::View(view));
        }
        let (objects, may_be_other) = self.receivers(owner, field.class);
        let mut value = if may_be_other || objects.is_empty() || !is_fixed(field) {
            Value::UNKNOWN
        } else {
            Value::NOTHING
        };
        for object in objects {
            let stored = self.load(Some(object), field);
            value = self.values.join(value, stored);
        }
        value
    }

    fn load(&mut self, object: Option<usize>, field: FieldRef<'_>) -> Value {
        let slot = self.slots.entry((object, field.key())).or_default();
        note_reader(&mut slot.readers, &self.stack);
        if slot.value == Value::NOTHING { Value::UNKNOWN } else { slot.value }
    }

    fn read_static(
        &mut self,
        field: FieldRef<'_>,
        ty: Str<'_>,
        place: Place,
        trigger: Value,
    ) -> Value {
        let program = self.facts.program;
        let dex = &program.files[program.classes[field.class].file];
        let is_final = field.def.access & access::FINAL != 0;
        let value = match field.def.value {
            // The fields of a library's `R` class are not final, but never change.
            Some(droidlink_dex::Value::Int(number)) if number >> 24 == 0x7f => {
                return self.number(number.into(), place, trigger);
            }
            Some(droidlink_dex::Value::String(text)) => {
                self.string(&dex.string(text).to_str(), place, trigger)
            }
            Some(droidlink_dex::Value::Type(ty)) => {
                self.string(&dex.descriptor(ty).class_name(), place, trigger)
            }
            _ if matches!(ty.0[0], b'L' | b'[') => {
                let initialiser = program.initialiser(field.class);
                let is_enum = field.def.access & access::ENUM != 0
                    && !self.slice.has_methods_for(field.class);
                if is_final && (is_enum || ty == "[I") {
                    return self.values.of(Atom::Static(field.key()));
                }
                if let Some(method) = initialiser.filter(|&method| {
                    self.slice.contains(method)
                        || (is_part_of_intent(ty) && self.is_worth_asking(method, place))
                }) {
                    self.enter(
                        Call { method, arguments: Vec::new(), trigger: Value::UNKNOWN },
                        Some(place),
                    );
                }
                self.load(None, field)
            }
            _ => Value::UNKNOWN,
        };
        for &atom in &*self.values.shared(value) {
            if let Atom::Object(object) = atom {
                self.wake(object, place, trigger);
            }
        }
        if is_final { value } else { self.values.join(value, Value::UNKNOWN) }
    }

    /// Runs the callbacks of an object that is read from a static field, with those that only this place uses.
    fn wake(&mut self, object: usize, place: Place, trigger: Value) {
        if std::mem::take(&mut self.objects[object].is_dormant) {
            self.tasks.push_back(Task::Activate(object));
        }
        for method in self.slice.callbacks(self.objects[object].class) {
            if self.slice.is_callback_of(self.spot_at(place), method) {
                let arguments = vec![self.values.of(Atom::Object(object))];
                self.tasks.push_back(Task::Call(Call { method, arguments, trigger }, place));
            }
        }
    }

    pub(super) fn write(
        &mut self,
        owner: Option<Value>,
        file: usize,
        id: FieldId,
        value: Value,
        place: Place,
    ) {
        let program = self.facts.program;
        self.escape(value);
        let ty = program.files[file].field(id).ty;
        let Some(field) = program.resolve_field(file, id).filter(|&field| is_followed(field, ty))
        else {
            return;
        };
        let owners: Vec<_> = match owner {
            Some(owner) => self.receivers(owner, field.class).0.into_iter().map(Some).collect(),
            None => vec![None],
        };
        if owner.is_none()
            && program.is_initialiser(self.method_at(place))
            && let Some(Atom::Object(object)) = self.values.exact(value)
            && self.slots.get(&(None, field.key())).is_none_or(|slot| slot.value == Value::NOTHING)
        {
            self.objects[object].is_dormant = true;
        }
        let is_target = self.has_target(value);
        for object in owners {
            let slot = self.slots.entry((object, field.key())).or_default();
            let joined = self.values.join(slot.value, value);
            let before = std::mem::replace(&mut slot.value, joined);
            // An empty slot is read as unknown, and one that can change as unknown too.
            let is_news = before != joined
                && (value != Value::UNKNOWN || (before != Value::NOTHING && is_fixed(field)));
            if is_news {
                let readers = std::mem::take(&mut slot.readers);
                self.outdate(readers);
            }
            if let Some(object) = object.filter(|&object| is_target && object != OWN) {
                self.objects[object].holds_target = true;
                let readers = std::mem::take(&mut self.objects[object].passed_over);
                self.outdate(readers);
            }
        }
    }

    /// Whether `value` may be an intent or name an activity.
    pub(super) fn has_target(&self, value: Value) -> bool {
        self.values.atoms(value).iter().any(|&atom| self.is_target(atom))
    }

    pub(super) fn is_target(&self, atom: Atom) -> bool {
        match atom {
            Atom::Intent(_) | Atom::Mention(_) | Atom::Found => true,
            Atom::Text { id, .. } => self.facts.targets.is_clue(self.values.text(id).as_bytes()),
            _ => false,
        }
    }

    /// Notes that `value` has gone where it may not be followed.
    pub(super) fn escape(&mut self, value: Value) {
        for atom in self.values.atoms(value) {
            match *atom {
                Atom::Mention(mention) => self.mentions[mention].escaped = true,
                Atom::Intent(intent) => self.intents[intent].escaped = true,
                _ => {}
            }
        }
    }
}

/// A number that can change is of no use, as code outside the slice may change it.
fn is_followed(field: FieldRef<'_>, ty: Str<'_>) -> bool {
    matches!(ty.0[0], b'L' | b'[') || is_fixed(field)
}
