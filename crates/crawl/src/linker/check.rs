//! Asks whether published links still land in a build of the app.

use std::time::{Duration, Instant};

use droidlink_model::{BaseUrl, Link};

use crate::task::{Pipeline, Work};
use crate::worker::{Strictness, Verdict, Verification};
use crate::{CrawlRecord, Error, Progress, Rules, Workers};

/// How one link fared.
#[derive(Clone, Debug)]
pub struct Checked<'a> {
    pub link: &'a Link,
    /// Why it did not land.
    pub failure: Option<String>,
    /// Since the answer before it.
    pub took: Duration,
}

/// Opens each of `links` in the linked app `build`. Its page may have been edited since it was
/// published, but must still be recognisable.
pub fn check<'a>(
    workers: &mut dyn Workers,
    (build, base): (&str, &BaseUrl),
    (record, rules): (&CrawlRecord, &Rules),
    links: &[&'a Link],
    progress: &dyn Fn(Progress),
) -> Result<Vec<Checked<'a>>, Error> {
    let work = links.iter().map(|&link| (link, reopening(link, base)));
    let (mut checked, mut since) = (Vec::new(), Instant::now());
    Pipeline::new(workers, record.context(build, rules)).run(work, |link, finding| {
        let failure = Verdict::from(finding).failure;
        let took = std::mem::replace(&mut since, Instant::now()).elapsed();
        checked.push(Checked { link, failure, took });
        let (done, total) = (checked.len() as u64, links.len() as u64);
        progress(Progress { stage: "Checking", done, total, detail: link.entry.title.clone() });
        Ok(())
    })?;
    Ok(checked)
}

/// The work of opening a link that was published earlier.
pub(super) fn reopening(link: &Link, base: &BaseUrl) -> Work {
    // A title may be put together from several texts; only its first part is on the page.
    let heading = link.entry.title.split(" · ").next().unwrap_or_default();
    let heading = link.entry.text.lines().take(8).find(|line| *line == heading).map(str::to_owned);
    let (url, landing) = (base.url(&link.id), link.proof.landing.clone());
    let strictness = Strictness::Recognisable { heading };
    Work::Verify(Verification { url, landing, strictness }.into())
}
