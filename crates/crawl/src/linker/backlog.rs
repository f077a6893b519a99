//! Puts off what a deadline cuts short, and takes it up again in the next run.

use std::collections::HashMap;

use droidlink_model::{Link, LinkStatus, PageId};

use super::draft::{Draft, Stage};
use super::routes::Routes;
use super::withholding::UNCHECKED;
use super::{Withholding, has_current_proof, is_tabled, non_pages};
use crate::backlog::{Backlog, Struggle};

impl Backlog {
    pub(super) fn of(drafts: &[Draft<'_>], routes: &Routes<'_>) -> Self {
        let struggles = (drafts.iter())
            .filter(|draft| draft.is_waiting() && draft.effort.has_met_trouble())
            .map(|draft| Struggle {
                page: draft.page.id,
                id: draft.id.clone(),
                effort: draft.effort.clone(),
                trail: draft.trail.clone(),
                abandoned: routes.abandoned(draft.page.id).to_vec(),
            });
        Self {
            given_up: drafts.iter().filter(|it| is_given_up(it)).map(|it| it.page.id).collect(),
            struggles: struggles.collect(),
            trials: Vec::new(),
        }
    }

    /// Puts the drafts back where the last run left them. `links` are those that it stored.
    pub(super) fn recall<'l>(
        self,
        drafts: &mut [Draft<'_>],
        routes: &mut Routes<'_>,
        links: impl Iterator<Item = &'l Link>,
    ) {
        let links: HashMap<PageId, &Link> = links.filter_map(|it| Some((it.page?, it))).collect();
        let mut struggles: HashMap<PageId, Struggle> =
            self.struggles.into_iter().map(|it| (it.page, it)).collect();
        for draft in drafts.iter_mut().filter(|draft| draft.is_waiting()) {
            if let Some(Struggle { page, id, effort, trail, abandoned }) =
                struggles.remove(&draft.page.id)
            {
                routes.restore(page, &trail, abandoned);
                (draft.effort, draft.trail) = (effort, trail);
                draft.id = id.or(draft.id.take());
            } else if self.given_up.contains(&draft.page.id) {
                match links.get(&draft.page.id) {
                    Some(link) if is_tabled(link) => {}
                    Some(link) => {
                        draft.id = Some(link.id.clone());
                        draft.resume(link, Stage::Settled(link.status.clone()));
                    }
                    None => draft.stage = Stage::Duplicate,
                }
            }
        }
    }
}

/// Whether trials have shown that it gets no link.
fn is_given_up(draft: &Draft<'_>) -> bool {
    match &draft.stage {
        Stage::Settled(LinkStatus::Withheld { reason }) => {
            reason == non_pages::BLANK || Withholding::of(reason) == Withholding::NotForAll
        }
        Stage::Settled(status) => matches!(status, LinkStatus::Failed { .. }),
        stage => *stage == Stage::Duplicate,
    }
}

/// Leaves a draft that the deadline cut short to the next run. Its published link stays as it is
/// while its proof holds and nothing was seen against it.
pub(super) fn put_off(draft: &mut Draft<'_>, app: &str, basis: &str) {
    let Some(link) = draft.published().filter(|_| draft.is_waiting()) else { return };
    let is_doubted = draft.effort.has_failed() || draft.on_return.is_some();
    if link.is_verified() && has_current_proof(link, app, basis) && !is_doubted {
        draft.stage = Stage::Duplicate;
    } else {
        draft.id = Some(link.id.clone());
        draft.withhold(UNCHECKED);
    }
}
