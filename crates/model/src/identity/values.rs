//! The values by which a path selects its page.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::{Action, Changing, Content, Intent, Kind, Snapshot, Step, Value};

/// A smaller number may as well be a row's position.
const LEAST_ID: i64 = 1000;
/// Every build gives these anew, so they count to a resource as a position counts to a row.
const RESOURCE_IDS: Range<i64> = 0x7f01_0000..0x7f40_0000;
/// Navigation's way to a destination, which all its pages share.
const DESTINATIONS: &str = "android-support-nav:controller:deepLinkIds";

/// Whether a path names its item, rather than counts to it or taps it.
pub fn selects_by_id(steps: &[Step]) -> bool {
    !ids(steps).is_empty()
}

/// The values of a path's last intent; none if one may be a position, or if a tap follows.
pub(crate) fn ids(steps: &[Step]) -> BTreeSet<&str> {
    let Some(Step { action: Action::Intent { intent }, .. }) = steps.last() else {
        return BTreeSet::new();
    };
    let values = values(intent);
    let may_count = |value: &&str| {
        value.parse::<i64>().is_ok_and(|number| number < LEAST_ID || RESOURCE_IDS.contains(&number))
    };
    if values.iter().any(may_count) { BTreeSet::new() } else { values }
}

pub(crate) fn values(intent: &Intent) -> BTreeSet<&str> {
    let extras = intent.extras.iter().filter(|(key, _)| *key != DESTINATIONS);
    let selects = |value: &&Value| value.kind != Kind::Boolean;
    let scalars = extras.flat_map(|(_, value)| value.flatten()).filter(selects);
    scalars.filter_map(|value| value.value.as_deref()).chain(intent.data.as_deref()).collect()
}

/// Whether `again` is the page that `first` shows, with other marks of use on it. Both were opened
/// by `intent`, and the first by a control called `label`. The intent must have values, the two
/// must agree in much, and in what names the page: that label, or else a heading, provided that
/// the activity's pages do not all have the same.
pub fn is_same_selection(
    (intent, label): (&Intent, &str),
    [first, again]: [&Snapshot; 2],
    headings_differ: bool,
) -> bool {
    let has_label =
        |screen: &Snapshot| screen.texts.iter().any(|it| !it.in_item && it.text == label);
    let is_named_alike = match has_label(first) {
        true => has_label(again),
        false => headings_differ && first.heading() == again.heading(),
    };
    let [first, again] = [first, again].map(|screen| Content::of(screen, &Changing::default()));
    let shared = first.lines.intersection(&again.lines).count();
    !values(intent).is_empty()
        && is_named_alike
        && (&first.activity, first.layer) == (&again.activity, again.layer)
        && shared * 2 >= first.lines.len().min(again.lines.len())
}
