//! Learns which pages the app goes on with at a launch, so that links can get past them.

use std::collections::BTreeMap;

use droidlink_model::{Action, Gallery, Layer, PageKind};

use super::Linking;
use super::draft::Draft;
use crate::dispatch::Pipeline;
use crate::worker::{Context, Finding, Relaunch, Work};
use crate::{CrawlRecord, Error, words};

const MOST_PAGES_TRIED: usize = 3;

impl Linking<'_> {
    /// Tries one page of each activity that shows several items, but the home page's. Returns
    /// the context, with all the pages that are resumed.
    pub(super) fn find_resumed_pages(
        &mut self,
        (drafts, gallery): (&[Draft<'_>], &Gallery),
        record: &mut CrawlRecord,
    ) -> Result<Context, Error> {
        let may_be_resumed = |(index, draft): &(usize, &Draft)| {
            let screen = &draft.page.snapshot.screen;
            let types = |action: &Action| matches!(action, Action::Type { .. });
            draft.is_known_page()
                && draft.portrait.kind == PageKind::Item
                && draft.page.snapshot.layer == Layer::Activity
                && !gallery.is_alone(*index)
                && screen.activity != draft.trail.home.activity
                && !record.resumed.contains_key(&screen.activity)
                && !(screen.password || words::guards(&screen.activity))
                && !draft.trail.steps().iter().any(|step| types(&step.action))
        };
        let mut nearest: BTreeMap<&str, Vec<_>> = BTreeMap::new();
        for (index, draft) in drafts.iter().enumerate().filter(may_be_resumed) {
            let pages = nearest.entry(draft.page.activity()).or_default();
            if pages.len() < MOST_PAGES_TRIED {
                pages.push((draft.trail.steps(), gallery.identity(index)));
            }
        }
        let work = (nearest.into_iter())
            .map(|(activity, pages)| (activity, Work::Relaunch(Relaunch { pages }.into())));
        let (slot, mut context) =
            (self.time.slot(4), record.context(&self.app.digest, &self.settings.rules));
        Pipeline::new(self.workers, context.clone()).run(work, slot, |activity, finding| {
            if let Finding::Resumes(screen) = finding {
                record.resumed.insert(activity.to_owned(), screen);
            }
            Ok(())
        })?;
        context.resumed = record.resumed_pages();
        Ok(context)
    }
}
