//! Where the paths of siblings differ, and the form that comes of treating each difference one way.

use std::collections::{BTreeSet, HashSet};

use droidlink_model::{
    Action, Form, Intent, Kind, Link, Parameter, ParameterType, Part, Place, Slot, Value,
};

use super::cutting::{Column, Cut, Piece, Refusal, cut, name_for, origin};

const MOST_EXAMPLES: usize = 3;
const PICTURES: [&str; 5] = [".gif", ".jpeg", ".jpg", ".png", ".webp"];

/// A value in which siblings differ, with every place that holds it.
pub struct Difference {
    pub places: Vec<Place>,
    /// One for each sibling.
    values: Vec<Option<Value>>,
    pub cut: Result<Cut, Refusal>,
    is_shown: bool,
}

/// What a form does about a difference. Only the last gives a stranger a say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    Omitted,
    Emptied,
    /// Every item gets the first sibling's, as it may get its timestamp.
    Kept,
    Filled,
}

impl Difference {
    /// The treatments to try before it is filled.
    pub fn ways_around(&self) -> Vec<Treatment> {
        let first = self.values[0].as_ref();
        let can_be_empty = first.is_some_and(|it| it.kind == Kind::String || !it.items.is_empty());
        // One item's words or addresses must not go with every other.
        let has_words = |value: &Value| {
            let is_uri = |it: &Value| it.kind == Kind::Textual && it.may_be_filled();
            value.flatten().into_iter().any(|it| it.kind == Kind::String || is_uri(it))
        };
        let ways = [
            (Treatment::Omitted, true),
            (Treatment::Emptied, can_be_empty && !self.places[0].keys.is_empty()),
            (Treatment::Kept, first.is_some_and(|it| !has_words(it))),
        ];
        ways.into_iter().filter_map(|(way, applies)| applies.then_some(way)).collect()
    }

    /// Whether it is named like an id, and no two siblings share it.
    pub fn is_id(&self) -> bool {
        let name = self.places[0].keys.last().map(|key| name_for(key)).unwrap_or_default();
        let distinct: HashSet<_> = self.values.iter().flatten().collect();
        (name == "id" || name.ends_with("_id"))
            && self.cut.is_ok()
            && distinct.len() == self.values.len()
    }

    /// Whether it is prose that the page only shows.
    pub fn is_copy(&self) -> bool {
        let is_text = |it: &Piece| matches!(it, Piece::Own { kind: ParameterType::Text, .. });
        self.cut.as_ref().is_ok_and(|cut| cut.pieces.iter().any(is_text))
    }

    /// Whether a sibling has it in a form that can be filled in.
    pub fn is_had_by(&self, sibling: usize) -> bool {
        self.values[sibling].as_ref().is_some_and(|value| value.kind != Kind::Null)
    }

    fn texts(&self) -> Column {
        self.values.iter().map(|value| value.as_ref()?.value.clone()).collect()
    }

    /// The first value that a sibling has.
    fn specimen(&self) -> Option<&Value> {
        self.values.iter().flatten().find(|value| value.kind != Kind::Null)
    }
}

/// The differences among paths of one shape, those that are likeliest to select the item last.
pub fn among(siblings: &[&Link]) -> Vec<Difference> {
    let mut found: Vec<(Place, Vec<Option<Value>>)> = Vec::new();
    for step in 0..siblings[0].steps.len() {
        let intents = siblings.iter().filter_map(|link| match &link.steps[step].action {
            Action::Intent { intent } => Some(intent),
            _ => None,
        });
        let wholes: Vec<Value> = intents.clone().map(extras).collect();
        let data = intents.map(|intent| intent.data.as_deref().map(uri)).collect();
        let place = Place { step, keys: Vec::new() };
        found.push((place.clone(), data));
        compare(place, wholes.iter().map(Some).collect(), &mut found);
    }
    let mut differences: Vec<Difference> = Vec::new();
    for (place, values) in
        found.into_iter().filter(|(_, it)| it.iter().any(|value| *value != it[0]))
    {
        let difference = weigh(place, values, siblings);
        match differences.iter_mut().find(|it| it.values == difference.values) {
            Some(twin) => {
                twin.places.extend(difference.places);
                // What is refused in one place is refused in all.
                twin.cut = difference.cut.and(twin.cut.clone());
            }
            None => differences.push(difference),
        }
    }
    differences.sort_by_key(|it| (it.cut.is_ok(), !it.is_copy(), !it.is_shown, it.is_id()));
    differences
}

