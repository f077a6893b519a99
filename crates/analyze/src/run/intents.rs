//! What the platform's methods do to intents and bundles.

use std::collections::BTreeMap;

use droidlink_dex::Str;

use super::calls::Invocation;
use super::{OWN, Place, Readers, Run};
use crate::Via;
use crate::resources::qualified;
use crate::values::{Atom, Value};

const INTENT: &str = "Landroid/content/Intent;";
const STRING: &str = "Ljava/lang/String;";
const URI: &str = "Landroid/net/Uri;";

/// The parts of an intent apart from its extras.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Component,
    Action,
    Category,
    Data,
    MimeType,
    Package,
    /// Intents and bundles whose extras it has taken.
    ExtrasOf,
    /// The intent that it is a copy of.
    CopyOf,
}

/// All that is done to the intents or bundles made at one place, in any order.
#[derive(Debug, Clone, Default)]
pub(super) struct IntentFacts {
    /// Absent for the intent that started the component.
    pub place: Option<Place>,
    pub trigger: Value,
    pub parts: BTreeMap<Part, Value>,
    /// The Java type and the value, by key.
    pub extras: BTreeMap<String, (String, Value)>,
    pub flags: i32,
    /// Whether something was done to it that these facts leave out.
    pub is_incomplete: bool,
    /// How and where it is started.
    pub start: Option<(Via, Place)>,
    pub escaped: bool,
    /// Whether it serves as a result, a broadcast or the like.
    pub has_other_use: bool,
    /// Whether the package manager is asked what it would open.
    pub is_looked_up: bool,
}

impl IntentFacts {
    pub fn part(&self, part: Part) -> Value {
        self.parts.get(&part).copied().unwrap_or_default()
    }
}

/// `int[]` for `[I`, and `String` for `Ljava/lang/String;`.
fn java_type(descriptor: Str<'_>) -> String {
    let name = match descriptor.0 {
        [b'[', element @ ..] => return java_type(Str(element)) + "[]",
        b"Z" => "boolean",
        b"B" => "byte",
        b"C" => "char",
        b"S" => "short",
        b"I" => "int",
        b"J" => "long",
        b"F" => "float",
        b"D" => "double",
        _ => &descriptor.class_name(),
    };
    name.rsplit('.').next().unwrap_or(name).to_owned()
}

impl Run<'_, '_> {
    pub(super) fn new_intent(&mut self, place: Place, trigger: Value) -> Value {
        let intent = *self.intent_numbers.entry(place).or_insert_with(|| {
            self.intents.push(IntentFacts { place: Some(place), ..IntentFacts::default() });
            self.intents.len() - 1
        });
        self.intents[intent].trigger = self.values.join(self.intents[intent].trigger, trigger);
        self.values.of(Atom::Intent(intent))
    }

    /// Most bundles are for logs, fragments and saved state. What fills one matters only once an intent takes it.
    pub(super) fn new_bundle(&mut self, place: Place) -> Value {
        if !self.intent_numbers.contains_key(&place) {
            self.loose_bundles.insert(self.intents.len(), Readers::new());
        }
        self.new_intent(place, Value::UNKNOWN)
    }

    /// Notes that the bundles in `sources` matter if any of `takers` does.
    fn take_extras(&mut self, takers: Value, sources: Value) {
        if self.intents_in(takers).iter().all(|taker| self.loose_bundles.contains_key(taker)) {
            return;
        }
        let mut taken = self.intents_in(sources);
        while let Some(bundle) = taken.pop() {
            if let Some(readers) = self.loose_bundles.remove(&bundle) {
                self.outdate(readers);
                taken.extend(self.intents_in(self.intents[bundle].part(Part::ExtrasOf)));
            }
        }
    }

    pub(super) fn intents_in(&self, value: Value) -> Vec<usize> {
        self.values
            .atoms(value)
            .iter()
            .filter_map(|atom| if let Atom::Intent(intent) = atom { Some(*intent) } else { None })
            .collect()
    }

    fn update(&mut self, intents: Value, change: impl Fn(&mut IntentFacts)) {
        self.intents_in(intents).into_iter().for_each(|intent| change(&mut self.intents[intent]));
    }

    fn set(&mut self, intents: Value, part: Part, value: Option<Value>) {
        // Setting a part to null does not give it a value.
        let Some(value) = value.filter(|&value| self.values.number(value).is_none()) else {
            return;
        };
        if part == Part::ExtrasOf {
            self.take_extras(intents, value);
        }
        for intent in self.intents_in(intents) {
            let known = self.intents[intent].parts.entry(part).or_default();
            *known = self.values.join(*known, value);
        }
    }

