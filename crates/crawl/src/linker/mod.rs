//! Turns crawled pages into links: shortens each path, has the app packaged, and verifies every
//! link in it, on a fresh install and then for other users. A link that fails gets another path.

mod audit;
mod carried;
mod check;
mod draft;
mod entries;
mod merging;
mod non_pages;
mod paths;
mod privacy;
mod roster;
mod routes;
mod urls;
mod verifying;
mod withholding;

use std::collections::{HashMap, HashSet};
use std::time::{SystemTime, UNIX_EPOCH};

use droidlink_model::{AppInfo, Link, LinkId, LinkStatus, Page, PageStatus, Step, Succession};
use droidlink_repository::{Changes, Repository};

pub use self::check::{Checked, check};
use self::draft::{Draft, Stage};
use self::routes::Routes;
pub use self::withholding::Withholding;
use crate::crawler::lineage;
use crate::task::Context;
use crate::{CrawlRecord, Error, Progress, Settings, Workers};

/// Packages the app with the given links, and returns the digest of that build.
pub type Packager<'a> =
    dyn FnMut(&[Link]) -> Result<String, Box<dyn std::error::Error + Send + Sync>> + 'a;

/// The paths of the last build, and its digest.
type Packaged = Option<(Vec<(LinkId, Vec<Step>)>, String)>;

/// Makes the links of a crawled app.
pub struct Linker<'a> {
    pub repository: &'a Repository,
    pub workers: &'a mut dyn Workers,
    pub settings: &'a Settings,
    pub app: &'a AppInfo,
    /// Its last call has exactly the verified links.
    pub package: &'a mut Packager<'a>,
    pub progress: &'a dyn Fn(Progress),
}

