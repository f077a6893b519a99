//! Has a path found for each draft that needs one: one recipe for many pages, where that works.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use droidlink_model::{Gallery, Landing};
use droidlink_repository::Changes;

use super::audit::FEWEST_FAILURES;
use super::draft::{Draft, Stage};
use super::roster::first_middle_last;
use super::routes::Routes;
use super::{Linking, standing};
use crate::backlog::Effort;
use crate::dispatch::Pipeline;
use crate::worker::{Context, Finding, Revision, Shortened, Shortening, Work};
use crate::{CrawlRecord, Error, Progress};

/// Pages of one shape for which no shared path serves some user. A search for each is costly, so
/// the rest wait for how a few fare.
struct Scouted {
    scouts: Vec<usize>,
    held: Vec<usize>,
}

impl Scouted {
    fn among(drafts: &[Draft<'_>]) -> Vec<Self> {
        let mut families: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        for (index, draft) in drafts.iter().enumerate() {
            let Effort { tries, users, is_hopeful, .. } = &draft.effort;
            if draft.stage == Stage::Open && *tries > 0 && !users.is_empty() && !is_hopeful {
                families.entry(draft.shape()).or_default().push(index);
            }
        }
        let split = |mut held: Vec<usize>| {
            let scouts = first_middle_last(&held);
            held.retain(|index| !scouts.contains(index));
            Self { scouts, held }
        };
        families.into_values().filter(|it| it.len() > FEWEST_FAILURES).map(split).collect()
    }
}

impl Linking<'_> {
    /// Finds a path for each open draft.
    pub(super) fn shorten(
        &mut self,
        (drafts, gallery): (&mut [Draft<'_>], &Gallery),
        routes: &mut Routes<'_>,
        (record, context): (&mut CrawlRecord, &Context),
    ) -> Result<(), Error> {
        let publishing = &self.settings.publishing;
        let mut groups: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        let mut by_activity: HashMap<&str, Vec<usize>> = HashMap::new();
        let scouted = Scouted::among(drafts);
        let held: HashSet<usize> = scouted.iter().flat_map(|it| &it.held).copied().collect();
        for (index, draft) in drafts.iter_mut().enumerate() {
            by_activity.entry(draft.page.activity()).or_default().push(index);
            if draft.stage == Stage::Open && !held.contains(&index) {
                let key = if draft.effort.tries == 0 { draft.shape() } else { index as u64 };
                groups.entry(key).or_default().push(index);
                draft.effort.tries += 1;
            }
        }
        // The nearest first, so that a page knows of a change in the way to the one before it.
        let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
        groups.sort_unstable();
        // Where not all can be done, one search should serve as many pages as possible.
        if self.time.is_limited() {
            groups.sort_by_key(|group| Reverse(group.len()));
        }
        let mut work = Vec::new();
        for group in groups {
            let first = &drafts[group[0]];
            let detours =
                first.detours(by_activity[first.page.activity()].iter().map(|&i| &drafts[i]));
            let guess = first.trail.candidates(&detours).swap_remove(0);
            // Where there is nothing to drop, verification itself is the cheapest trial.
            let is_plain = first.effort.users.is_empty() && guess.extras(&first.trail).is_empty();
            if first.effort.tries == 1 && group.len() <= 2 && is_plain {
                group.iter().for_each(|&index| drafts[index].plan(&guess, publishing));
                continue;
            }
            let chosen = first_middle_last(&group);
            let exemplar = |&index: &usize| drafts[index].exemplar(gallery.identity(index));
            let shortening =
                Shortening { exemplars: chosen.iter().map(exemplar).collect(), detours };
            work.push(((group, chosen), Work::Shorten(shortening.into())));
        }
        let (mut done, total) = (0, work.len() as u64);
        let known = record.changing.clone();
        let mut untried: HashSet<usize> = work.iter().flat_map(|it| it.0.0.clone()).collect();
        let (slot, detail) = (self.time.slot(3), standing(drafts));
        Pipeline::new(self.workers, context.clone()).run(
            work,
            slot,
            |(group, chosen), finding| {
                done += 1;
                (self.progress)(Progress {
                    stage: "Shortening",
                    done,
                    total,
                    detail: detail.clone(),
                });
                let shortened = match finding {
                    Finding::Shortened(shortened) => *shortened,
                    other => {
                        let revisions =
                            vec![Revision::Unreachable(other.into_reason()); chosen.len()];
                        Shortened { revisions, ..Shortened::default() }
                    }
                };
                record.changing.absorb(&shortened.changing);
                let mut unreachable = Vec::new();
                for (&index, revision) in chosen.iter().zip(shortened.revisions) {
                    if !drafts[index].revise(revision, &gallery.identity(index), routes) {
                        unreachable.push(index);
                    }
                }
                for &index in &group {
                    untried.remove(&index);
                    match &shortened.recipe {
                        Some(recipe) if !unreachable.contains(&index) => {
                            drafts[index].plan(recipe, publishing);
                        }
                        _ if group.len() == 1 || unreachable.contains(&index) => {
                            drafts[index].fall_back(routes);
                        }
                        _ => {}
                    }
                }
                Ok(())
            },
        )?;
        untried.iter().for_each(|&index| drafts[index].effort.tries -= 1);
        for Scouted { scouts, held } in scouted {
            if scouts.iter().any(|&index| drafts[index].stage == Stage::Planned) {
                held.into_iter().for_each(|index| drafts[index].effort.is_hopeful = true);
            } else if scouts.iter().all(|index| !untried.contains(index)) {
                for index in held {
                    drafts[index].effort.tries += 1;
                    drafts[index].fall_back(routes);
                }
            }
        }
        if record.changing != known {
            let is_unsettled =
                |draft: &&mut Draft| matches!(draft.stage, Stage::Open | Stage::Planned);
            for draft in drafts.iter_mut().filter(is_unsettled).filter(|d| d.revised.is_none()) {
                let (greeted, seen) = (draft.landing.greeted, &draft.page.snapshot);
                draft.expect(Landing { greeted, ..Landing::of(seen, &record.changing) });
            }
            self.repository
                .commit(&Changes { documents: vec![record.document()], ..Changes::default() })?;
        }
        Ok(())
    }
}
