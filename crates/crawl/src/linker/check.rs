//! Asks whether published links still land in a build of the app.

use std::time::{Duration, Instant};

use droidlink_model::{BaseUrl, Latitude, Link, Template};

use super::roster::Roster;
use crate::dispatch::Pipeline;
use crate::worker::{Strictness, Verdict, Verification, Work};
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

/// Opens through each template a few pages whose own links have just landed. Tells for each why
/// it does not land, if it does not.
pub fn check_templates(
    workers: &mut dyn Workers,
    (build, base): (&str, &BaseUrl),
    (record, rules): (&CrawlRecord, &Rules),
    templates: &[Template],
    checked: &[Checked<'_>],
) -> Result<Vec<Option<String>>, Error> {
    const SAMPLES: usize = 3;
    let roster = Roster::new(checked.iter().map(|it| it.link).collect());
    let (mut work, mut failures) = (Vec::new(), Vec::new());
    for (index, template) in templates.iter().enumerate() {
        let landed = checked.iter().enumerate().filter(|(_, it)| it.failure.is_none());
        let samples = landed.filter_map(|(place, it)| {
            let values = template.form.values_in(&it.link.steps)?;
            let is_sibling = it.link.proof.landing.content.activity == template.activity
                && it.link.steps.len() == template.form.steps.len()
                && super::roster::intents(&it.link.steps)
                    .any(|it| template.form.values_in_intent(it).is_some());
            is_sibling
                .then(|| ((index, place), opening(&roster, place, template.url_of(base, &values))))
        });
        let before = work.len();
        work.extend(samples.take(SAMPLES));
        failures.push((work.len() == before).then(|| "none of its pages' links lands".to_owned()));
    }
    Pipeline::new(workers, record.context(build, rules)).run(
        work,
        None,
        |(index, place), finding| {
            if let Some((reason, _)) = judge(&roster, place, &Verdict::from(finding)) {
                let title = &roster.links[place].entry.title;
                failures[index].get_or_insert(format!("asked for \"{title}\", {reason}"));
            }
            Ok(())
        },
    )?;
    Ok(failures)
}

/// The work of opening a link that was published earlier.
pub(super) fn reopening(roster: &Roster<'_>, place: usize, base: &BaseUrl) -> Work {
    opening(roster, place, base.url(&roster.links[place].id))
}

fn opening(roster: &Roster<'_>, place: usize, url: String) -> Work {
    let landing = roster.links[place].proof.landing.clone();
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
