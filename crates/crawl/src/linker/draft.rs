//! A link in the making.

use std::collections::HashSet;
use std::sync::Arc;

use droidlink_model::{
    Changing, Gallery, Identity, IndexEntry, Landing, Latitude, Link, LinkId, LinkStatus, Page,
    PageStatus, Portrait, Proof, Screen, Sight, Sitter, Snapshot, Step, digest, fingerprint,
};

use super::audit::Audited;
use super::roster::intents;
use super::routes::Routes;
use super::{is_known_page, non_pages, now, privacy};
use crate::Publishing;
use crate::backlog::{Effort, Objection};
use crate::crawler::is_live;
use crate::worker::{
    Detour, Exemplar, Experience, Recipe, Revision, Trail, User, UserKind, beneath, carries_copy,
};

/// Other pages' paths that are tried for one page.
const MAX_DETOURS: usize = 2;
/// The first search for a path serves all sibling pages; the others are a page's own.
const MAX_TRIES: u32 = 4;
/// How often the searches begin anew because a path failed for some user.
const MAX_SETBACKS: u32 = 3;

/// Follows the basis of a stored link that has a path but has not landed. A device follows that
/// of one that has.
pub const ONLY_PLANNED: &str = "?";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stage {
    /// It needs a path.
    Open,
    /// It has a path, which the linked app has yet to prove.
    Planned,
    /// It lands on a fresh install, and has yet to be tried for other users.
    Landed,
    Settled(LinkStatus),
    /// On a fresh install it is another page.
    Duplicate,
}

pub struct Draft<'a> {
    pub page: &'a Page,
    pub stage: Stage,
    pub trail: Trail,
    /// The page on a fresh install, where that differs from what the crawl saw.
    pub revised: Option<Box<Snapshot>>,
    pub landing: Landing,
    pub portrait: Portrait,
    pub steps: Vec<Step>,
    /// The id that its steps hash to.
    pub own_id: LinkId,
    pub id: Option<LinkId>,
    /// The link that this page had before.
    pub previous: Option<&'a Link>,
    pub entry: IndexEntry,
    /// Where it landed.
    pub device: String,
    /// What it showed when it was opened a second time, unless that was the page to the letter.
    pub on_return: Option<Experience>,
    pub effort: Effort,
    /// The pages that the app goes on with at a launch.
    pub resumed: Arc<[Screen]>,
    short_lived: bool,
}

impl<'a> Draft<'a> {
    /// One for each distinct page, the nearest first.
    pub fn of_pages(pages: &'a [Page], routes: &Routes<'_>, changing: &Changing) -> Vec<Self> {
        let distinct = pages.iter().filter(|p| !matches!(p.status, PageStatus::Duplicate { .. }));
        let mut drafts: Vec<Self> = distinct.map(|page| Self::new(routes, page)).collect();
        // A first-time tip shows on whichever page of its activity comes first.
        let greeting: HashSet<&str> =
            pages.iter().filter(|page| page.hop.greeted).map(Page::activity).collect();
        for draft in &mut drafts {
            let greeted =
                draft.trail.hops.iter().any(|(_, screen)| greeting.contains(&*screen.activity));
            draft.portrait.live = is_live(pages, draft.page.id);
            draft.expect(Landing { greeted, ..Landing::of(&draft.page.snapshot, changing) });
        }
        drafts.sort_by_cached_key(|draft| (draft.page.depth, draft.own_id.clone()));
        drafts
    }

    fn new(routes: &Routes<'_>, page: &'a Page) -> Self {
        let trail = routes.trail_to(page.id);
        let steps = trail.steps();
        Self {
            page,
            stage: Stage::Open,
            revised: None,
            landing: Landing::default(),
            portrait: Portrait::default(),
            own_id: LinkId::of_path(page.activity(), &steps),
            id: None,
            previous: None,
            entry: IndexEntry::default(),
            device: String::new(),
            on_return: None,
            effort: Effort::default(),
            resumed: Arc::default(),
            short_lived: false,
            trail,
            steps,
        }
    }

    pub fn snapshot(&self) -> &Snapshot {
        self.revised.as_deref().unwrap_or(&self.page.snapshot)
    }

