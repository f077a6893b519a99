//! A link in the making.

use std::collections::{HashMap, HashSet};

use droidlink_model::{
    Changing, Content, IndexEntry, Landing, Link, LinkId, LinkStatus, Page, PageStatus, PageTexts,
    Snapshot, Step, Text, fingerprint, index_entries,
};

use super::routes::Routes;
use crate::worker::{Detour, Exemplar, Recipe, Revision, Trail};

/// Other pages' paths that are tried for one page.
const MAX_DETOURS: usize = 2;
/// The likeness below which another way to a page is tried before a revision is believed.
const SAME_PAGE: f32 = 0.6;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stage {
    /// It needs a path.
    Open,
    /// It has a path, which the linked app has yet to prove.
    Planned,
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
    pub steps: Vec<Step>,
    /// The id that its steps hash to.
    pub own_id: LinkId,
    pub id: Option<LinkId>,
    /// The link that this page had before.
    pub previous: Option<&'a Link>,
    pub refuted: Vec<Vec<Step>>,
    pub failure: Option<String>,
    pub entry: IndexEntry,
}

impl<'a> Draft<'a> {
    /// One for each distinct page, the nearest first.
    pub fn of_pages(pages: &'a [Page], routes: &Routes<'_>, changing: &Changing) -> Vec<Self> {
        let distinct = pages.iter().filter(|p| !matches!(p.status, PageStatus::Duplicate { .. }));
        let mut drafts: Vec<Self> =
            distinct.map(|page| Self::new(routes, page, changing)).collect();
        // A first-time tip shows on whichever page of its activity comes first.
        let greeting: HashSet<&str> =
            pages.iter().filter(|page| page.hop.greeted).map(Page::activity).collect();
        for draft in &mut drafts {
            draft.landing.greeted =
                draft.trail.hops.iter().any(|(_, screen)| greeting.contains(&*screen.activity));
        }
        drafts.sort_by_cached_key(|draft| (draft.page.depth, draft.own_id.clone()));
        drafts
    }

    fn new(routes: &Routes<'_>, page: &'a Page, changing: &Changing) -> Self {
        let trail = routes.trail_to(page.id);
        let steps = trail.steps();
        Self {
            page,
            stage: Stage::Open,
            revised: None,
            landing: Landing::of(&page.snapshot, changing),
            own_id: LinkId::of_path(page.activity(), &steps),
            id: None,
            previous: None,
            refuted: Vec::new(),
            failure: None,
            entry: IndexEntry::default(),
            trail,
            steps,
        }
    }

    pub fn snapshot(&self) -> &Snapshot {
        self.revised.as_deref().unwrap_or(&self.page.snapshot)
    }

    pub fn exemplar(&self) -> Exemplar {
        let (trail, landing) = (self.trail.clone(), self.landing.clone());
        Exemplar { trail, snapshot: self.snapshot().clone(), landing }
    }

    /// Equal for pages whose trails have one shape, and that one recipe can therefore serve.
    pub fn shape(&self) -> u64 {
        let hops = self.trail.hops.iter().map(|(hop, screen)| {
            let intents: Vec<_> = hop.intents.iter().map(|i| (&i.component, i.labels())).collect();
            format!("{} {} {intents:?}", screen.activity, hop.gated)
        });
        let fragments = self.page.snapshot.fragments.iter().cloned();
        fingerprint(&[&hops.chain(fragments).collect::<Vec<_>>().join("\n")])
    }

    pub fn plan(&mut self, recipe: &Recipe) {
        self.steps = recipe.steps(&self.trail);
        self.own_id = LinkId::of_path(self.page.activity(), &recipe.hashed_steps(&self.trail));
        self.stage = Stage::Planned;
    }

    /// Takes in what a fresh install showed. False if the trail does not lead to the page there.
    pub fn revise(&mut self, revision: Revision, routes: &Routes<'_>) -> bool {
        match revision {
            // The app may have restored, during the crawl, what an earlier operation left behind.
            Revision::Changed { landing, .. }
                if landing.content.likeness(&self.landing.content) < SAME_PAGE
                    && routes.alternative(self.page, &self.trail).is_some() =>
            {
                self.failure = Some("on a fresh install its path leads elsewhere".to_owned());
                return false;
            }
            Revision::Changed { snapshot, landing } => {
                (self.revised, self.landing) = (Some(snapshot), landing);
            }
            Revision::Unreachable(reason) => {
                self.failure = Some(reason);
                return false;
            }
            Revision::NotNeeded | Revision::Confirmed => {}
        }
        true
    }

