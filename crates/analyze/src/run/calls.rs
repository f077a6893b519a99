//! Decides where a call goes, and whether it is worth following.

use std::collections::BTreeMap;

use droidlink_dex::{Arguments, InvokeKind, Method, MethodId, Register};

use super::{Call, Place, Run, note_reader};
use crate::callee::Callee;
use crate::flow::State;
use crate::probe::found_view;
use crate::program::MethodIx;
use crate::roles::Role;
use crate::values::{Atom, Value};

/// Calls in a row that may be followed outside the slice, with an intent or a target in hand.
const MAX_DETOUR: usize = 5;
/// The same, and the size of the method in code units, when it is only asked for a value.
const MAX_QUESTION: (usize, usize) = (2, 400);

/// A call being made.
pub(super) struct Invocation<'a, 's> {
    pub method: Method<'a>,
    callee: &'s Callee<'a>,
    registers: Arguments,
    pub receiver: Option<Register>,
    pub place: Place,
    pub state: &'s mut State,
}

impl Invocation<'_, '_> {
    /// One for each register; the receiver is first.
    fn arguments(&self) -> impl Iterator<Item = Value> {
        self.registers.iter().map(|register| self.state.get(register))
    }

    pub fn argument(&self, position: usize) -> Value {
        self.arguments().nth(position).unwrap_or(Value::UNKNOWN)
    }

    /// The first argument whose parameter has the type `descriptor`.
    pub fn argument_of_type(&self, descriptor: &str) -> Option<Value> {
        let parameters = &self.method.proto.parameters;
        let before = &parameters[..parameters.iter().position(|ty| *ty == descriptor)?];
        let wide = before.iter().filter(|ty| matches!(ty.0, b"J" | b"D")).count();
        Some(self.argument(usize::from(self.receiver.is_some()) + before.len() + wide))
    }

    /// Replaces what is known of the receiver, for objects that are modelled as values.
    pub fn become_value(&mut self, value: Value) -> Value {
        self.receiver.inspect(|&receiver| self.state.set(receiver, value));
        value
    }
}

impl Run<'_, '_> {
    pub(super) fn invoke(
        &mut self,
        kind: InvokeKind,
        id: MethodId,
        registers: Arguments,
        place: Place,
        state: &mut State,
    ) -> Value {
        let callee = self.facts.callees.get(self.facts.program.file_of(self.method_at(place)), id);
        let receiver = registers.iter().next().filter(|_| kind != InvokeKind::Static);
        let call =
            &mut Invocation { method: callee.method, callee, registers, receiver, place, state };
        let is_consumed = callee.takes_intent && self.consume_intent(call);
        self.note_listener(call);
        self.frames[place.frame].makes_pending_intent |=
            callee.gives_pending_intent && !is_consumed;
        let result = match callee.declaration {
            Some(declaration) => self.call_app(kind, declaration, call, is_consumed),
            None if let Some(value) = self.intent_call(call).or_else(|| self.text_call(call)) => {
                return value;
            }
            None => self.skip(call, is_consumed),
        };
        match found_view(self.values, self.facts.resources, call.arguments()) {
            Some(view) if self.facts.roles.is_view(call.method.proto.return_type) => {
                self.values.of(view)
            }
            _ => result,
        }
    }

    fn call_app(
        &mut self,
        kind: InvokeKind,
        declaration: MethodIx,
        call: &Invocation<'_, '_>,
        is_consumed: bool,
    ) -> Value {
        let mut result = Value::NOTHING;
        for (method, receiver) in self.callees(kind, declaration, call) {
            let arguments =
                || receiver.into_iter().chain(call.arguments().skip(receiver.iter().len()));
            let is_followed = self.slice.contains(method)
                || (!is_consumed && self.is_worth_a_detour(method, arguments(), call));
            let returned = if is_followed {
                let arguments = arguments().collect();
                self.enter(
                    Call { method, arguments, trigger: call.state.trigger },
                    Some(call.place),
                )
            } else {
                self.skip(call, is_consumed)
            };
            result = self.values.join(result, returned);
        }
        if result == Value::NOTHING { self.skip(call, is_consumed) } else { result }
    }

    /// What comes of a call that is not followed.
    fn skip(&mut self, call: &Invocation<'_, '_>, is_consumed: bool) -> Value {
        if !is_consumed && !call.callee.is_log {
            call.arguments()
                .skip(usize::from(call.receiver.is_some()))
                .for_each(|argument| self.escape(argument));
        }
        Value::UNKNOWN
    }