    /// Sets what must appear.
    pub fn expect(&mut self, landing: Landing) {
        let label = self.page.parent.map(|_| self.page.hop.label.as_str());
        let (screen, is_live) = (self.snapshot(), self.portrait.live);
        self.portrait = Portrait::of(Sitter { screen, landing: &landing, label, is_live });
        self.landing = landing;
    }

    /// Whether it stands for a page that a fresh install has, for all that is known.
    pub fn is_known_page(&self) -> bool {
        match &self.stage {
            Stage::Settled(status) => is_known_page(status),
            stage => *stage != Stage::Duplicate,
        }
    }

    /// Whether work on it is left.
    pub fn is_waiting(&self) -> bool {
        matches!(self.stage, Stage::Open | Stage::Planned | Stage::Landed)
    }

    pub fn exemplar(&self, identity: Identity) -> Exemplar {
        let counted = |it: &Objection| it.user.kind() == UserKind::Late && it.is_mistaken;
        Exemplar {
            trail: self.trail.clone(),
            snapshot: self.snapshot().clone(),
            landing: self.landing.clone(),
            identity,
            is_live: self.portrait.live,
            refuted: self.effort.refuted.clone(),
            users: self.effort.users.clone(),
            counts_to_item: self.effort.setbacks.iter().any(counted),
        }
    }

    /// Equal for pages whose trails have one shape, and that one recipe can therefore serve.
    pub fn shape(&self) -> u64 {
        let hops = self.trail.hops.iter().map(|(hop, screen)| {
            let intents: Vec<_> = hop.intents.iter().map(|i| (&i.component, i.labels())).collect();
            format!("{} {} {intents:?}", screen.activity, hop.gated)
        });
        let fragments = self.page.snapshot.fragments.iter().cloned();
        let users = self.effort.users.iter().map(|user| format!("{:?}", user.kind()));
        let hops = hops.chain(self.trail.has_scrolling_taps().then(|| "seeks".to_owned()));
        fingerprint(&[&hops.chain(fragments).chain(users).collect::<Vec<_>>().join("\n")])
    }

    /// Differs once the crawl's way to the page does, or any value on it.
    pub fn trail_digest(&self) -> String {
        let hop = &self.page.hop;
        let actions: Vec<_> = hop.steps.iter().map(|step| step.action.essence()).collect();
        let way = serde_json::to_vec(&(actions, &hop.intents)).expect("steps are plain data");
        digest(&way)[..16].to_owned()
    }

    pub fn plan(&mut self, recipe: &Recipe, publishing: &Publishing) {
        self.steps = recipe.steps(&self.trail);
        // A value that the page can do without is not worth its link.
        if privacy::path_objection(&self.steps, publishing).is_some() {
            self.steps = recipe.without_defaults().steps(&self.trail);
        }
        self.own_id = LinkId::of_path(self.page.activity(), &recipe.hashed_steps(&self.trail));
        self.stage = Stage::Planned;
    }

    /// Takes up a link of an earlier run where that left it.
    pub fn resume(&mut self, link: &Link, stage: Stage) {
        (self.stage, self.steps) = (stage, beneath(&[], &link.steps));
        self.own_id = LinkId::of_path(self.page.activity(), &link.steps);
        self.entry.screenshot.clone_from(&link.entry.screenshot);
        self.entry.pictures.clone_from(&link.entry.pictures);
        self.expect(link.proof.landing.clone());
    }

    /// Takes in what a fresh install showed. False if the trail does not lead to the page there.
    pub fn revise(&mut self, revision: Revision, identity: &Identity, routes: &Routes<'_>) -> bool {
        match revision {
            Revision::Changed { snapshot, landing } => {
                let is_same = identity.admits(&Sight::of(&snapshot), Latitude::Used);
                // The app may have restored, during the crawl, what an earlier operation left behind.
                if !is_same
                    && self.effort.tries < MAX_TRIES
                    && routes.alternative(self.page, &self.trail).is_some()
                {
                    self.effort.failure =
                        Some("on a fresh install its path leads elsewhere".to_owned());
                    return false;
                }
                if !is_same {
                    (self.previous, self.id) = (None, None);
                }
                self.revised = Some(snapshot);
                self.expect(landing);
            }
            Revision::Unreachable(reason) => {
                self.effort.failure = Some(reason);
                return false;
            }
            Revision::NotNeeded | Revision::Confirmed => {}
        }
        true
    }