    /// Notes what a call does with the intent that it is given, if its name tells. AndroidX overrides many of these.
    pub(super) fn consume_intent(&mut self, call: &Invocation<'_, '_>) -> bool {
        let Some(intent) = call.argument_of_type(INTENT) else { return false };
        let is_pending = call.method.class == "Landroid/app/PendingIntent;";
        let via = match call.method.name.0 {
            b"getActivity" if is_pending => Via::PendingIntent,
            b"startActivity"
            | b"startActivityForResult"
            | b"startActivityIfNeeded"
            | b"startActivityFromFragment"
            | b"startActivityFromChild"
            | b"startActivityAndCollapse"
            | b"navigateUpTo"
            | b"supportNavigateUpTo"
            | b"setContent" => Via::Start,
            b"addNextIntent" | b"addNextIntentWithParentStack" => Via::Indirect,
            b"queryIntentActivities" | b"resolveActivity" => {
                self.update(intent, |facts| {
                    (facts.is_looked_up, facts.has_other_use) = (true, true)
                });
                return true;
            }
            b"setResult"
            | b"startService"
            | b"startForegroundService"
            | b"stopService"
            | b"bindService"
            | b"sendBroadcast"
            | b"sendOrderedBroadcast"
            | b"getBroadcast"
            | b"getService"
            | b"getForegroundService"
            | b"shouldUpRecreateTask" => {
                self.update(intent, |facts| facts.has_other_use = true);
                return true;
            }
            _ => return false,
        };
        self.start(intent, via, call.place);
        true
    }

    fn start(&mut self, intents: Value, via: Via, place: Place) {
        self.update(intents, |facts| {
            if facts.start.is_none_or(|(known, _)| known < via) {
                facts.start = Some((via, place));
            }
        });
    }

    /// The result of a call to the platform, if it is one of those that make, change or read an intent.
    pub(super) fn intent_call(&mut self, call: &mut Invocation<'_, '_>) -> Option<Value> {
        let (this, name) = (call.argument(0), call.method.name.0);
        let (place, trigger) = (call.place, call.state.trigger);
        let manifest = self.facts.targets.manifest;
        match (call.method.class.0, name) {
            (b"Landroid/content/Intent;", b"createChooser" | b"clone" | b"cloneFilter") => {
                Some(this)
            }
            (b"Landroid/content/Intent;", b"makeMainActivity" | b"makeRestartActivityTask") => {
                let intent = self.new_intent(place, trigger);
                self.set(intent, Part::Component, Some(this));
                Some(intent)
            }
            (
                b"Landroid/content/Intent;" | b"Landroid/os/Bundle;" | b"Landroid/os/BaseBundle;",
                _,
            ) if call.receiver.is_some() => Some(self.member_call(call)),
            (_, b"getIntent") if self.may_be_own(call) => Some(self.values.of(Atom::Intent(OWN))),
            (_, b"getLaunchIntentForPackage")
                if self.strings(call.argument(1)).any(|package| package == manifest.package) =>
            {
                let (intent, launcher) = (
                    self.new_intent(place, trigger),
                    self.string(&self.facts.targets.launcher?.name, place, trigger),
                );
                self.set(intent, Part::Component, Some(launcher));
                Some(intent)
            }
            // The platform's search dialog starts the searchable activity.
            (_, b"onSearchRequested" | b"startSearch") => {
                let own = self.facts.targets.named(&self.facts.program.class_name(self.class))?;
                let key = "android.app.default_searchable";
                let name = own
                    .meta_data
                    .get(key)
                    .or(manifest.meta_data.get(key))
                    .and_then(|name| name.as_str());
                let name = name.or(own
                    .meta_data
                    .contains_key("android.app.searchable")
                    .then_some(&own.name))?;
                let name = qualified(&manifest.package, name);
                let intent = self.new_intent(place, trigger);
                for (part, text) in
                    [(Part::Component, &*name), (Part::Action, "android.intent.action.SEARCH")]
                {
                    let value = self.string(text, place, trigger);
                    self.set(intent, part, Some(value));
                }
                self.update(intent, |facts| {
                    drop(facts.extras.insert("query".into(), ("String".into(), Value::UNKNOWN)))
                });
                Some(Value::UNKNOWN)
            }
            _ => None,
        }
    }

