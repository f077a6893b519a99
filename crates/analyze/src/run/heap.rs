//! Objects, their fields and their callbacks.

use droidlink_dex::{FieldId, Str, access};

use super::{Call, OWN, Place, Run, Task};
use crate::index::Spot;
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
    /// The last round that ran its callbacks.
    round: usize,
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
            round: 0,
        }
    }
}

#[derive(Default)]
pub(super) struct Slot {
    value: Value,
    pub was_read: bool,
}

impl Run<'_, '_> {
    pub(super) fn new_object(
        &mut self,
        class: ClassIx,
        place: Place,
        trigger: Value,
        is_made_by_name: bool,
    ) -> Value {
        let frame = &self.frames[place.frame];
        let key = (Spot { method: frame.method, index: place.index }, class, frame.context);
        let object = *self.object_numbers.entry(key).or_insert_with(|| {
            self.objects.push(Object::new(class, Some(place), trigger, is_made_by_name));
            self.is_stale |=
                self.facts.program.ancestors(class).any(|class| self.awaited.remove(&class));
            self.objects.len() - 1
        });
        self.objects[object].trigger = self.values.join(self.objects[object].trigger, trigger);
        self.tasks.push_back(Task::Activate(object));
        self.values.of(Atom::Object(object))
    }

    /// A layout, a fragment factory or a view-model provider makes an instance of `class`.
    pub(super) fn make_by_name(&mut self, class: ClassIx, place: Place, trigger: Value) {
        let program = self.facts.program;
        // A class names itself for its log.
        let is_own = program.methods[self.method_at(place)].class == class;
        let matters = self.slice.callbacks(class).chain(self.constructors(class)).next().is_some()
            || !self.slice.guests(class).is_empty();
        if matters
            && !is_own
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
        if object.is_dormant || std::mem::replace(&mut object.round, self.round) == self.round {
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
        methods.extend(self.slice.callbacks(class));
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

    /// The objects that `receiver` may be, given that it is an instance of `class`; and whether it may be another.
    pub(super) fn receivers(&mut self, receiver: Value, class: ClassIx) -> (Vec<usize>, bool) {
        let program = self.facts.program;
        let is_instance = |object: &usize| program.is_subtype(self.objects[*object].class, class);
        let atoms = self.values.atoms(receiver);
        let known = atoms
            .iter()
            .filter_map(|atom| if let Atom::Object(object) = atom { Some(*object) } else { None });
        let mut objects: Vec<_> = known.filter(is_instance).collect();
        if atoms.iter().all(|atom| matches!(atom, Atom::Object(_) | Atom::Number(_))) {
            return (objects, false);
        }
        // Activities and fragments do not travel between screens, so only this screen's own come into question.
        match self.facts.roles.of(class) {
            Role::Activity => objects.extend([OWN].into_iter().filter(is_instance)),
            Role::Fragment if objects.is_empty() => {
                self.spent = self.allowed.min(self.spent + self.objects.len());
                objects.extend((0..self.objects.len()).filter(is_instance));
                if objects.is_empty() {
                    self.awaited.insert(class);
                }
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
        slot.was_read = true;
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
                    self.slice.contains(method) || self.is_worth_asking(method, ty, place)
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
        for &atom in self.values.atoms(value) {
            if let Atom::Object(object) = atom {
                self.objects[object].is_dormant = false;
                self.tasks.push_back(Task::Activate(object));
            }
        }
        if is_final { value } else { self.values.join(value, Value::UNKNOWN) }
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
            && program.describe(self.method_at(place)).name == "<clinit>"
            && let Some(Atom::Object(object)) = self.values.exact(value)
            && self.slots.get(&(None, field.key())).is_none_or(|slot| slot.value == Value::NOTHING)
        {
            self.objects[object].is_dormant = true;
        }
        let is_target = self.has_target(value);
        let is_news = self
            .values
            .atoms(value)
            .iter()
            .any(|atom| !matches!(atom, Atom::Unknown | Atom::Object(_) | Atom::View(_)));
        for object in owners {
            let slot = self.slots.entry((object, field.key())).or_default();
            let joined = self.values.join(slot.value, value);
            self.is_stale |= std::mem::replace(&mut slot.value, joined) != joined
                && slot.was_read
                && (is_news || is_fixed(field));
            if let Some(object) = object.filter(|&object| object != OWN) {
                self.objects[object].holds_target |= is_target;
            }
        }
    }

    /// Whether `value` may be an intent or name an activity.
    pub(super) fn has_target(&self, value: Value) -> bool {
        self.values.atoms(value).iter().any(|atom| match *atom {
            Atom::Intent(_) | Atom::Mention(_) | Atom::Found => true,
            Atom::Text { id, .. } => self.facts.targets.is_clue(self.values.text(id).as_bytes()),
            _ => false,
        })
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
