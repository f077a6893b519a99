//! Finds the links whose paths differ only in the values of their intents.

use std::collections::BTreeMap;

use droidlink_model::{Action, Intent, Link, Step, Value, digest};

use super::cutting::origin;

/// Two to infer from, and one to prove on.
const FEWEST_LINKS: usize = 3;
const MOST_HELD_OUT: usize = 3;

/// Sibling pages with paths of one shape.
pub struct Family<'a> {
    /// The digest of that shape.
    pub key: String,
    pub activity: &'a str,
    /// What inference may look at.
    pub known: Vec<&'a Link>,
    /// What it may not.
    pub held_out: Vec<&'a Link>,
}

impl Family<'_> {
    pub fn size(&self) -> usize {
        self.known.len() + self.held_out.len()
    }
}

pub fn activity(link: &Link) -> &str {
    &link.proof.landing.content.activity
}

/// The largest first. A link that needs its item to be listed stands for no other item.
pub fn among(links: &[Link]) -> Vec<Family<'_>> {
    let mut shapes: BTreeMap<(&str, String), Vec<&Link>> = BTreeMap::new();
    for link in links.iter().filter(|link| link.is_verified() && !link.proof.short_lived) {
        let steps: Vec<String> = link.steps.iter().map(shape).collect();
        let shape = format!("{} {:?} {steps:?}", activity(link), link.proof.landing.content.layer);
        shapes.entry((activity(link), digest(shape.as_bytes()))).or_default().push(link);
    }
    let mut families = Vec::new();
    for ((activity, key), mut links) in shapes {
        // Pages of the latest crawl come first, since they are the likeliest to be there still.
        links.sort_by_key(|link| (link.page.is_none(), link.page, &link.id));
        if links.len() < FEWEST_LINKS {
            continue;
        }
        let count = (links.len() / FEWEST_LINKS).min(MOST_HELD_OUT);
        let met = links.iter().filter(|link| link.page.is_some()).count().max(FEWEST_LINKS * count);
        let places = (1..=count).rev().map(|nth| nth * met / count - 1);
        let held_out = places.map(|place| links.remove(place)).collect();
        families.push(Family { key, activity, known: links, held_out });
    }
    families.sort_by_key(|family| std::cmp::Reverse(family.size()));
    families
}

/// All of a step that no template may vary.
fn shape(step: &Step) -> String {
    let Action::Intent { intent } = &step.action else {
        return format!("{} {:?}", step.on.activity, step.action.essence());
    };
    let Intent { component, action, categories, data, mime_type, .. } = intent;
    let data = data.as_deref().map(|data| origin(data).unwrap_or_default());
    let extras: Vec<_> = intent.extras.iter().map(|(key, value)| (key, outline(value))).collect();
    let intent = format!("{component} {action:?} {categories:?} {data:?} {mime_type:?} {extras:?}");
    format!("{} {intent}", step.on.activity)
}

/// A path keeps only the extras that its page needs, so one that cannot be a parameter, such as a
/// flag or the destination of a route, parts families.
fn outline(value: &Value) -> String {
    let Value { kind, class, .. } = value;
    let is_list_of_objects = value.items.iter().any(|item| !item.fields.is_empty());
    if value.may_be_filled() {
        format!("{kind:?} {:?}", value.value.as_deref().and_then(origin))
    } else if value.fields.is_empty() && !is_list_of_objects {
        format!("{value:?}")
    } else {
        format!("{kind:?} {class:?}")
    }
}