    /// The methods that may run, each with its receiver if that is known better than the argument says.
    fn callees(
        &mut self,
        kind: InvokeKind,
        declaration: MethodIx,
        call: &Invocation<'_, '_>,
    ) -> Vec<(MethodIx, Option<Value>)> {
        let program = self.facts.program;
        if matches!(kind, InvokeKind::Static | InvokeKind::Super) || call.callee.is_constructor {
            return vec![(declaration, None)];
        }
        let owner = program.methods[declaration].class;
        let class = call.callee.class.unwrap_or(owner);
        // A screen may have a hundred fragments, and most calls to one lead nowhere whichever it is.
        let (objects, may_be_other) = if self.facts.roles.of(class) == Role::Fragment
            && !self.slice.has_any_like(program, declaration)
        {
            self.known_receivers(call.argument(0), class)
        } else {
            self.receivers(call.argument(0), class)
        };
        let mut callees = Vec::new();
        // Outside the slice, a method is looked at once for all its receivers.
        let mut outside = BTreeMap::<_, Vec<_>>::new();
        for object in objects {
            let method = if kind == InvokeKind::Direct {
                Some(declaration)
            } else {
                program.dispatch(self.objects[object].class, declaration)
            };
            match method {
                Some(method) if self.slice.contains(method) => {
                    callees.push((method, Some(self.values.of(Atom::Object(object)))));
                }
                Some(method) => outside.entry(method).or_default().push(Atom::Object(object)),
                None => {}
            }
        }
        callees.extend(
            outside.into_iter().map(|(method, objects)| (method, Some(self.values.set(objects)))),
        );
        if may_be_other {
            // A merged lambda runs where it is made, since only there is it known which one it is.
            let is_merged = |method| {
                self.slice.callbacks(owner).any(|callback| callback == method)
                    && self.facts.probes.selector(method).is_some()
            };
            let methods = self
                .slice
                .overriders(declaration)
                .chain([declaration])
                .filter(|&method| !is_merged(method));
            callees.extend(methods.map(|method| (method, Some(Value::UNKNOWN))));
        }
        callees
    }

    /// Whether a method outside the slice may still add to an intent, start one, or tell a constant.
    fn is_worth_a_detour(
        &mut self,
        method: MethodIx,
        mut arguments: impl Iterator<Item = Value>,
        call: &Invocation<'_, '_>,
    ) -> bool {
        // Callbacks need the fields that the constructor sets.
        let has_callbacks = |atom| matches!(atom, Atom::Object(object) if self.slice.has_methods_for(self.objects[object].class));
        let builds_listener = call.callee.is_constructor
            && self.values.exact(call.argument(0)).is_some_and(has_callbacks);
        self.frames[call.place.frame].detour < MAX_DETOUR
            && (builds_listener
                || arguments.any(|argument| self.carries_target(argument))
                || (call.callee.gives_part_of_intent && self.is_worth_asking(method, call.place)))
            && self.facts.program.methods[method].def.code.is_some()
    }

    fn carries_target(&mut self, value: Value) -> bool {
        value != Value::UNKNOWN
            && self.values.shared(value).iter().any(|&atom| match atom {
                Atom::Object(object) if self.objects[object].holds_target => true,
                Atom::Object(object) => {
                    note_reader(&mut self.objects[object].passed_over, &self.stack);
                    false
                }
                Atom::Intent(bundle) if let Some(readers) = self.loose_bundles.get_mut(&bundle) => {
                    note_reader(readers, &self.stack);
                    false
                }
                _ => self.is_target(atom),
            })
    }

    /// Whether to run `method` only for the value that it gives.
    pub(super) fn is_worth_asking(&self, method: MethodIx, place: Place) -> bool {
        let (depth, size) = MAX_QUESTION;
        self.frames[place.frame].detour < depth
            && self.facts.program.methods[method].def.code.is_some_and(|code| code.size() <= size)
    }

    /// `view.setOnClickListener(listener)` makes `view` the trigger of the listener's `onClick`.
    fn note_listener(&mut self, call: &Invocation<'_, '_>) {
        if let Some(event) = call.callee.event
            && let Some(Atom::Object(listener)) = self.values.exact(call.argument(1))
        {
            let is_view = matches!(self.values.exact(call.argument(0)), Some(Atom::View(_)));
            let entry =
                (format!("on{}", event), if is_view { call.argument(0) } else { Value::UNKNOWN });
            let views = &mut self.objects[listener].views;
            if !views.contains(&entry) {
                views.push(entry);
                self.reactivate(listener);
            }
        }
    }
}
