//! Finds by trial which of the differences among siblings select the item.

use droidlink_model::{Form, Landing, Link};

use super::differences::{self, Difference, Sketch, Treatment};
use super::families::Family;
use super::{Halt, Templating, probe};
use crate::worker::{Awaited, Entry};

/// Each costs a few trials.
const MOST_DIFFERENCES: usize = 40;
const MOST_PARAMETERS: usize = 12;
/// The siblings on which a difference must prove needless.
const WITNESSES: usize = 2;

impl Templating<'_> {
    /// The form with the fewest parameters that opens the family's pages.
    pub(super) fn infer(&mut self, family: &Family<'_>) -> Result<Form, Halt> {
        let differences = differences::among(&family.known);
        if differences.len() > MOST_DIFFERENCES {
            return Err(Halt::Failed(format!("its paths differ in {} values", differences.len())));
        }
        let mut treated: Vec<_> = differences.iter().map(|it| (it, Treatment::Filled)).collect();
        if differences.len() > 1 {
            self.pare(&family.known, &mut treated)?;
        }
        let mut needed = treated.iter().filter(|(_, way)| *way == Treatment::Filled);
        if let Some((place, why)) =
            needed.find_map(|(it, _)| Some((&it.places[0], it.cut.as_ref().err()?)))
        {
            return Err(Halt::Failed(format!("its pages differ in {place}, which {why}")));
        }
        treated.reverse();
        let form = Sketch::new(family.known[0], &treated, 0).finish();
        match form.parameters.len() {
            1..=MOST_PARAMETERS => Ok(form),
            count => Err(Halt::Failed(format!("it would have {count} parameters"))),
        }
    }

    /// Does without each difference in turn, where the witnesses' pages then show all the same.
    fn pare(
        &mut self,
        known: &[&Link],
        treated: &mut [(&Difference, Treatment)],
    ) -> Result<(), Halt> {
        // The first sibling gave the path, so a value that is kept proves nothing on it.
        let mut candidates: Vec<usize> = (1..known.len()).collect();
        candidates.retain(|&it| steps_of(known[0], treated, it).is_some());
        candidates.sort_by_key(|&it| treated.iter().filter(|(own, _)| !own.is_had_by(it)).count());
        let mut witnesses: Vec<(usize, Landing)> = Vec::new();
        for sibling in candidates.into_iter().take(2 * WITNESSES) {
            if witnesses.len() < WITNESSES {
                witnesses.extend(self.landing_today(known[sibling])?.map(|it| (sibling, it)));
            }
        }
        if witnesses.is_empty() {
            return Err(Halt::Failed(
                "too few of its pages open with values of one form".to_owned(),
            ));
        }
        for index in 0..treated.len() {
            // A page that is drawn from a copy may still ask for more by its id.
            let has_copy =
                treated.iter().any(|(it, way)| it.is_copy() && *way == Treatment::Filled);
            if has_copy && treated[index].0.is_id() {
                continue;
            }
            for way in treated[index].0.ways_around() {
                treated[index].1 = way;
                if self.opens_all(known, treated, &witnesses)? {
                    break;
                }
                treated[index].1 = Treatment::Filled;
            }
        }
        Ok(())
    }

    fn opens_all(
        &mut self,
        known: &[&Link],
        treated: &[(&Difference, Treatment)],
        witnesses: &[(usize, Landing)],
    ) -> Result<bool, Halt> {
        for (sibling, landing) in witnesses {
            let Some(entry) = steps_of(known[0], treated, *sibling) else { return Ok(false) };
            let trial = probe(known[*sibling], entry, Awaited::Known(landing.clone()));
            if self.open(trial)?.failure.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What a link's own path shows now, which a server may have changed since the crawl. `None` if
    /// that is no longer its page.
    pub(super) fn landing_today(&mut self, link: &Link) -> Result<Option<Landing>, Halt> {
        let mut landing = link.proof.landing.clone();
        let trial = probe(link, Entry::Steps(link.steps.clone()), Awaited::Known(landing.clone()));
        let probed = self.open(trial)?;
        if probed.failure.is_none() {
            return Ok(Some(landing));
        }
        Ok(probed.screen.filter(|screen| self.is_page_of(link, screen)).map(|screen| {
            landing.narrow(&screen);
            landing
        }))
    }
}

fn steps_of(first: &Link, treated: &[(&Difference, Treatment)], sibling: usize) -> Option<Entry> {
    let sketch = Sketch::new(first, treated, sibling);
    sketch.form.fill(&sketch.values(sibling)?).map(Entry::Steps)
}
