//! Keeps a number within the items that an app has, where any other would open a wrong page.

use droidlink_model::{Absence, Link, Parameter, ParameterType, Template};

use super::proof::mould;
use super::{Halt, Templating, probe};
use crate::worker::{Awaited, Entry};

/// The crawl must have met one in so many of the numbers between its lowest and its highest.
const SPARSEST: u64 = 4;

impl Templating<'_> {
    /// For an app that falls back on one of its pages. Without a server its items are all there
    /// already, so no later one is shut out.
    pub(super) fn bound(&mut self, template: &mut Template, sample: &Link) -> Result<(), Halt> {
        let [Parameter { kind: ParameterType::Integer { least, most }, .. }] =
            template.form.parameters[..]
        else {
            return Ok(());
        };
        if template.proof.live || !matches!(template.proof.absence, Absence::OtherPage(_)) {
            return Ok(());
        }
        let values = self.links.iter().filter_map(|link| self.values_of(&template.form, link));
        let mut known: Vec<i64> = values.filter_map(|values| values[0].parse().ok()).collect();
        known.sort_unstable();
        let Some((&lowest, &highest)) = known.first().zip(known.last()) else { return Ok(()) };
        // Only numbers that count items have a last one; between ids, most would still be wrong.
        if highest.abs_diff(lowest) >= SPARSEST * known.len() as u64 {
            return Ok(());
        }
        let mut exists = |number: i64| -> Result<bool, Halt> {
            let values = [number.to_string()];
            let Some(steps) = template.form.fill(&values) else { return Ok(false) };
            let probed =
                self.open(probe(sample, Entry::Steps(steps), Awaited::Unknown { lingers: true }))?;
            let screen = probed.screen.filter(|_| probed.failure.is_none());
            Ok(screen
                .is_some_and(|it| !template.proof.absent_screens.contains(&mould(&it, &values))))
        };
        let (least, most) = (last(lowest, least, &mut exists)?, last(highest, most, &mut exists)?);
        template.form.parameters[0].kind = ParameterType::Integer { least, most };
        template.proof.absence = Absence::Nothing;
        Ok(())
    }
}

/// The last number that exists on the way from `known`, which does, to `limit`.
fn last(
    known: i64,
    limit: i64,
    exists: &mut impl FnMut(i64) -> Result<bool, Halt>,
) -> Result<i64, Halt> {
    let direction = i128::from(limit.cmp(&known) as i8);
    let at = |distance: u64| (i128::from(known) + direction * i128::from(distance)) as i64;
    let (mut good, mut bad) = (0, limit.abs_diff(known).saturating_add(1));
    while bad - good > 1 {
        // It strides out from what is known, and halves once it has gone too far.
        let next = good + (good + 1).min((bad - good) / 2);
        *(if exists(at(next))? { &mut good } else { &mut bad }) = next;
    }
    Ok(at(good))
}