    /// Moves on to another way to the page, or gives up if there is none.
    pub fn fall_back(&mut self, routes: &mut Routes<'_>) {
        match routes.reroute(self.page, &self.trail) {
            Some(trail) => (self.trail, self.stage) = (trail, Stage::Open),
            None => self.give_up(),
        }
    }

    pub fn give_up(&mut self) {
        let reason = self.failure.take().unwrap_or_else(|| "no path to it lands".to_owned());
        self.stage = Stage::Settled(LinkStatus::Failed { reason });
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

/// Marks the drafts that a fresh install shows to be an earlier one's page.
pub fn merge_duplicates(drafts: &mut [Draft<'_>]) {
    let mut paths_to = HashMap::new();
    let has_failed =
        |draft: &Draft| matches!(draft.stage, Stage::Settled(LinkStatus::Failed { .. }));
    let mut order: Vec<usize> =
        (0..drafts.len()).filter(|&index| !has_failed(&drafts[index])).collect();
    order.retain(|&index| drafts[index].stage != Stage::Duplicate);
    order.sort_by_key(|&index| {
        (!matches!(drafts[index].stage, Stage::Settled(_)), drafts[index].page.shares_screen)
    });
    for index in order {
        let draft = &mut drafts[index];
        let paths: &mut Vec<LinkId> = paths_to.entry(draft.landing.content.clone()).or_default();
        if paths.is_empty() || (draft.page.shares_screen && !paths.contains(&draft.own_id)) {
            paths.push(draft.own_id.clone());
        } else {
            draft.stage = Stage::Duplicate;
        }
    }
    // A revised page may know of changing text that its twin does not.
    for index in 0..drafts.len() {
        let draft = &drafts[index];
        let is_twin = |other: &Draft| {
            !std::ptr::eq(draft, other)
                && !other.page.shares_screen
                && other.stage != Stage::Duplicate
                && !has_failed(other)
                && draft.landing.content.lines.is_subset(&other.landing.content.lines)
                && draft.landing.is_met_by(other.snapshot())
                && other.landing.is_met_by(draft.snapshot())
        };
        if draft.revised.is_some()
            && !draft.page.shares_screen
            && draft.stage == Stage::Planned
            && drafts.iter().any(is_twin)
        {
            drafts[index].stage = Stage::Duplicate;
        }
    }
}

/// How each page begins, by its first text.
struct Openings<'a>(HashMap<u64, &'a Content>);

impl<'a> Openings<'a> {
    fn of(drafts: &'a [Draft<'_>]) -> Self {
        let opening = |draft: &'a Draft<'_>| {
            let first = draft.page.snapshot.texts.iter().find(|text| text.in_list)?;
            Some((first.line(), &draft.landing.content))
        };
        Self(drafts.iter().filter_map(opening).collect())
    }

    /// What scrolling a page showed, up to where it ran into the next page, as one chapter does.
    fn own_texts<'d>(&self, draft: &Draft<'d>) -> &'d [Text] {
        let more = &draft.page.more_texts;
        let lines: HashSet<u64> =
            draft.page.snapshot.texts.iter().chain(more).map(Text::line).collect();
        let opens_another = |text: &Text| {
            self.0.get(&text.line()).is_some_and(|other| {
                other.activity == draft.page.activity()
                    && other.lines.iter().all(|line| lines.contains(line))
            })
        };
        &more[..more.iter().position(opens_another).unwrap_or(more.len())]
    }
}

/// Writes each draft's title, abstract and text.
pub fn write_entries(drafts: &mut [Draft<'_>], changing: &Changing, app_label: &str) {
    let is_page = |draft: &&Draft| draft.stage != Stage::Duplicate;
    let openings = Openings::of(drafts);
    let texts: Vec<PageTexts> = (drafts.iter().filter(is_page))
        .map(|draft| {
            let activity = draft.page.activity();
            let texts = draft.snapshot().texts.iter().chain(openings.own_texts(draft));
            PageTexts {
                activity,
                texts: texts
                    .filter(|text| !text.is_notice() && !changing.covers(activity, text))
                    .collect(),
                trail: draft.trail.hops.iter().rev().map(|(hop, _)| hop.label.as_str()).collect(),
            }
        })
        .collect();
    let entries = index_entries(&texts, app_label);
    for (draft, entry) in drafts.iter_mut().filter(|d| d.stage != Stage::Duplicate).zip(entries) {
        draft.entry = IndexEntry { screenshot: draft.entry.screenshot.take(), ..entry };
    }
}
