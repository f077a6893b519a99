//! Turns crawled pages into links: shortens each path, has the app packaged, and verifies every
//! link in it, on a fresh install and then for other users. A link that fails gets another path.

mod audit;
mod backlog;
mod carried;
mod check;
mod draft;
mod entries;
mod merging;
mod non_pages;
mod packaging;
mod paths;
mod privacy;
mod resuming;
mod roster;
mod routes;
mod templates;
mod timetable;
mod urls;
mod verifying;
mod withholding;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use droidlink_model::{
    AppInfo, Link, LinkId, LinkStatus, Page, PageStatus, Screen, Step, Succession, Template,
};
use droidlink_repository::{Changes, Repository};

pub use self::check::{Checked, check, check_templates};
use self::draft::{Draft, Stage};
use self::packaging::{Failure, LastBuild};
use self::routes::Routes;
pub use self::templates::{
    Item, NOT_ASKED_FOR, Supplier, TemplateChoice, TemplatePackager, Templater,
};
use self::timetable::Timetable;
pub use self::withholding::Withholding;
use crate::backlog::Backlog;
use crate::crawler::lineage;
use crate::worker::{Context, Experience};
use crate::{CrawlRecord, Error, Progress, Settings, Workers, tally};

/// Packages the app with the given links, and returns the digest of that build.
pub type Packager<'a> = dyn FnMut(&[Link]) -> Result<String, Failure> + 'a;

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
    /// Brings the repository's links up to date with its pages, or as many as the deadline allows.
    /// A link is not opened again while all that its proof rests on is the same.
    pub fn run(self) -> Result<(), Error> {
        let Self { repository, workers, settings, app, package, progress } = self;
        let pages = repository.pages()?;
        let trials = BTreeMap::new();
        let (packaged, time) =
            (LastBuild::default(), Timetable::new(settings.deadline, pages.len()));
        Linking { repository, workers, settings, app, package, progress, packaged, time, trials }
            .run(&pages)
    }
}

/// A [`Linker`] at work.
struct Linking<'a> {
    repository: &'a Repository,
    workers: &'a mut dyn Workers,
    settings: &'a Settings,
    app: &'a AppInfo,
    package: &'a mut Packager<'a>,
    progress: &'a dyn Fn(Progress),
    /// Known by its paths.
    packaged: LastBuild<Vec<(LinkId, Vec<Step>)>>,
    time: Timetable,
    /// Under a deadline, the trials of other users that this run and those before it have made.
    trials: BTreeMap<u64, Experience>,
}

