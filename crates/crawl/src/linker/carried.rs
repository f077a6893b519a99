//! Keeps, withholds or retires the published links that no page of the latest crawl has claimed.

use droidlink_model::{Link, LinkStatus};

use super::check::reopening;
use super::draft::Draft;
use super::privacy::{self, Exposure};
use super::{Linker, now};
use crate::task::Pipeline;
use crate::worker::Verdict;
use crate::{CrawlRecord, Error, Progress};

impl Linker<'_> {
    /// A published link whose page the crawl did not meet stays for as long as it lands: an
    /// article leaves its feed long before it leaves the app. Otherwise it is marked as gone.
    pub(super) fn verify_carried(
        &mut self,
        drafts: &[Draft<'_>],
        carried: &mut [Link],
        record: &CrawlRecord,
        packaged: &mut Option<(Vec<Link>, String)>,
    ) -> Result<(), Error> {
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
        let mut work = Vec::new();
        for (index, link) in carried.iter_mut().enumerate() {
            link.page = None;
            if let Some(withheld) = objection(link, &Verdict::default()) {
                link.status = withheld;
            } else if link.is_verified() || matches!(link.status, LinkStatus::Withheld { .. }) {
                link.status = LinkStatus::Unverified;
                work.push((index, reopening(link, &app.base())));
            }
        }
        if work.is_empty() {
            return Ok(());
        }
        let build = self.package_once(self.table(drafts, carried), packaged)?;
        let (mut done, total) = (0, work.len() as u64);
        let pipeline = Pipeline::new(self.workers, record.context(&build, &self.settings.rules));
        pipeline.run(work, |index, finding| {
            let (link, verdict) = (&mut carried[index], Verdict::from(finding));
            done += 1;
            progress(Progress { stage: "Checking", done, total, detail: link.entry.title.clone() });
            if verdict.failure.is_some() {
                (link.status, link.changed_at) = (LinkStatus::Gone, now());
            } else {
                // The owner's rules may have changed, and no page of this crawl tells what they hide.
                link.status = objection(link, &verdict)
                    .unwrap_or(LinkStatus::Verified { on: verdict.device });
                link.proof.app.clone_from(&app.digest);
            }
            Ok(())
        })
    }
}
