//! What each instruction does, as far as intents are concerned.

use droidlink_dex::Instruction;

use super::{Call, OWN, Place, Run, Task};
use crate::flow::{Machine, State};
use crate::program::{ClassIx, MethodIx};
use crate::roles::Role;
use crate::values::{Atom, Value, Values};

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

impl Run<'_, '_> {
    /// A number in the code, which may be the id of a resource that is now in use.
    pub(super) fn number(&mut self, number: i64, place: Place, trigger: Value) -> Value {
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
    pub(super) fn is_other_activity(&self, class: ClassIx) -> bool {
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