    /// Whether a call is on an activity, which can only be the running one.
    fn may_be_own(&self, call: &Invocation<'_, '_>) -> bool {
        let class = self.facts.program.class_of(call.method.class);
        class.map_or(call.method.class.0.ends_with(b"Activity;"), |class| {
            self.facts.program.is_subtype(self.class, class)
        })
    }

    /// A method of `Intent` or `Bundle`.
    fn member_call(&mut self, call: &Invocation<'_, '_>) -> Value {
        let (this, first, second) = (call.argument(0), call.argument(1), call.argument(2));
        let parameters = &*call.method.proto.parameters;
        let is_keyed = parameters.first().is_some_and(|ty| *ty == STRING);
        match call.method.name.0 {
            b"<init>" => {
                self.set(this, Part::Action, call.argument_of_type(STRING));
                self.set(this, Part::Data, call.argument_of_type(URI));
                self.set(this, Part::Component, call.argument_of_type("Ljava/lang/Class;"));
                self.set(this, Part::CopyOf, call.argument_of_type(INTENT));
                self.set(
                    this,
                    Part::ExtrasOf,
                    call.argument_of_type(INTENT).or(call.argument_of_type("Landroid/os/Bundle;")),
                );
            }
            b"setClass" | b"setClassName" => self.set(this, Part::Component, Some(second)),
            b"setComponent" => self.set(this, Part::Component, Some(first)),
            b"setAction" => self.set(this, Part::Action, Some(first)),
            b"addCategory" => self.set(this, Part::Category, Some(first)),
            b"setPackage" => self.set(this, Part::Package, Some(first)),
            b"putExtras" | b"putAll" | b"replaceExtras" => {
                self.set(this, Part::ExtrasOf, Some(first))
            }
            name if name.starts_with(b"setData") || name.starts_with(b"setType") => {
                self.set(this, Part::Data, call.argument_of_type(URI));
                self.set(this, Part::MimeType, call.argument_of_type(STRING));
            }
            b"setFlags" | b"addFlags" => match self.values.number(first) {
                Some(flags) => self.update(this, |facts| facts.flags |= flags as i32),
                None => self.update(this, |facts| facts.is_incomplete = true),
            },
            [b'p', b'u', b't', ..] if is_keyed && parameters.len() == 2 => {
                self.put_extra(this, first, parameters[1], second)
            }
            b"getExtras" => return this,
            b"getComponent" => {
                let mut components = self
                    .intents_in(this)
                    .into_iter()
                    .map(|intent| self.intents[intent].part(Part::Component));
                return components
                    .find(|&component| component != Value::NOTHING)
                    .unwrap_or(Value::UNKNOWN);
            }
            name @ ([b'g', b'e', b't', ..] | b"hasExtra" | b"containsKey") => {
                if is_keyed && self.intents_in(this).contains(&OWN) {
                    self.read_extra(
                        first,
                        name.starts_with(b"get").then_some(call.method.proto.return_type),
                    );
                }
                return Value::UNKNOWN;
            }
            _ => {}
        }
        if call.method.proto.return_type == INTENT { this } else { Value::UNKNOWN }
    }

    fn put_extra(&mut self, intents: Value, keys: Value, ty: Str<'_>, value: Value) {
        // An intent in an extra is for someone else to start.
        self.update(value, |facts| facts.has_other_use = true);
        let names: Vec<String> = self.strings(keys).map(str::to_owned).collect();
        let is_one_key = names.len() == 1 && self.values.exact(keys).is_some();
        for intent in self.intents_in(intents) {
            let facts = &mut self.intents[intent];
            facts.is_incomplete |= !is_one_key;
            for name in &names {
                let (_, known) = facts
                    .extras
                    .entry(name.clone())
                    .or_insert_with(|| (java_type(ty), Value::NOTHING));
                *known = self.values.join(*known, value);
            }
        }
    }

    /// Without a type, it is only asked whether the extra is there.
    fn read_extra(&mut self, keys: Value, ty: Option<Str<'_>>) {
        for key in self.strings(keys).map(str::to_owned).collect::<Vec<_>>() {
            let known = self.extras_read.entry(key).or_insert_with(|| "Object".into());
            if let Some(ty) = ty.filter(|_| known == "Object") {
                *known = java_type(ty);
            }
        }
    }
}
