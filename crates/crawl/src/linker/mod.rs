//! Turns crawled pages into links: shortens each path, has the app packaged, and verifies every
//! link in it. A link that fails gets a longer path, and another round.

mod carried;
mod check;
mod draft;
mod identity;
mod privacy;
mod routes;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::{SystemTime, UNIX_EPOCH};

use droidlink_model::{AppInfo, Landing, Link, LinkId, LinkStatus, Page, PageStatus, Proof};
use droidlink_repository::{Changes, Repository};

pub use self::check::{Checked, check};
use self::draft::{Draft, Stage};
use self::routes::Routes;
use crate::crawler::lineage;
use crate::task::{Finding, Pipeline, Work};
use crate::worker::{Revision, Shortening, Strictness, Verdict, Verification};
use crate::{CrawlRecord, Error, Progress, Settings, Workers};

/// The first round tries one recipe for all sibling pages; the others give each its own.
const ROUNDS: usize = 4;
/// Verified links are saved in batches of this many, so that a killed run loses few.
const SAVE_EVERY: usize = 32;

/// Packages the app with the given links, and returns the digest of that build.
pub type Packager<'a> =
    dyn FnMut(&[Link]) -> Result<String, Box<dyn std::error::Error + Send + Sync>> + 'a;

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
    /// Brings the repository's links up to date with its pages. A link that already landed in
    /// this app, on a page that has not changed, is not opened again.
    pub fn run(mut self) -> Result<(), Error> {
        let mut record = CrawlRecord::load(self.repository)?.ok_or(Error::NotCrawled)?;
        let (pages, old) = (self.repository.pages()?, self.repository.links()?);
        let old_ids: Vec<LinkId> = old.iter().map(|link| link.id.clone()).collect();
        let published: Vec<Link> = old.into_iter().filter(|l| !l.proof.app.is_empty()).collect();
        let mut routes = Routes::new(&pages);
        let mut drafts = Draft::of_pages(&pages, &routes, &record.changing);
        draft::write_entries(&mut drafts, &record.changing, &self.app.label);
        identity::recognise(&mut drafts, &published);
        drafts.iter_mut().for_each(|draft| self.settle_early(draft));

        let mut packaged = None;
        for round in 0..ROUNDS {
            self.shorten(&mut drafts, &mut routes, &mut record, round == 0)?;
            draft::merge_duplicates(&mut drafts);
            draft::write_entries(&mut drafts, &record.changing, &self.app.label);
            drafts.iter_mut().for_each(|draft| self.guard_privacy(draft));
            identity::assign_ids(&mut drafts, &published);
            if drafts.iter().any(|draft| draft.stage == Stage::Planned) {
                let build = self.package_once(self.table(&drafts, &[]), &mut packaged)?;
                self.verify(&mut drafts, &record, &build)?;
            }
            if drafts.iter().all(|draft| draft.stage != Stage::Open) {
                break;
            }
        }
        drafts.iter_mut().filter(|draft| draft.stage == Stage::Open).for_each(Draft::give_up);
        identity::assign_ids(&mut drafts, &published);
        let mut carried: Vec<Link> = identity::unclaimed(&drafts, &published).cloned().collect();
        self.verify_carried(&drafts, &mut carried, &record, &mut packaged)?;

        let mut links: Vec<Link> =
            drafts.iter().filter_map(|draft| link_of(draft, self.app)).collect();
        links.extend(carried);
        adopt(&mut links, &pages);
        self.package_once(
            links.iter().filter(|l| l.is_verified()).cloned().collect(),
            &mut packaged,
        )?;
        let ids: HashSet<&LinkId> = links.iter().map(|link| &link.id).collect();
        let saved = old_ids.into_iter().chain(drafts.iter().filter_map(|draft| draft.id.clone()));
        let removed_links = saved.filter(|id| !ids.contains(id)).collect();
        Ok(self.repository.commit(&Changes { links, removed_links, ..Changes::default() })?)
    }

    /// Settles what needs no device: a private page, or one whose link is known to land.
    fn settle_early(&self, draft: &mut Draft<'_>) {
        let publishing = &self.settings.publishing;
        let still_holds = |link: &&Link| {
            link.is_verified()
                && link.proof.app == self.app.digest
                && link.proof.landing.is_met_by(&draft.page.snapshot)
                && !matches!(draft.page.status, PageStatus::Lost { .. })
                && privacy::path_objection(&link.steps, publishing).is_none()
        };
        if let Some(reason) = privacy::page_objection(draft.page.into(), publishing) {
            draft.stage = Stage::Settled(LinkStatus::Withheld { reason: reason.to_owned() });
        } else if let Some(link) = draft.previous.filter(still_holds) {
            draft.stage = Stage::Settled(link.status.clone());
            (draft.steps, draft.landing) = (link.steps.clone(), link.proof.landing.clone());
            draft.own_id = LinkId::of_path(draft.page.activity(), &link.steps);
            draft.entry.screenshot.clone_from(&link.entry.screenshot);
        }
    }

    fn guard_privacy(&self, draft: &mut Draft<'_>) {
        if draft.stage == Stage::Planned
            && let Some(reason) = privacy::path_objection(&draft.steps, &self.settings.publishing)
        {
            draft.stage = Stage::Settled(LinkStatus::Withheld { reason: reason.to_owned() });
        }
    }

    /// Finds a path for each open draft: one recipe for each shape of trail if `together`.
    fn shorten(
        &mut self,
        drafts: &mut [Draft<'_>],
        routes: &mut Routes<'_>,
        record: &mut CrawlRecord,
        together: bool,
    ) -> Result<(), Error> {
        let mut groups: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        let mut by_activity: HashMap<&str, Vec<usize>> = HashMap::new();
        for (index, draft) in drafts.iter().enumerate() {
            by_activity.entry(draft.page.activity()).or_default().push(index);
            if draft.stage == Stage::Open {
                let key = if together { draft.shape() } else { index as u64 };
                groups.entry(key).or_default().push(index);
            }
        }
        // The nearest first, so that a page knows of a change in the way to the one before it.
        let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
        groups.sort_unstable();
        let mut work = Vec::new();
        for group in groups {
            let first = &drafts[group[0]];
            let detours =
                first.detours(by_activity[first.page.activity()].iter().map(|&i| &drafts[i]));
            let guess = first.trail.candidates(&detours).swap_remove(0);
            // Where there is nothing to drop, verification itself is the cheapest trial.
            let is_plain = guess.extras(&first.trail).is_empty();
            if together && group.len() <= 2 && is_plain {
                group.iter().for_each(|&index| drafts[index].plan(&guess));
                continue;
            }
            let mut chosen = vec![group[0], group[group.len() / 2], group[group.len() - 1]];
            chosen.dedup();
            let exemplars = chosen.iter().map(|&index| drafts[index].exemplar()).collect();
            let shortening = Shortening { exemplars, detours, refuted: first.refuted.clone() };
            work.push(((group, chosen), Work::Shorten(shortening.into())));
        }
        let (mut done, total) = (0, work.len() as u64);
        let context = record.context(&self.app.digest, &self.settings.rules);
        let known = record.changing.clone();
        Pipeline::new(self.workers, context).run(work, |(group, chosen), finding| {
            done += 1;
            let detail = drafts[group[0]].entry.title.clone();
            (self.progress)(Progress { stage: "Shortening", done, total, detail });
            let shortened = match finding {
                Finding::Shortened(shortened) => *shortened,
                other => {
                    let revisions = vec![Revision::Unreachable(other.into_reason()); chosen.len()];
                    crate::worker::Shortened { revisions, ..Default::default() }
                }
            };
            record.changing.absorb(&shortened.changing);
            let mut unreachable = Vec::new();
            for (&index, revision) in chosen.iter().zip(shortened.revisions) {
                if !drafts[index].revise(revision, routes) {
                    unreachable.push(index);
                }
            }
            for &index in &group {
                match &shortened.recipe {
                    Some(recipe) if !unreachable.contains(&index) => drafts[index].plan(recipe),
                    _ if group.len() == 1 || unreachable.contains(&index) => {
                        drafts[index].fall_back(routes)
                    }
                    _ => {}
                }
            }
            Ok(())
        })?;
        if record.changing != known {
            let is_unsettled =
                |draft: &&mut Draft| matches!(draft.stage, Stage::Open | Stage::Planned);
            for draft in drafts.iter_mut().filter(is_unsettled).filter(|d| d.revised.is_none()) {
                let greeted = draft.landing.greeted;
                draft.landing =
                    Landing { greeted, ..Landing::of(&draft.page.snapshot, &record.changing) };
            }
            self.repository
                .commit(&Changes { documents: vec![record.document()], ..Changes::default() })?;
        }
        Ok(())
    }

    fn verify(
        &mut self,
        drafts: &mut [Draft<'_>],
        record: &CrawlRecord,
        build: &str,
    ) -> Result<(), Error> {
        let base = self.app.base();
        let work: Vec<(usize, Work)> = (drafts.iter().enumerate())
            .filter(|(_, draft)| draft.stage == Stage::Planned)
            .filter_map(|(index, draft)| {
                let (url, landing) = (base.url(draft.id.as_ref()?), draft.landing.clone());
                let verification = Verification { url, landing, strictness: Strictness::Exact };
                Some((index, Work::Verify(verification.into())))
            })
            .collect();
        let (mut done, total) = (0, work.len() as u64);
        let (repository, app, progress) = (self.repository, self.app, self.progress);
        let mut landed = Changes::default();
        let pipeline = Pipeline::new(self.workers, record.context(build, &self.settings.rules));
        pipeline.run(work, |index, finding| {
            let draft = &mut drafts[index];
            done += 1;
            progress(Progress {
                stage: "Verifying",
                done,
                total,
                detail: draft.entry.title.clone(),
            });
            let verdict = Verdict::from(finding);
            if verdict.failure.is_some() {
                draft.refuted.push(draft.steps.clone());
                (draft.stage, draft.id, draft.failure) = (Stage::Open, None, verdict.failure);
                return Ok(());
            }
            let screenshot = Some(&verdict.screenshot).filter(|png| !png.is_empty());
            draft.entry.screenshot = screenshot.map(|png| repository.put_blob(png)).transpose()?;
            draft.stage = Stage::Settled(LinkStatus::Verified { on: verdict.device });
            landed.links.extend(link_of(draft, app));
            if landed.links.len() >= SAVE_EVERY {
                repository.commit(&std::mem::take(&mut landed))?;
            }
            Ok(())
        })
    }

    /// The links that are verified, or about to be tried.
    fn table(&self, drafts: &[Draft<'_>], carried: &[Link]) -> Vec<Link> {
        let links = drafts
            .iter()
            .filter_map(|draft| link_of(draft, self.app))
            .chain(carried.iter().cloned());
        links.filter(|link| link.is_verified() || link.status == LinkStatus::Unverified).collect()
    }

    /// Packages `links`, unless the last build has these very paths.
    fn package_once(
        &mut self,
        links: Vec<Link>,
        packaged: &mut Option<(Vec<Link>, String)>,
    ) -> Result<String, Error> {
        fn paths(links: &[Link]) -> impl Iterator<Item = impl PartialEq> {
            links.iter().map(|link| (&link.id, &link.steps))
        }
        if let Some((_, build)) = packaged.as_ref().filter(|(old, _)| paths(old).eq(paths(&links)))
        {
            return Ok(build.clone());
        }
        let detail = format!("{} links", links.len());
        (self.progress)(Progress { stage: "Packaging", done: 0, total: 0, detail });
        let build = (self.package)(&links).map_err(Error::Package)?;
        Ok(packaged.insert((links, build)).1.clone())
    }
}

fn link_of(draft: &Draft<'_>, app: &AppInfo) -> Option<Link> {
    let status = match &draft.stage {
        Stage::Planned => LinkStatus::Unverified,
        Stage::Settled(status) => status.clone(),
        Stage::Open | Stage::Duplicate => return None,
    };
    let landed_in = match status {
        LinkStatus::Verified { .. } => app.digest.clone(),
        _ => draft.previous.map(|link| link.proof.app.clone()).unwrap_or_default(),
    };
    let words = |entry: &droidlink_model::IndexEntry| (entry.title.clone(), entry.text.clone());
    let unchanged =
        draft.previous.filter(|old| old.is_verified() && words(&old.entry) == words(&draft.entry));
    Some(Link {
        id: draft.id.clone()?,
        page: Some(draft.page.id),
        parent: None,
        entry: draft.entry.clone(),
        steps: draft.steps.clone(),
        found_by: draft.trail.steps(),
        status,
        changed_at: unchanged.map_or_else(now, |link| link.changed_at),
        proof: Proof { landing: draft.landing.clone(), app: landed_in },
    })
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
