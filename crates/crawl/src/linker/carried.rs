//! Keeps, withholds or retires the published links that no page of the latest crawl has claimed.

use std::collections::{BTreeMap, HashSet};

use droidlink_model::{Link, LinkStatus};

use super::check::{judge, reopening};
use super::privacy::{self, Exposure};
use super::roster::Roster;
use super::withholding::UNCHECKED;
use super::{Linking, Withholding, has_current_proof, is_known_page, now};
use crate::dispatch::Pipeline;
use crate::worker::{Context, Verdict};
use crate::{Error, Progress};

impl Linking<'_> {
    /// A published link whose page the crawl did not meet stays for as long as it lands: an
    /// article leaves its feed long before it leaves the app. Otherwise it is marked as gone.
    /// Returns how many had to be withheld for lack of time.
    pub(super) fn verify_carried(
        &mut self,
        (current, carried): (&[Link], &mut [Link]),
        context: &Context,
    ) -> Result<usize, Error> {
        let (app, publishing, progress) = (self.app, &self.settings.publishing, self.progress);
        let objection = |link: &Link, seen: &Verdict| {
            let activity = &link.proof.landing.content.activity;
            let Verdict { behind_login, has_password_field, .. } = *seen;
            privacy::page_objection(
                Exposure { activity, behind_login, has_password_field },
                publishing,
            )
            .or_else(|| privacy::path_objection(&link.steps, publishing))
            .map(|reason| LinkStatus::Withheld { reason: reason.to_owned() })
        };
        let before: Vec<LinkStatus> = carried.iter().map(|link| link.status.clone()).collect();
        let mut due = Vec::new();
        for (index, link) in carried.iter_mut().enumerate() {
            link.page = None;
            let may_land = match &link.status {
                LinkStatus::Withheld { reason } => {
                    matches!(
                        Withholding::of(reason),
                        Withholding::Private | Withholding::NotForAll | Withholding::Unchecked
                    )
                }
                _ => link.is_verified(),
            };
            if let Some(withheld) = objection(link, &Verdict::default()) {
                link.status = withheld;
            } else if may_land {
                link.status = LinkStatus::Unverified;
                due.push(index);
            }
        }
        if due.is_empty() {
            return Ok(0);
        }
        let basis = self.settings.basis();
        let is_current = |link: &Link| has_current_proof(link, &app.digest, &basis);
        // Those whose proofs still hold can best do without their turn.
        due.sort_by_key(|&index| is_current(&carried[index]));
        let (mut context, mut turns) = (context.clone(), 0);
        if !self.time.is_over() {
            context.build = self.package_once(current.iter().chain(&*carried))?;
            turns = due.len();
        }
        // The due links come first, so that their places are those in `due`.
        let others = current.iter().filter(|link| is_known_page(&link.status));
        let roster = Roster::new(due.iter().map(|&index| &carried[index]).chain(others).collect());
        let work = (0..turns).map(|place| (place, reopening(&roster, place, &app.base())));
        let mut astray = HashSet::new();
        let (mut verdicts, total) = (BTreeMap::new(), due.len() as u64);
        let (slot, detail) = (self.time.slot(2), "links that the crawl did not meet");
        Pipeline::new(self.workers, context.clone()).run(work, slot, |place, finding| {
            let mut verdict = Verdict::from(finding);
            let miss = judge(&roster, place, &verdict);
            astray.extend(miss.as_ref().is_some_and(|(_, is_wrong)| *is_wrong).then_some(place));
            verdict.failure = miss.map(|(reason, _)| reason);
            verdicts.insert(
                place,
                Verdict {
                    screenshot: Vec::new(),
                    cuttings: Vec::new(),
                    sight: None,
                    on_return: None,
                    ..verdict
                },
            );
            let (done, detail) = (verdicts.len() as u64, detail.to_owned());
            progress(Progress { stage: "Checking", done, total, detail });
            Ok(())
        })?;
        let is_stale =
            |place: &usize| verdicts[place].failure.is_none() && !is_current(roster.links[*place]);
        let stale: Vec<usize> = verdicts.keys().copied().filter(is_stale).collect();
        let mut audited = self.audit(&roster, &stale, (&context, detail))?;
        let stale: HashSet<usize> = stale.into_iter().collect();
        let saw_outage = self.settings.outages.were_seen();
        let mut unchecked = 0;
        for (place, index) in due.into_iter().enumerate() {
            let (link, audited) = (&mut carried[index], audited.remove(&place).unwrap_or_default());
            let Some(verdict) = verdicts.remove(&place).filter(|_| !audited.is_unfinished) else {
                link.status = before[index].clone();
                if link.is_verified() && !is_current(link) {
                    link.status = LinkStatus::Withheld { reason: UNCHECKED.to_owned() };
                }
                unchecked += usize::from(
                    matches!(&link.status, LinkStatus::Withheld { reason } if reason == UNCHECKED),
                );
                continue;
            };
            let refusal = audited.objections.iter().find(|it| !it.only_expires());
            // A server's failure excuses a link that opens nothing, not one that opens another page.
            let is_wrong =
                astray.contains(&place) || audited.objections.iter().any(|it| it.is_mistaken);
            if saw_outage
                && !is_wrong
                && link.proof.app == app.digest
                && (verdict.failure.is_some() || refusal.is_some())
            {
                link.status = before[index].clone();
            } else if verdict.failure.is_some() {
                (link.status, link.changed_at) = (LinkStatus::Gone, now());
            } else if let Some(refusal) = refusal {
                link.status = LinkStatus::Withheld { reason: refusal.reason.clone() };
                link.proof.basis.clear();
            } else {
                // The owner's rules may have changed, and no page of this crawl tells what they hide.
                link.status = objection(link, &verdict)
                    .unwrap_or(LinkStatus::Verified { on: verdict.device });
                (link.proof.app, link.proof.basis) = (app.digest.clone(), basis.clone());
                link.proof.short_lived |= stale.contains(&place) && !audited.objections.is_empty();
            }
        }
        Ok(unchecked)
    }
}
