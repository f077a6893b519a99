//! A path with holes. The controller's `Template` fills it in the same way.

use serde::{Deserialize, Serialize};

use super::{Parameter, decode_value, encode_value};
use crate::{Action, Intent, Kind, Step, Value, simple_name};

/// Steps, and where in them the values go.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Form {
    pub parameters: Vec<Parameter>,
    pub slots: Vec<Slot>,
    pub steps: Vec<Step>,
}

/// One value of one intent of a path.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub step: usize,
    /// An extra's key, then those of the fields within it. Empty for the intent's data.
    pub keys: Vec<String>,
}

/// A value that is put together when a link is opened.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slot {
    #[serde(flatten)]
    pub place: Place,
    pub parts: Vec<Part>,
    /// Whether it is a URL, in which parameters are percent-encoded.
    pub encoded: bool,
}

/// Fixed text, or the parameter with this index.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Part {
    Fixed(String),
    Parameter(usize),
}

impl Value {
    /// Whether a template may set it: a number, a string or a `Uri`, none of which names code.
    pub fn may_be_filled(&self) -> bool {
        use Kind::{Byte, Double, Float, Int, Long, Short, String, Textual};
        matches!(self.kind, Byte | Short | Int | Long | Float | Double | String)
            || (self.kind == Textual && self.class.as_deref() == Some("android.net.Uri"))
    }
}

impl Place {
    /// Its intent, if the step is one.
    pub fn intent<'a>(&self, steps: &'a [Step]) -> Option<&'a Intent> {
        match &steps.get(self.step)?.action {
            Action::Intent { intent } => Some(intent),
            _ => None,
        }
    }

    /// Its text in an intent.
    pub fn text<'a>(&self, intent: &'a Intent) -> Option<&'a str> {
        let Some((extra, fields)) = self.keys.split_first() else { return intent.data.as_deref() };
        let within = |value: &'a Value, key| value.fields.get(key);
        fields.iter().try_fold(intent.extras.get(extra)?, within)?.value.as_deref()
    }

    /// Replaces its value, or leaves it out. Does nothing if what should hold it is not there.
    pub fn set(&self, steps: &mut [Step], value: Option<Value>) {
        let Some(intent) = self.intent_mut(steps) else { return };
        let Some((key, outer)) = self.keys.split_last() else {
            intent.data = value.and_then(|value| value.value);
            return;
        };
        let holder = (outer.iter())
            .try_fold(&mut intent.extras, |fields, key| Some(&mut fields.get_mut(key)?.fields));
        match (holder, value) {
            (Some(fields), Some(value)) => drop(fields.insert(key.clone(), value)),
            (Some(fields), None) => drop(fields.remove(key)),
            (None, _) => {}
        }
    }

    fn intent_mut<'a>(&self, steps: &'a mut [Step]) -> Option<&'a mut Intent> {
        match &mut steps.get_mut(self.step)?.action {
            Action::Intent { intent } => Some(intent),
            _ => None,
        }
    }

    fn fillable<'a>(&self, steps: &'a mut [Step]) -> Option<&'a mut Option<String>> {
        let intent = self.intent_mut(steps)?;
        let Some((extra, fields)) = self.keys.split_first() else { return Some(&mut intent.data) };
        let within = |value: &'a mut Value, key| value.fields.get_mut(key);
        let value = fields.iter().try_fold(intent.extras.get_mut(extra)?, within)?;
        value.may_be_filled().then_some(&mut value.value)
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let keys: Vec<&str> = self.keys.iter().map(|key| simple_name(key)).collect();
        match keys.is_empty() {
            true => f.write_str("the intent's data"),
            false => write!(f, "the extra {}", keys.join(".")),
        }
    }
}

impl Slot {
    /// Whether the parameter with this index goes into it.
    pub fn uses(&self, parameter: usize) -> bool {
        self.parts.contains(&Part::Parameter(parameter))
    }

