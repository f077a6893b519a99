//! Opens the drafts' links in the linked app, and takes in how they fared.

use droidlink_model::{Gallery, Latitude, Link, LinkStatus, PageKind, shorten};
use droidlink_repository::Changes;

use super::audit::find_rival;
use super::draft::{Draft, Stage};
use super::roster::Roster;
use super::{Linking, non_pages, standing};
use crate::dispatch::Pipeline;
use crate::worker::{Context, Experience, Strictness, UserKind, Verdict, Verification, Work};
use crate::{Error, Progress};

/// Links that landed are saved in batches of this many, so that a killed run loses few.
const SAVE_EVERY: usize = 32;

impl Linking<'_> {
    /// Opens each planned link on a fresh install.
    pub(super) fn verify(
        &mut self,
        (drafts, gallery): (&mut [Draft<'_>], &Gallery),
        context: &Context,
    ) -> Result<(), Error> {
        let (base, basis) = (self.app.base(), self.settings.basis());
        let work: Vec<(usize, Work)> = (drafts.iter().enumerate())
            .filter(|(_, draft)| draft.stage == Stage::Planned)
            .filter_map(|(index, draft)| {
                let (url, landing) = (base.url(draft.id.as_ref()?), draft.landing.clone());
                let (identity, strictness) = (gallery.identity(index), Strictness::Exact);
                Some((
                    index,
                    Work::Verify(Verification { url, landing, identity, strictness }.into()),
                ))
            })
            .collect();
        let (mut done, total) = (0, work.len() as u64);
        let (repository, app, progress) = (self.repository, self.app, self.progress);
        let mut landed = Changes::default();
        let (slot, detail) = (self.time.slot(2), standing(drafts));
        Pipeline::new(self.workers, context.clone()).run(work, slot, |index, finding| {
            done += 1;
            progress(Progress { stage: "Verifying", done, total, detail: detail.clone() });
            let verdict = Verdict::from(finding);
            let rival = find_rival(gallery, index, verdict.sight.as_slice(), Latitude::Slight);
            let rival = rival.map(|(rival, _)| shorten(&drafts[rival].entry.title, 60));
            let draft = &mut drafts[index];
            let is_empty = verdict.is_blank && non_pages::may_be_blank(draft.snapshot());
            if let Some(failure) =
                verdict.failure.or(rival.map(|it| format!("it opens \"{it}\" instead")))
            {
                draft.refute(failure);
            } else if is_empty && draft.portrait.kind != PageKind::Home {
                draft.withhold(non_pages::BLANK);
            } else {
                let shown = (&*verdict.screenshot, &*verdict.cuttings);
                super::entries::illustrate(&mut draft.entry, shown, repository)?;
                (draft.stage, draft.device) = (Stage::Landed, verdict.device);
                draft.on_return = verdict.on_return;
                // What is published stays as it is until its successor has passed every trial.
                let is_new =
                    draft.previous.is_none_or(|link| link.status == LinkStatus::Unverified);
                landed.links.extend(
                    draft.link(&app.digest, &basis).filter(|_| is_new && draft.on_return.is_none()),
                );
            }
            if landed.links.len() >= SAVE_EVERY {
                repository.commit(&std::mem::take(&mut landed))?;
            }
            Ok(())
        })?;
        Ok(repository.commit(&landed)?)
    }

    /// Tries each link that has landed for the other users.
    pub(super) fn verify_for_users(
        &mut self,
        drafts: &mut [Draft<'_>],
        context: &Context,
    ) -> Result<(), Error> {
        let basis = self.settings.basis();
        let known = drafts.iter().enumerate().filter(|(_, draft)| draft.is_known_page());
        let (owners, links): (Vec<usize>, Vec<Link>) =
            known.map(|(index, draft)| (index, draft.sketch(&self.app.digest, &basis))).unzip();
        let roster = Roster::new(links.iter().collect());
        let due: Vec<usize> = (0..owners.len())
            .filter(|&place| drafts[owners[place]].stage == Stage::Landed)
            .collect();
        let mut audited = self.audit(&roster, &due, (context, &standing(drafts)))?;
        for place in due {
            let (draft, mut audited) =
                (&mut drafts[owners[place]], audited.remove(&place).unwrap_or_default());
            if audited.is_unfinished {
                continue;
            }
            let returned = |seen: Experience| {
                roster.judge(
                    place,
                    roster.user(place, UserKind::Regular, &self.settings.audience),
                    seen,
                )
            };
            audited.objections.extend(draft.on_return.take().and_then(returned));
            draft.conclude(audited);
        }
        Ok(())
    }
}
