//! Decides where a call goes, and whether it is worth following.

use droidlink_dex::{Arguments, InvokeKind, Method, MethodId, Register, Str};

use super::{Call, Place, Run};
use crate::flow::State;
use crate::probe::found_view;
use crate::program::MethodIx;
use crate::values::{Atom, Value};

/// Calls in a row that may be followed outside the slice, with an intent or a target in hand.
const MAX_DETOUR: usize = 5;
/// The same, and the size of the method in code units, when it is only asked for a value.
const MAX_QUESTION: (usize, usize) = (2, 400);

/// A call being made.
pub(super) struct Invocation<'a, 's> {
    pub method: Method<'a>,
    /// One for each register; the receiver is first.
    pub arguments: Vec<Value>,
    pub receiver: Option<Register>,
    pub place: Place,
    pub state: &'s mut State,
}

impl Invocation<'_, '_> {
    pub fn argument(&self, position: usize) -> Value {
        self.arguments.get(position).copied().unwrap_or(Value::UNKNOWN)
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
        let program = self.facts.program;
        let file = program.file_of(self.method_at(place));
        let call = &mut Invocation {
            method: program.files[file].method(id),
            arguments: registers.iter().map(|register| state.get(register)).collect(),
            receiver: registers.iter().next().filter(|_| kind != InvokeKind::Static),
            place,
            state,
        };
        let is_consumed = self.consume_intent(call);
        self.note_listener(call);
        self.frames[place.frame].makes_pending_intent |=
            !is_consumed && call.method.proto.return_type == "Landroid/app/PendingIntent;";
        let declaration = program.resolve_method(file, id);
        if let Some(value) = declaration
            .is_none()
            .then(|| self.intent_call(call).or_else(|| self.text_call(call)))
            .flatten()
        {
            return value;
        }
        let callees = declaration
            .map(|declaration| self.callees(kind, declaration, call))
            .unwrap_or_default();
        let mut result = Value::NOTHING;
        for (method, receiver) in callees {
            let mut arguments = call.arguments.clone();
            arguments.iter_mut().zip(receiver).for_each(|(first, receiver)| *first = receiver);
            let is_followed = self.slice.contains(method)
                || (!is_consumed && self.is_worth_a_detour(method, &arguments, call));
            let returned = if is_followed {
                self.enter(Call { method, arguments, trigger: call.state.trigger }, Some(place))
            } else {
                self.skip(call, is_consumed)
            };
            result = self.values.join(result, returned);
        }
        if result == Value::NOTHING {
            result = self.skip(call, is_consumed);
        }
        match found_view(&self.values, self.facts.resources, &call.arguments) {
            Some(view) if self.facts.roles.is_view(call.method.proto.return_type) => {
                self.values.of(view)
            }
            _ => result,
        }
    }

    /// What comes of a call that is not followed.
    fn skip(&mut self, call: &Invocation<'_, '_>, is_consumed: bool) -> Value {
        if !is_consumed && call.method.class != "Landroid/util/Log;" {
            call.arguments
                .iter()
                .skip(usize::from(call.receiver.is_some()))
                .for_each(|&argument| self.escape(argument));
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
        if matches!(kind, InvokeKind::Static | InvokeKind::Super) || call.method.name == "<init>" {
            return vec![(declaration, None)];
        }
        let owner = program.methods[declaration].class;
        let (objects, may_be_other) =
            self.receivers(call.argument(0), program.class_of(call.method.class).unwrap_or(owner));
        let mut callees = Vec::new();
        for object in objects {
            let method = if kind == InvokeKind::Direct {
                Some(declaration)
            } else {
                program.dispatch(self.objects[object].class, declaration)
            };
            callees
                .extend(method.map(|method| (method, Some(self.values.of(Atom::Object(object))))));
        }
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
        &self,
        method: MethodIx,
        arguments: &[Value],
        call: &Invocation<'_, '_>,
    ) -> bool {
        let holds_target = |atom: &Atom| matches!(*atom, Atom::Object(object) if self.objects[object].holds_target);
        let carries_target = |&argument: &Value| {
            self.has_target(argument) || self.values.atoms(argument).iter().any(holds_target)
        };
        // Callbacks need the fields that the constructor sets.
        let has_callbacks = |atom| matches!(atom, Atom::Object(object) if self.slice.has_methods_for(self.objects[object].class));
        let builds_listener = call.method.name == "<init>"
            && self.values.exact(call.argument(0)).is_some_and(has_callbacks);
        self.facts.program.methods[method].def.code.is_some()
            && self.frames[call.place.frame].detour < MAX_DETOUR
            && (builds_listener
                || arguments.iter().any(carries_target)
                || self.is_worth_asking(method, call.method.proto.return_type, call.place))
    }

    /// Whether to run `method` only for a value of the type `ty`.
    pub(super) fn is_worth_asking(&self, method: MethodIx, ty: Str<'_>, place: Place) -> bool {
        let (depth, size) = MAX_QUESTION;
        let is_of_use = matches!(
            ty.0,
            b"Landroid/content/Intent;"
                | b"Landroid/content/ComponentName;"
                | b"Landroid/os/Bundle;"
                | b"Landroid/net/Uri;"
                | b"Ljava/lang/Class;"
                | b"Ljava/lang/String;"
        );
        is_of_use
            && self.frames[place.frame].detour < depth
            && self.facts.program.methods[method].def.code.is_some_and(|code| code.size() <= size)
    }

    /// `view.setOnClickListener(listener)` makes `view` the trigger of the listener's `onClick`.
    fn note_listener(&mut self, call: &Invocation<'_, '_>) {
        let event = call
            .method
            .name
            .0
            .strip_prefix(b"setOn")
            .and_then(|name| name.strip_suffix(b"Listener"));
        if let (Some(event), Some(Atom::Object(listener))) =
            (event, self.values.exact(call.argument(1)))
        {
            let is_view = matches!(self.values.exact(call.argument(0)), Some(Atom::View(_)));
            let entry = (
                format!("on{}", Str(event)),
                if is_view { call.argument(0) } else { Value::UNKNOWN },
            );
            let views = &mut self.objects[listener].views;
            if !views.contains(&entry) {
                views.push(entry);
            }
        }
    }
}
