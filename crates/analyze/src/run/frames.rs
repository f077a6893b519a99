//! Interprets a method once for each list of arguments, and again when what it read has grown.

use super::triggers::Triggers;
use super::{Call, Frame, Place, Readers, Run, Task, note_reader};
use crate::Facts;
use crate::flow::{self, Machine};
use crate::program::MethodIx;
use crate::values::{Atom, Value};

/// Calls within calls.
const MAX_DEPTH: usize = 40;
/// Lists of arguments for one method, after which it is no longer told them unless it deals in intents.
const MAX_EXACT_FRAMES: usize = 4;
/// Lists of arguments for one method, after which it is told nothing.
const MAX_FRAMES: usize = 256;

impl Run<'_, '_> {
    /// Interprets a method, unless that has been done with the same arguments.
    pub(super) fn enter(&mut self, mut call: Call, origin: Option<Place>) -> Value {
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
    pub(super) fn refresh(&mut self, number: usize) {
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

    pub(super) fn outdate(&mut self, readers: Readers) {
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
}