    /// Notes the values in `text`, unless its fixed parts differ or a value is known to be another.
    fn read(&self, mut text: &str, values: &mut [Option<String>]) -> Option<()> {
        for (at, part) in self.parts.iter().enumerate() {
            let end = match (part, &self.parts[at + 1..]) {
                (Part::Fixed(fixed), _) => text.starts_with(fixed).then_some(fixed.len())?,
                (_, [Part::Fixed(last)]) => text.strip_suffix(last)?.len(),
                (_, [Part::Fixed(next), ..]) => text.find(next)?,
                _ => text.len(),
            };
            let (own, rest) = text.split_at(end);
            if let Part::Parameter(index) = part {
                let value = if self.encoded { decode_value(own) } else { own.to_owned() };
                let known = values.get_mut(*index)?.get_or_insert_with(|| value.clone());
                (*known == value).then_some(())?;
            }
            text = rest;
        }
        text.is_empty().then_some(())
    }
}

impl Form {
    /// The parameters' names, in order.
    pub fn names(&self) -> Vec<&str> {
        self.parameters.iter().map(|parameter| parameter.name.as_str()).collect()
    }

    /// The first parameter that does not admit its value.
    pub fn misfit<'a>(&self, values: &'a [String]) -> Option<(&Parameter, &'a String)> {
        self.parameters.iter().zip(values).find(|(parameter, value)| !parameter.kind.accepts(value))
    }

    /// The path of the item with these values, one for each parameter, if all are admitted.
    pub fn fill(&self, values: &[String]) -> Option<Vec<Step>> {
        if values.len() != self.parameters.len() || self.misfit(values).is_some() {
            return None;
        }
        let mut steps = self.steps.clone();
        for slot in &self.slots {
            let text = |part: &Part| match part {
                Part::Fixed(text) => Some(text.clone()),
                Part::Parameter(index) if slot.encoded => Some(encode_value(values.get(*index)?)),
                Part::Parameter(index) => values.get(*index).cloned(),
            };
            let text = slot.parts.iter().map(text).collect::<Option<String>>()?;
            *slot.place.fillable(&mut steps)? = Some(text);
        }
        Some(steps)
    }

    /// The values by which a path of this family selects its item, if all are admitted.
    pub fn values_in(&self, steps: &[Step]) -> Option<Vec<String>> {
        self.values(|place| place.intent(steps))
    }

    /// The same for an intent that the app sent itself, and so with extras that the form lacks.
    pub fn values_in_intent(&self, intent: &Intent) -> Option<Vec<String>> {
        let place = &self.slots.last()?.place;
        let ours = place.intent(&self.steps)?;
        let is_filled = |key| self.slots.iter().any(|slot| slot.place.keys.first() == Some(key));
        let mut fixed = ours.extras.iter().filter(|(key, _)| !is_filled(key));
        let is_alike = ours.component == intent.component
            && fixed.all(|(key, value)| intent.extras.get(key) == Some(value));
        self.values(|other| (is_alike && other.step == place.step).then_some(intent))
    }

    /// Whether some values, admitted or not, would select the item that `intent` does.
    pub fn may_stand_for(&self, intent: &Intent) -> bool {
        let Some(place) = self.slots.last().map(|slot| &slot.place) else { return false };
        let slots = self.slots.iter().filter(|slot| slot.place.step == place.step);
        let fits = |slot: &Slot| {
            let mut values = vec![None; self.parameters.len()];
            slot.place.text(intent).and_then(|text| slot.read(text, &mut values)).is_some()
        };
        place.intent(&self.steps).is_some_and(|ours| ours.component == intent.component)
            && slots.into_iter().any(fits)
    }

    /// A slot's place, and its text if that is more than a parameter.
    pub fn describe(&self, slot: &Slot) -> String {
        let part = |part: &Part| match part {
            Part::Fixed(text) => text.clone(),
            Part::Parameter(index) => format!("{{{}}}", self.parameters[*index].name),
        };
        match slot.parts.len() {
            1 => slot.place.to_string(),
            _ => format!("{} ({})", slot.place, slot.parts.iter().map(part).collect::<String>()),
        }
    }

    fn values<'a>(&self, intent: impl Fn(&Place) -> Option<&'a Intent>) -> Option<Vec<String>> {
        let mut values = vec![None; self.parameters.len()];
        for slot in &self.slots {
            if let Some(text) = intent(&slot.place).and_then(|intent| slot.place.text(intent)) {
                slot.read(text, &mut values)?;
            }
        }
        let values: Vec<String> = values.into_iter().collect::<Option<_>>()?;
        (!values.is_empty() && self.misfit(&values).is_none()).then_some(values)
    }
}
