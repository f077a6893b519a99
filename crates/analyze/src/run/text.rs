//! Strings, and the things that are modelled as strings: classes, component names, URIs and their builders.

use droidlink_dex::StringId;

use super::calls::Invocation;
use super::{Mention, OWN, Place, Run};
use crate::Facts;
use crate::targets::Partial;
use crate::values::{Atom, Value};

/// Joining two sets of strings gives every pair, up to this many.
const MAX_PAIRS: usize = 32;

impl Run<'_, '_> {
    /// A constant string or class. It may name an activity, or a class that will be made by its name.
    pub(super) fn string(&mut self, text: &str, place: Place, trigger: Value) -> Value {
        if let Some(class) = self.facts.program.class_named(text) {
            self.make_by_name(class, place, trigger);
        }
        let atom = self.text(Partial::whole(text), place, trigger);
        self.values.of(atom)
    }

    /// Nearly all constants mean the same wherever they stand, so they are looked at once.
    pub(super) fn string_constant(
        &mut self,
        file: usize,
        id: StringId,
        place: Place,
        trigger: Value,
    ) -> Value {
        if let Some(&value) = self.values.plain_strings.get(&(file, id)) {
            return value;
        }
        let Facts { program, targets, .. } = *self.facts;
        let text = program.files[file].string(id).to_str();
        let value = self.string(&text, place, trigger);
        if program.class_named(&text).is_none() && targets.named(&text).is_none() {
            self.values.plain_strings.insert((file, id), value);
        }
        value
    }

    fn text(&mut self, text: Partial<'_>, place: Place, trigger: Value) -> Atom {
        let Some(activity) = self.facts.targets.named(text.start).filter(|_| text.is_whole) else {
            return self.values.text_atom(text);
        };
        let mention = *self.mention_numbers.entry((place, &activity.name)).or_insert_with(|| {
            self.mentions.push(Mention { activity, place, trigger, escaped: false });
            self.mentions.len() - 1
        });
        self.mentions[mention].trigger = self.values.join(self.mentions[mention].trigger, trigger);
        Atom::Mention(mention)
    }

    pub(super) fn partial(&self, atom: Atom) -> Partial<'_> {
        match atom {
            Atom::Text { id, is_whole } => Partial { start: self.values.text(id), is_whole },
            Atom::Mention(mention) => Partial::whole(&self.mentions[mention].activity.name),
            _ => Partial::UNKNOWN,
        }
    }

    /// The strings that `value` is known to be able to hold.
    pub(super) fn strings(&self, value: Value) -> impl Iterator<Item = &str> {
        self.values
            .atoms(value)
            .iter()
            .map(|&atom| self.partial(atom))
            .filter(|text| text.is_whole)
            .map(|text| text.start)
    }

    fn concatenate(
        &mut self,
        left: Value,
        separator: &str,
        right: Value,
        call: &Invocation<'_, '_>,
    ) -> Value {
        let (lefts, mut rights) = (self.values.shared(left), self.values.shared(right));
        if lefts.len() * rights.len() > MAX_PAIRS {
            rights = self.values.shared(Value::UNKNOWN);
        }
        let mut joined = Vec::new();
        for (&left, &right) in
            lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)))
        {
            let (head, tail) = (self.partial(left), self.partial(right));
            if head.is_whole {
                let (start, is_whole) =
                    ([head.start, separator, tail.start].concat(), tail.is_whole);
                joined.push(self.text(
                    Partial { start: &start, is_whole },
                    call.place,
                    call.state.trigger,
                ));
            } else {
                joined.push(left);
            }
        }
        self.values.set(joined)
    }

    /// The result of a call to the platform, if it is one of those that make text.
    pub(super) fn text_call(&mut self, call: &mut Invocation<'_, '_>) -> Option<Value> {
        let (first, second) = (call.argument(0), call.argument(1));
        let (place, trigger) = (call.place, call.state.trigger);
        let parameters = &*call.method.proto.parameters;
        let class = call.method.class.internal_name().0;
        Some(match (class, call.method.name.0) {
            (b"java/lang/StringBuilder" | b"java/lang/StringBuffer", name) => {
                let value = match name {
                    b"<init>" if parameters.first().is_some_and(|ty| *ty != "I") => second,
                    b"<init>" => self.string("", place, trigger),
                    b"append" if parameters.len() == 1 => self.concatenate(first, "", second, call),
                    b"toString" => first,
                    _ => Value::UNKNOWN,
                };
                let changed = call.become_value(value);
                if call.method.proto.return_type.0[0] == b'L' { changed } else { Value::UNKNOWN }
            }
            (b"java/lang/String", b"concat") => self.concatenate(first, "", second, call),
            (b"java/lang/String", b"valueOf") if parameters.first()?.0[0] == b'L' => first,
            (b"java/lang/String", b"format") => {
                let format = call.argument_of_type("Ljava/lang/String;")?;
                let start = self.strings(format).next()?.split('%').next()?.to_owned();
                let atom = self.values.text_atom(Partial { start: &start, is_whole: false });
                self.values.of(atom)
            }
            (b"java/lang/Class", b"forName" | b"getName" | b"getCanonicalName" | b"asSubclass")
            | (b"java/lang/String" | b"android/net/Uri", b"toString" | b"intern" | b"parse")
            | (b"android/net/Uri$Builder", b"build" | b"toString")
            | (b"android/content/ComponentName", b"getClassName")
            | (b"java/util/Objects", b"requireNonNull") => first,
            (b"android/net/Uri", b"withAppendedPath") => self.concatenate(first, "/", second, call),
            (b"android/net/Uri", b"buildUpon")
            | (b"android/content/ContentUris", b"withAppendedId") => {
                self.concatenate(first, "", Value::UNKNOWN, call)
            }
            (b"android/net/Uri$Builder", b"scheme") => {
                let start = self.concatenate(second, ":", Value::UNKNOWN, call);
                call.become_value(start)
            }
            (b"android/net/Uri$Builder", name) if name != b"<init>" => first,
            (b"android/content/ComponentName", b"<init>") => call.become_value(call.argument(2)),
            (_, b"ordinal") if matches!(self.values.exact(first), Some(Atom::Static(_))) => first,
            (_, b"getPackageName") if parameters.is_empty() => {
                self.string(&self.facts.targets.manifest.package, place, trigger)
            }
            (_, b"getClass" | b"getComponentName")
                if self.values.exact(first) == Some(Atom::Object(OWN)) =>
            {
                self.string(&self.facts.program.class_name(self.class), place, trigger)
            }
            (_, b"getString") if parameters.len() == 1 => {
                let text = self.facts.resources.string(self.values.number(second)?)?;
                // Other strings are translated, so they are no constants.
                self.facts
                    .targets
                    .is_clue(text.as_bytes())
                    .then(|| self.string(text, place, trigger))?
            }
            _ => return None,
        })
    }
}