    /// Takes in that its path does not land on a fresh install.
    pub fn refute(&mut self, failure: String) {
        self.effort.refuted.push(self.steps.clone());
        (self.stage, self.effort.failure) = (Stage::Open, Some(failure));
        // The URL is that of the first path that landed, whichever the link ends up with.
        if self.effort.setbacks.is_empty() {
            self.id = None;
        }
    }

    /// Takes in how other users fared.
    pub fn conclude(&mut self, Audited { objections, may_expire, .. }: Audited) {
        let is_wrong = objections.iter().any(|objection| !objection.only_expires());
        // Other values may name the item where these only found it in its list.
        let may_last = !objections.is_empty()
            && intents(&self.steps).next().is_some()
            && self.effort.users.iter().all(|user| user.kind() != UserKind::Late);
        if !is_wrong && !may_last {
            self.short_lived = may_expire || !objections.is_empty();
            self.stage = Stage::Settled(LinkStatus::Verified { on: self.device.clone() });
            return;
        }
        self.effort.refuted.extend(is_wrong.then(|| self.steps.clone()));
        for objection in &objections {
            self.effort.users.retain(|user| user.kind() != objection.user.kind());
            self.effort.users.push(objection.user.clone());
        }
        self.effort.users.sort_by_key(User::kind);
        self.effort
            .setbacks
            .extend(objections.into_iter().max_by_key(|it| (it.is_mistaken, !it.only_expires())));
        (self.stage, self.effort.tries) = (Stage::Open, 0);
    }

    /// Moves on to another way to the page, or gives up if there is none.
    pub fn fall_back(&mut self, routes: &mut Routes<'_>) {
        match routes.reroute(self.page, &self.trail) {
            Some(trail) => (self.trail, self.stage) = (trail, Stage::Open),
            None => self.give_up(),
        }
    }

    pub fn give_up_if_spent(&mut self) {
        let is_spent =
            self.effort.tries >= MAX_TRIES || self.effort.setbacks.len() as u32 > MAX_SETBACKS;
        if self.stage == Stage::Open && is_spent {
            self.give_up();
        }
    }

    fn give_up(&mut self) {
        match self.effort.setbacks.iter().find(|objection| !objection.only_expires()) {
            Some(objection) => self.withhold(&objection.reason.clone()),
            None => {
                let reason =
                    self.effort.failure.take().unwrap_or_else(|| "no path to it lands".to_owned());
                self.stage = Stage::Settled(LinkStatus::Failed { reason });
            }
        }
    }

    pub fn withhold(&mut self, reason: &str) {
        self.stage = Stage::Settled(LinkStatus::Withheld { reason: reason.to_owned() });
    }

    pub fn withhold_if_no_page(&mut self) {
        if let Some(flaw) = non_pages::flaw(self.page, self.snapshot()) {
            self.withhold(flaw);
        }
    }

    /// A server's page that got no link this time, because it has left its list or the server
    /// failed, leaves its published link to be judged by itself.
    pub fn yield_to_previous(&mut self, saw_outage: bool) {
        let is_unlucky = match &self.stage {
            Stage::Settled(LinkStatus::Failed { .. }) => self.portrait.live || saw_outage,
            Stage::Settled(LinkStatus::Withheld { .. }) => {
                saw_outage
                    && !self.effort.setbacks.is_empty()
                    && self.effort.setbacks.iter().all(|it| !it.is_mistaken)
            }
            _ => false,
        };
        if is_unlucky && self.previous.is_some_and(Link::is_verified) {
            self.stage = Stage::Duplicate;
        }
    }