fn extras(intent: &Intent) -> Value {
    Value { kind: Kind::Bundle, fields: intent.extras.clone(), ..Value::default() }
}

fn uri(text: &str) -> Value {
    Value { class: Some("android.net.Uri".to_owned()), ..Value::scalar(Kind::Textual, text) }
}

/// Goes into the objects and bundles that every sibling has.
fn compare(
    place: Place,
    values: Vec<Option<&Value>>,
    found: &mut Vec<(Place, Vec<Option<Value>>)>,
) {
    let Some(&first) = values.first() else { return };
    let is_alike = |value: &Option<&Value>| {
        value.zip(first).is_some_and(|(value, first)| {
            matches!(value.kind, Kind::Object | Kind::Bundle)
                && (value.kind, &value.class) == (first.kind, &first.class)
        })
    };
    if !values.iter().all(is_alike) {
        return found.push((place, values.into_iter().map(|it| it.cloned()).collect()));
    }
    let keys: BTreeSet<&String> = values.iter().flatten().flat_map(|it| it.fields.keys()).collect();
    for key in keys {
        let keys = [&place.keys[..], std::slice::from_ref(key)].concat();
        let fields = values.iter().map(|value| value.and_then(|it| it.fields.get(key))).collect();
        compare(Place { keys, ..place }, fields, found);
    }
}

fn weigh(place: Place, values: Vec<Option<Value>>, siblings: &[&Link]) -> Difference {
    let cut_later = Err("is of a type that cannot be a parameter");
    let mut difference =
        Difference { places: vec![place], values, cut: cut_later, is_shown: false };
    let texts = difference.texts();
    let shows = |(text, link): &(&Option<String>, &&Link)| {
        let line = text.as_deref().and_then(|text| text.lines().next()).unwrap_or_default().trim();
        line.parse::<i64>().is_err() && !line.is_empty() && link.entry.text.contains(line)
    };
    difference.is_shown =
        texts.iter().zip(siblings).filter(shows).count() * 2 > texts.iter().flatten().count();
    if let Some(specimen) = difference.specimen().filter(|value| value.may_be_filled()) {
        let kind = specimen.kind;
        let key = difference.places[0].keys.last().map_or("id", String::as_str);
        if difference.values.iter().flatten().all(|it| [kind, Kind::Null].contains(&it.kind)) {
            difference.cut = cut(key, kind, &texts, difference.is_shown);
        }
    }
    difference
}

/// A form, with each sibling's values.
pub struct Sketch {
    pub form: Form,
    columns: Vec<Column>,
}

impl Sketch {
    /// The first sibling's path, with each difference treated. One that should be filled, but
    /// cannot be, takes the value of the sibling `stand_in`.
    pub fn new(first: &Link, treated: &[(&Difference, Treatment)], stand_in: usize) -> Self {
        let form = Form { steps: first.steps.clone(), ..Form::default() };
        let mut sketch = Self { form, columns: Vec::new() };
        for &(difference, treatment) in treated {
            let value = match (treatment, &difference.cut) {
                (Treatment::Kept, _) => continue,
                (Treatment::Omitted, _) => None,
                (Treatment::Emptied, _) => difference.specimen().map(emptied),
                (Treatment::Filled, Err(_)) => difference.values[stand_in].clone(),
                (Treatment::Filled, Ok(cut)) => {
                    let part = |piece| sketch.part(piece, difference.is_shown);
                    let parts = cut.pieces.iter().map(part).collect();
                    sketch.add_slots(difference, parts, cut.encoded);
                    continue;
                }
            };
            for place in &difference.places {
                place.set(&mut sketch.form.steps, value.clone());
            }
        }
        for (difference, _) in treated.iter().filter(|(_, way)| *way != Treatment::Filled) {
            if let Some(parts) = sketch.picture(&difference.texts()) {
                sketch.add_slots(difference, parts, false);
            }
        }
        sketch
    }

    /// A sibling's values, if it has them all.
    pub fn values(&self, sibling: usize) -> Option<Vec<String>> {
        self.columns.iter().map(|column| column[sibling].clone()).collect()
    }

