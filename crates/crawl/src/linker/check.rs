//! Asks whether published links still land in a build of the app.

use std::time::{Duration, Instant};

use droidlink_model::{BaseUrl, Latitude, Link};

use super::roster::Roster;
use crate::task::{Pipeline, Work};
use crate::worker::{Strictness, Verdict, Verification};
use crate::{CrawlRecord, Error, Progress, Rules, Workers};

/// How one link fared.
#[derive(Clone, Debug)]
pub struct Checked<'a> {
    pub link: &'a Link,
    /// Why it did not land.
    pub failure: Option<String>,
    /// Whether that is only what a short-lived link comes to: it opens no page, and no wrong one.
    pub has_expired: bool,
    /// Since the answer before it.
    pub took: Duration,
}

impl Checked<'_> {
    /// Whether it should land, and does not.
    pub fn is_broken(&self) -> bool {
        self.failure.is_some() && !self.has_expired
    }
}

/// Opens each of `links` in the linked app `build`. Its page may have been edited since it was
/// published, but must still be recognisable, and more like itself than like any of the others.
pub fn check<'a>(
    workers: &mut dyn Workers,
    (build, base): (&str, &BaseUrl),
    (record, rules): (&CrawlRecord, &Rules),
    links: &[&'a Link],
    progress: &dyn Fn(Progress),
) -> Result<Vec<Checked<'a>>, Error> {
    let roster = Roster::new(links.to_vec());
    let context = record.context(build, rules);
    let work = (0..links.len()).map(|place| (place, reopening(&roster, place, base)));
    let (mut checked, mut since) = (Vec::new(), Instant::now());
    Pipeline::new(workers, context).run(work, None, |place, finding| {
        let (link, miss) = (links[place], judge(&roster, place, &Verdict::from(finding)));
        let has_expired = link.proof.short_lived && miss.as_ref().is_some_and(|(_, wrong)| !wrong);
        let took = std::mem::replace(&mut since, Instant::now()).elapsed();
        checked.push(Checked { link, failure: miss.map(|(reason, _)| reason), has_expired, took });
        let (done, total) = (checked.len() as u64, links.len() as u64);
        progress(Progress { stage: "Checking", done, total, detail: link.entry.title.clone() });
        Ok(())
    })?;
    Ok(checked)
}

/// The work of opening a link that was published earlier.
pub(super) fn reopening(roster: &Roster<'_>, place: usize, base: &BaseUrl) -> Work {
    let link = roster.links[place];
    let (url, landing) = (base.url(&link.id), link.proof.landing.clone());
    let (identity, strictness) = (roster.gallery.identity(place), Strictness::Recognisable);
    Work::Verify(Verification { url, landing, identity, strictness }.into())
}

/// Why a reopened link did not land, and whether it opened another known page.
pub(super) fn judge(
    roster: &Roster<'_>,
    place: usize,
    verdict: &Verdict,
) -> Option<(String, bool)> {
    let weigh = |failure: &Option<String>, sights, latitude| {
        let own = failure.clone().map(|reason| (reason, false));
        match roster.rival(place, sights, latitude) {
            Some((_, false)) if own.is_some() => own,
            rival => rival.or(own),
        }
    };
    weigh(&verdict.failure, verdict.sight.as_slice(), Latitude::Edited).or_else(|| {
        let again = verdict.on_return.as_ref()?;
        let (reason, is_wrong) = weigh(&again.failure, &again.sights, Latitude::Used)?;
        Some((format!("for a returning user, {reason}"), is_wrong))
    })
}