impl Linking<'_> {
    fn run(mut self, pages: &[Page]) -> Result<(), Error> {
        let mut record = CrawlRecord::load(self.repository)?.ok_or(Error::NotCrawled)?;
        // The items that the owner supplied are the `Templater`'s.
        let crawled = self.repository.links()?.into_iter().filter(|it| it.proof.supplied.is_none());
        let (published, unpublished): (Vec<Link>, Vec<Link>) =
            crawled.partition(|link| !link.proof.app.is_empty());
        let (mut drafts, context) = self.settle(pages, (&published, &unpublished), &mut record)?;
        record.waiting = drafts.iter().filter(|draft| draft.is_waiting()).count();
        let (saw_outage, basis) = (self.settings.outages.were_seen(), self.settings.basis());
        for draft in &mut drafts {
            draft.yield_to_previous(saw_outage);
            backlog::put_off(draft, &self.app.digest, &basis);
        }

        let claimed = urls::claimed(&drafts);
        let is_carried =
            |link: &&Link| !claimed.contains(&link.id) && link.status != LinkStatus::Unverified;
        let mut carried: Vec<Link> = published.iter().filter(is_carried).cloned().collect();
        let mut links = self.links_of(&drafts);
        let unchecked = self.verify_carried((&links, &mut carried), &context)?;
        // A page that was put off has left its link to be carried, so the two counts overlap.
        record.waiting = record.waiting.max(unchecked);
        if !self.time.is_limited() || (record.finished && record.waiting == 0) {
            record.backlog = Backlog::default();
        } else if record.waiting > 0 {
            record.backlog.trials.extend(std::mem::take(&mut self.trials));
        }
        links.extend(carried);
        adopt(&mut links, pages);
        self.package_once(links.iter().filter(|link| link.is_verified()))?;
        let ids: HashSet<&LinkId> = links.iter().map(|link| &link.id).collect();
        let saved = published.iter().chain(&unpublished).map(|link| &link.id);
        let saved = saved.chain(drafts.iter().filter_map(|draft| draft.id.as_ref()));
        let removed_links = saved.filter(|id| !ids.contains(id)).cloned().collect();
        let documents = vec![record.document()];
        let changes = Changes { links, removed_links, documents, ..Changes::default() };
        Ok(self.repository.commit(&changes)?)
    }

    /// Works on a draft for each page until none is left to try, or no time. Also returns what
    /// workers must know of the app.
    fn settle<'p>(
        &mut self,
        pages: &'p [Page],
        (published, unpublished): (&'p [Link], &[Link]),
        record: &mut CrawlRecord,
    ) -> Result<(Vec<Draft<'p>>, Context), Error> {
        let (mut routes, succession) = (Routes::new(pages), Succession::new(published));
        let mut drafts = Draft::of_pages(pages, &routes, &record.changing);
        drafts.iter_mut().for_each(Draft::withhold_if_no_page);
        merging::merge_feeds(&mut drafts);
        entries::write(&mut drafts, &record.changing, &self.app.label);
        let mut gallery = draft::gallery(&drafts);
        urls::recognise(&mut drafts, &gallery, &succession);
        drafts.iter_mut().for_each(|draft| self.settle_early(draft));
        let mut backlog = std::mem::take(&mut record.backlog);
        if self.time.is_limited() {
            self.trials.extend(backlog.trials.drain(..));
            backlog.recall(&mut drafts, &mut routes, published.iter().chain(unpublished));
        }
        draft::doubt_neighbours_of_new_pages(&mut drafts);
        let context = self.find_resumed_pages((&drafts, &gallery), record)?;
        let resumed: Arc<[Screen]> = context.resumed.as_slice().into();
        drafts.iter_mut().for_each(|draft| draft.resumed = resumed.clone());
        let any_is = |drafts: &[Draft], stage| drafts.iter().any(|draft| draft.stage == stage);
        loop {
            let is_open = any_is(&drafts, Stage::Open);
            if is_open {
                self.shorten((&mut drafts, &gallery), &mut routes, (record, &context))?;
            }
            merging::merge_duplicates(&mut drafts);
            entries::write(&mut drafts, &record.changing, &self.app.label);
            drafts.iter_mut().for_each(|draft| self.guard_path(draft));
            gallery = draft::gallery(&drafts);
            urls::recognise(&mut drafts, &gallery, &succession);
            urls::assign_ids(&mut drafts, published);
            if self.time.is_over() || !(is_open || drafts.iter().any(Draft::is_waiting)) {
                break;
            }
            let is_planned = any_is(&drafts, Stage::Planned);
            // Other users come last, when it is known which pages are one.
            let is_last = !is_open && !is_planned;
            if is_planned
                || (any_is(&drafts, Stage::Landed) && (is_last || self.time.is_pressing()))
            {
                let build = self.package_once(self.links_of(&drafts).iter())?;
                let context = Context { build, ..context.clone() };
                self.verify((&mut drafts, &gallery), &context)?;
                if is_last || self.time.is_pressing() {
                    self.verify_for_users(&mut drafts, &context)?;
                }
            }
            drafts.iter_mut().for_each(Draft::give_up_if_spent);
        }
        merging::merge_strays(&mut drafts);
        record.backlog = Backlog::of(&drafts, &routes);
        Ok((drafts, context))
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
                Some(draft::ONLY_PLANNED) => {
                    draft.resume(link, Stage::Planned);
                    draft.id = Some(link.id.clone());
                }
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
    fn package_once<'l>(&mut self, links: impl Iterator<Item = &'l Link>) -> Result<String, Error> {
        let links: Vec<Link> = links.filter(|link| is_tabled(link)).cloned().collect();
        let paths: Vec<_> =
            links.iter().map(|link| (link.id.clone(), link.steps.clone())).collect();
        self.packaged.with(paths, || links, &mut *self.package, (&mut self.time, self.progress))
    }
}

/// How the pages stand, for a stage's progress.
fn standing(drafts: &[Draft<'_>]) -> String {
    let count = |test: fn(&Draft) -> bool| drafts.iter().filter(|draft| test(draft)).count();
    tally(
        count(|draft| draft.stage != Stage::Duplicate),
        count(|draft| matches!(draft.stage, Stage::Settled(LinkStatus::Verified { .. }))),
        count(|draft| draft.is_waiting()),
    )
}

/// A link or a template.
trait Proved {
    /// The digest of the app that it was last proved in, and the basis of that.
    fn ground(&self) -> (&str, &str);
}

impl Proved for Link {
    fn ground(&self) -> (&str, &str) {
        (&self.proof.app, &self.proof.basis)
    }
}

impl Proved for Template {
    fn ground(&self) -> (&str, &str) {
        (&self.proof.app, &self.proof.basis)
    }
}

/// Whether it was last proved in the app with the digest `app`, and on `basis`.
fn has_current_proof(it: &impl Proved, app: &str, basis: &str) -> bool {
    it.ground() == (app, basis)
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
