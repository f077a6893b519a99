//! Has a path found for each draft that needs one: one recipe for many pages, where that works.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use droidlink_model::{Gallery, Landing};
use droidlink_repository::Changes;

use super::draft::{Draft, Stage};
use super::routes::Routes;
use super::{Linking, standing};
use crate::task::{Context, Finding, Pipeline, Work};
use crate::worker::{Revision, Shortened, Shortening};
use crate::{CrawlRecord, Error, Progress};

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
        for (index, draft) in drafts.iter_mut().enumerate() {
            by_activity.entry(draft.page.activity()).or_default().push(index);
            if draft.stage == Stage::Open {
                let key = if draft.tries == 0 { draft.shape() } else { index as u64 };
                groups.entry(key).or_default().push(index);
                draft.tries += 1;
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
            let is_plain = first.users.is_empty() && guess.extras(&first.trail).is_empty();
            if first.tries == 1 && group.len() <= 2 && is_plain {
                group.iter().for_each(|&index| drafts[index].plan(&guess, publishing));
                continue;
            }
            let mut chosen = vec![group[0], group[group.len() / 2], group[group.len() - 1]];
            chosen.dedup();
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
        untried.into_iter().for_each(|index| drafts[index].tries -= 1);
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