impl Linker<'_> {
    /// Brings the repository's links up to date with its pages. A link is not opened again while
    /// all that its proof rests on is the same.
    pub fn run(mut self) -> Result<(), Error> {
        let mut record = CrawlRecord::load(self.repository)?.ok_or(Error::NotCrawled)?;
        let (pages, old) = (self.repository.pages()?, self.repository.links()?);
        let old_ids: Vec<LinkId> = old.iter().map(|link| link.id.clone()).collect();
        let published: Vec<Link> = old.into_iter().filter(|l| !l.proof.app.is_empty()).collect();
        let context = record.context(&self.app.digest, &self.settings.rules);
        let mut packaged = None;
        let drafts = self.settle((&pages, &published), (&mut record, &context), &mut packaged)?;

        let claimed = urls::claimed(&drafts);
        let is_carried =
            |link: &&Link| !claimed.contains(&link.id) && link.status != LinkStatus::Unverified;
        let mut carried: Vec<Link> = published.iter().filter(is_carried).cloned().collect();
        let mut links = self.links_of(&drafts);
        self.verify_carried((&links, &mut carried), &context, &mut packaged)?;
        links.extend(carried);
        adopt(&mut links, &pages);
        self.package_once(links.iter(), &mut packaged)?;
        let ids: HashSet<&LinkId> = links.iter().map(|link| &link.id).collect();
        let saved = old_ids.into_iter().chain(drafts.iter().filter_map(|draft| draft.id.clone()));
        let removed_links = saved.filter(|id| !ids.contains(id)).collect();
        Ok(self.repository.commit(&Changes { links, removed_links, ..Changes::default() })?)
    }

    /// Works on a draft for each page until none is left to try.
    fn settle<'p>(
        &mut self,
        (pages, published): (&'p [Page], &'p [Link]),
        (record, context): (&mut CrawlRecord, &Context),
        packaged: &mut Packaged,
    ) -> Result<Vec<Draft<'p>>, Error> {
        let (mut routes, succession) = (Routes::new(pages), Succession::new(published));
        let mut drafts = Draft::of_pages(pages, &routes, &record.changing);
        drafts.iter_mut().for_each(Draft::withhold_if_no_page);
        merging::merge_feeds(&mut drafts);
        entries::write(&mut drafts, &record.changing, &self.app.label);
        let mut gallery = draft::gallery(&drafts);
        urls::recognise(&mut drafts, &gallery, &succession);
        drafts.iter_mut().for_each(|draft| self.settle_early(draft));
        draft::doubt_neighbours_of_new_pages(&mut drafts);
        let any_is = |drafts: &[Draft], stage| drafts.iter().any(|draft| draft.stage == stage);
        loop {
            let is_open = any_is(&drafts, Stage::Open);
            if is_open {
                self.shorten((&mut drafts, &gallery), &mut routes, (record, context))?;
            }
            merging::merge_duplicates(&mut drafts);
            entries::write(&mut drafts, &record.changing, &self.app.label);
            drafts.iter_mut().for_each(|draft| self.guard_path(draft));
            gallery = draft::gallery(&drafts);
            urls::recognise(&mut drafts, &gallery, &succession);
            urls::assign_ids(&mut drafts, published);
            let is_planned = any_is(&drafts, Stage::Planned);
            // Other users come last, when it is known which pages are one.
            if is_planned || (!is_open && any_is(&drafts, Stage::Landed)) {
                let build = self.package_once(self.links_of(&drafts).iter(), packaged)?;
                let context = Context { build, ..context.clone() };
                if is_planned {
                    self.verify((&mut drafts, &gallery), &context)?;
                } else {
                    self.verify_for_users(&mut drafts, &context)?;
                }
            } else if !is_open {
                break;
            }
            drafts.iter_mut().for_each(Draft::give_up_if_spent);
        }
        merging::merge_strays(&mut drafts);
        let saw_outage = self.settings.outages.were_seen();
        drafts.iter_mut().for_each(|draft| draft.yield_to_previous(saw_outage));
        Ok(drafts)
    }

    /// Settles what needs no device: a private page, or one whose link is known to land.
    fn settle_early(&self, draft: &mut Draft<'_>) {
        let publishing = &self.settings.publishing;
        let still_lands = |link: &&Link| {
            (link.is_verified() || link.status == LinkStatus::Unverified)
                && link.proof.app == self.app.digest
                && link.proof.trail == draft.trail_digest()
                && link.proof.landing.is_met_by(&draft.page.snapshot)
                && !link.proof.short_lived
                && !matches!(draft.page.status, PageStatus::Lost { .. })
                && privacy::path_objection(&link.steps, publishing).is_none()
        };
        if draft.stage != Stage::Open {
            return;
        }
        let basis = self.settings.basis();
        if let Some(reason) = privacy::page_objection(draft.page.into(), publishing) {
            draft.withhold(reason);
        } else if let Some(link) = draft.previous.filter(still_lands) {
            match link.proof.basis.strip_prefix(&basis) {
                Some("") => draft.resume(link, Stage::Settled(link.status.clone())),
                Some(device) => {
                    draft.resume(link, Stage::Landed);
                    draft.device = device.trim().to_owned();
                }
                None => {}
            }
        }
    }

    fn guard_path(&self, draft: &mut Draft<'_>) {
        if draft.stage != Stage::Planned {
            return;
        }
        let is_elsewhere = |step: &Step| self.settings.other_processes.contains(&step.on.activity);
        if let Some(reason) = privacy::path_objection(&draft.steps, &self.settings.publishing) {
            draft.withhold(reason);
        } else if draft.steps.iter().any(is_elsewhere) {
            draft.withhold(withholding::OTHER_PROCESS);
        }
    }

    fn links_of(&self, drafts: &[Draft<'_>]) -> Vec<Link> {
        let basis = self.settings.basis();
        drafts.iter().filter_map(|draft| draft.link(&self.app.digest, &basis)).collect()
    }

    /// Packages those of `links` that are verified or about to be tried, unless the last build
    /// has these very paths.
    fn package_once<'l>(
        &mut self,
        links: impl Iterator<Item = &'l Link>,
        packaged: &mut Packaged,
    ) -> Result<String, Error> {
        let links: Vec<Link> = links.filter(|link| is_tabled(link)).cloned().collect();
        let paths: Vec<_> =
            links.iter().map(|link| (link.id.clone(), link.steps.clone())).collect();
        if let Some((_, build)) = packaged.as_ref().filter(|(old, _)| *old == paths) {
            return Ok(build.clone());
        }
        let detail = format!("{} links", links.len());
        (self.progress)(Progress { stage: "Packaging", done: 0, total: 0, detail });
        let build = (self.package)(&links).map_err(Error::Package)?;
        Ok(packaged.insert((paths, build)).1.clone())
    }
}

/// Whether a link belongs in the linked app.
fn is_tabled(link: &Link) -> bool {
    link.is_verified() || link.status == LinkStatus::Unverified
}

/// Whether a link with this status stands for a page that a fresh install has.
fn is_known_page(status: &LinkStatus) -> bool {
    match status {
        LinkStatus::Withheld { reason } => Withholding::of(reason) != Withholding::NoPage,
        LinkStatus::Failed { .. } | LinkStatus::Gone => false,
        LinkStatus::Verified { .. } | LinkStatus::Unverified => true,
    }
}

/// Gives each link the nearest verified one on the way to it as its parent.
fn adopt(links: &mut [Link], pages: &[Page]) {
    let verified: HashMap<_, _> = (links.iter().filter(|link| link.is_verified()))
        .filter_map(|link| Some((link.page?, link.id.clone())))
        .collect();
    for link in links {
        if let Some(page) = link.page {
            let ancestors = lineage(pages, page).into_iter().rev().skip(1);
            link.parent = ancestors.filter_map(|page| verified.get(&page.id)).next().cloned();
        }
    }
}

fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs())
}