    /// The form, with examples that belong together, and with what selects the item first.
    pub fn finish(self) -> Form {
        let siblings = 0..self.columns.first().map_or(0, Vec::len);
        let fits = |values: &Vec<String>| self.form.misfit(values).is_none();
        let examples: Vec<Vec<String>> =
            siblings.filter_map(|it| self.values(it)).filter(fits).take(MOST_EXAMPLES).collect();
        let mut form = self.form;
        for (index, parameter) in form.parameters.iter_mut().enumerate() {
            parameter.examples = examples.iter().map(|values| values[index].clone()).collect();
        }
        form
    }

    /// Pieces with the same values are one parameter, which must fit the narrowest of its places.
    fn part(&mut self, piece: &Piece, is_shown: bool) -> Part {
        let (name, values, kind) = match piece {
            Piece::Fixed(text) => return Part::Fixed(text.clone()),
            Piece::Own { name, values, kind } => (name, values, *kind),
        };
        if let Some(index) = self.columns.iter().position(|column| column == values) {
            let known = &mut self.form.parameters[index].kind;
            *known = std::cmp::min_by_key(*known, kind, |kind| breadth(*kind));
            return Part::Parameter(index);
        }
        let mut names =
            (1..).map(|nth| if nth == 1 { name.clone() } else { format!("{name}{nth}") });
        let name =
            names.find(|name| !self.form.names().contains(&name.as_str())).unwrap_or_default();
        self.form.parameters.push(Parameter { name, kind, examples: Vec::new(), is_shown });
        self.columns.push(values.clone());
        Part::Parameter(self.columns.len() - 1)
    }

    fn add_slots(&mut self, difference: &Difference, parts: Vec<Part>, encoded: bool) {
        for place in &difference.places {
            place.set(&mut self.form.steps, difference.specimen().map(emptied));
            self.form.slots.push(Slot { place: place.clone(), parts: parts.clone(), encoded });
        }
    }

    /// No text shows that a picture is missing, so one on the web that is named for its item's id
    /// stays.
    fn picture(&self, texts: &Column) -> Option<Vec<Part>> {
        let first =
            texts[0].as_ref().filter(|text| PICTURES.iter().any(|it| text.ends_with(it)))?;
        let host =
            origin(first).filter(|it| it.starts_with("https:") || it.starts_with("http:"))?;
        let is_id = |index: &usize| {
            let kind = self.form.parameters[*index].kind;
            matches!(kind, ParameterType::Integer { .. } | ParameterType::Token)
        };
        (0..self.columns.len()).filter(is_id).find_map(|index| {
            let (before, after) = first.rsplit_once(self.columns[index][0].as_ref()?)?;
            let follows = |(text, own): (&Option<String>, &Option<String>)| {
                *text == own.as_ref().map(|own| format!("{before}{own}{after}"))
            };
            let parts =
                [Part::Fixed(before.into()), Part::Parameter(index), Part::Fixed(after.into())];
            let is_in_name = !after.contains('/') && before.len() > host.len();
            (is_in_name && texts.iter().zip(&self.columns[index]).all(follows))
                .then(|| parts.into())
        })
    }
}

fn emptied(value: &Value) -> Value {
    Value { value: value.value.as_ref().map(|_| String::new()), items: Vec::new(), ..value.clone() }
}

fn breadth(kind: ParameterType) -> (u8, i64) {
    match kind {
        ParameterType::Integer { most, .. } => (0, most),
        ParameterType::Decimal => (1, 0),
        ParameterType::Token => (2, 0),
        ParameterType::Name => (3, 0),
        ParameterType::Text => (4, 0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_picture_on_a_fixed_web_host_follows_the_id() {
        let ids = ["a1", "b2"];
        let mut sketch = Sketch { form: Form::default(), columns: Vec::new() };
        let values = ids.map(|id| Some(id.to_owned())).into();
        sketch.part(&Piece::Own { name: "id".into(), values, kind: ParameterType::Token }, false);
        let follows = |pattern: &str| {
            sketch.picture(&ids.map(|id| Some(pattern.replace('*', id))).into()).is_some()
        };
        assert!(follows("https://img.example/p/*.png"));
        for refused in ["file:///sdcard/*.png", "/data/*.png", "https://*.png"] {
            assert!(!follows(refused), "{refused}");
        }
    }
}