    /// The previous link, unless that was itself still in the making.
    pub fn published(&self) -> Option<&'a Link> {
        self.previous.filter(|link| link.status != LinkStatus::Unverified)
    }

    /// Its link as things stand, in the app with the digest `app` and on `basis`.
    pub fn link(&self, app: &str, basis: &str) -> Option<Link> {
        let has_link = self.id.is_some() && !matches!(self.stage, Stage::Open | Stage::Duplicate);
        has_link.then(|| self.sketch(app, basis))
    }

    /// As [`Self::link`], but also for a page without a path, which other links may yet open.
    pub fn sketch(&self, app: &str, basis: &str) -> Link {
        let earlier_app = || self.published().map(|it| it.proof.app.clone()).unwrap_or_default();
        let (status, app, basis) = match &self.stage {
            Stage::Landed if self.on_return.is_none() => {
                (LinkStatus::Unverified, app.to_owned(), format!("{basis} {}", self.device))
            }
            Stage::Settled(status @ LinkStatus::Verified { .. }) => {
                (status.clone(), app.to_owned(), basis.to_owned())
            }
            Stage::Settled(status) => (status.clone(), earlier_app(), String::new()),
            _ => (LinkStatus::Unverified, app.to_owned(), format!("{basis}{ONLY_PLANNED}")),
        };
        let is_unchanged = |old: &&Link| {
            old.is_verified()
                && (&old.entry.title, &old.entry.text) == (&self.entry.title, &self.entry.text)
        };
        let proof = Proof {
            landing: self.landing.clone(),
            app,
            portrait: Some(self.portrait.clone()),
            basis,
            trail: self.trail_digest(),
            short_lived: self.short_lived,
            frozen: self.portrait.live
                && carries_copy(&self.steps, self.snapshot(), &self.entry.title),
            supplied: None,
        };
        Link {
            id: self.id.as_ref().unwrap_or(&self.own_id).clone(),
            page: Some(self.page.id),
            parent: None,
            entry: self.entry.clone(),
            steps: beneath(&self.resumed, &self.steps),
            found_by: self.trail.steps(),
            status,
            changed_at: self.previous.filter(is_unchanged).map_or_else(now, |link| link.changed_at),
            proof,
        }
    }

    /// The label shortcuts: shorter paths to this activity whose last intent has no label that
    /// this page's lacks. `others` are the drafts of the activity, the nearest first.
    pub fn detours<'d>(&self, others: impl Iterator<Item = &'d Draft<'d>>) -> Vec<Detour> {
        let last_labels = |trail: &Trail| Some(trail.hops.last()?.0.intents.first()?.labels());
        let Some(labels) = last_labels(&self.trail) else { return Vec::new() };
        let mut detours: Vec<Detour> = Vec::new();
        for other in others.take_while(|other| other.trail.hops.len() < self.trail.hops.len()) {
            let fits = last_labels(&other.trail).is_some_and(|theirs| theirs.is_subset(&labels));
            let [before @ .., _] = &other.trail.hops[..] else { continue };
            let Some((_, ends_on)) = before.last().filter(|_| fits && other.trail.anchor() == 0)
            else {
                continue;
            };
            if detours.len() < MAX_DETOURS && detours.iter().all(|old| old.ends_on != *ends_on) {
                let steps = before.iter().flat_map(|(hop, _)| hop.steps.iter().cloned()).collect();
                detours.push(Detour { steps, ends_on: ends_on.clone() });
            }
        }
        detours
    }
}

/// The drafts' pages, each at its draft's index.
pub fn gallery(drafts: &[Draft<'_>]) -> Gallery {
    let mut gallery = Gallery::default();
    for draft in drafts {
        let portrait =
            if draft.is_known_page() { draft.portrait.clone() } else { Portrait::default() };
        gallery.add(portrait, false);
    }
    gallery
}

/// A proof for other users holds among the pages that were known. So a link is tried for them
/// again if a new page is its sibling, or the sibling of one on its way.
pub fn doubt_neighbours_of_new_pages(drafts: &mut [Draft<'_>]) {
    let is_new = |draft: &&Draft| draft.is_waiting() && draft.published().is_none();
    let grown: HashSet<&str> = drafts.iter().filter(is_new).map(|it| it.page.activity()).collect();
    for draft in drafts {
        let on_the_way = draft.steps.iter().map(|step| &*step.on.activity);
        if let Stage::Settled(LinkStatus::Verified { on }) = &draft.stage
            && on_the_way.chain([draft.page.activity()]).any(|activity| grown.contains(activity))
        {
            (draft.device, draft.stage) = (on.clone(), Stage::Landed);
        }
    }
}
