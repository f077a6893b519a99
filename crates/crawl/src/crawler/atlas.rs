//! The pages found so far, and the best way to each.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use droidlink_model::{
    Changing, Content, Hop, Intent, Page, PageId, PageStatus, Snapshot, State, Step, Way,
    is_same_selection,
};

use crate::worker::{Outline, Stop};

/// Ways kept beside the best one.
const OTHER_WAYS: usize = 4;

#[derive(Default)]
pub struct Atlas {
    pages: Vec<Page>,
    outlines: Vec<Arc<Outline>>,
    by_content: HashMap<Content, PageId>,
    /// The pages that scroll, by each line that only scrolling shows.
    by_later_line: HashMap<u64, Vec<PageId>>,
    /// By the intent that first opened them.
    by_intent: HashMap<Intent, Vec<PageId>>,
    /// The first heading of each activity, and whether another has been seen.
    headings: HashMap<String, (Option<String>, bool)>,
    per_template: HashMap<u64, usize>,
    unsaved: BTreeSet<PageId>,
}

impl Atlas {
    pub fn new(pages: Vec<Page>, changing: &Changing) -> Self {
        let mut atlas = Self::default();
        for page in pages {
            atlas.insert(page, changing);
        }
        atlas.unsaved.clear();
        atlas
    }

    pub fn pages(&self) -> &[Page] {
        &self.pages
    }

    pub fn page(&self, id: PageId) -> &Page {
        &self.pages[id as usize]
    }

    pub fn page_mut(&mut self, id: PageId) -> &mut Page {
        self.unsaved.insert(id);
        &mut self.pages[id as usize]
    }

    pub fn outline(&self, id: PageId) -> &Outline {
        &self.outlines[id as usize]
    }

    /// The pages that changed since the last call.
    pub fn take_unsaved(&mut self) -> Vec<Page> {
        std::mem::take(&mut self.unsaved).into_iter().map(|id| self.page(id).clone()).collect()
    }

    pub fn pages_of_template(&self, template: u64) -> usize {
        self.per_template.get(&template).copied().unwrap_or(0)
    }

    /// The page that opens with this content.
    pub fn find(&self, content: &Content) -> Option<PageId> {
        self.by_content.get(content).copied()
    }

    /// The page that shows this content when it is scrolled.
    pub fn find_scrolled(&self, content: &Content) -> Option<PageId> {
        let holders = content.lines.iter().filter_map(|line| self.by_later_line.get(line));
        let fewest = holders.min_by_key(|pages| pages.len())?;
        fewest.iter().copied().find(|id| self.outline(*id).is(content))
    }

    /// The page that `hop` selects, where earlier visits have left other marks on it.
    pub fn find_selected(&self, hop: &Hop, screen: &Snapshot) -> Option<PageId> {
        let intent = hop.intents.first()?;
        let (_, headings_differ) = self.headings.get(&screen.screen.activity)?;
        let pages = self.by_intent.get(intent)?.iter().map(|id| self.page(*id));
        let mut known = pages.filter(|page| !matches!(page.status, PageStatus::Duplicate { .. }));
        let is_same = |page: &&Page| {
            is_same_selection((intent, &page.hop.label), [&page.snapshot, screen], *headings_differ)
        };
        known.find(is_same).map(|page| page.id)
    }

    /// Whether scrolling some page shows this line.
    pub fn has_read(&self, line: u64) -> bool {
        self.by_later_line.contains_key(&line)
    }

    /// Adds a page that `way` leads to, or the home page.
    pub fn add(&mut self, mut snapshot: Snapshot, way: Option<Way>, changing: &Changing) -> PageId {
        let id = self.pages.len() as PageId;
        snapshot.controls = Vec::new();
        let states = vec![State { layer: snapshot.layer, ..State::default() }];
        let mut page = Page { id, snapshot, states, ..Page::default() };
        if let Some(way) = way {
            (page.behind_login, page.depth) = self.rank(&way);
            self.page_mut(way.from).leads_to.push(id);
            (page.parent, page.hop) = (Some(way.from), way.hop);
        }
        self.insert(page, changing);
        id
    }

    fn insert(&mut self, page: Page, changing: &Changing) {
        let id = page.id;
        *self.per_template.entry(page.snapshot.template()).or_default() += 1;
        if let Some(intent) = page.hop.intents.first() {
            self.by_intent.entry(intent.clone()).or_default().push(id);
        }
        let heading = page.snapshot.heading().map(str::to_owned);
        let (first, differ) =
            self.headings.entry(page.activity().to_owned()).or_insert((heading.clone(), false));
        *differ |= *first != heading;
        self.pages.push(page);
        self.outlines.push(Arc::default());
        self.index(id, changing);
    }

    /// Files a page under its present content. Returns the page that had that content first.
    pub fn index(&mut self, id: PageId, changing: &Changing) -> PageId {
        let page = &self.pages[id as usize];
        if let PageStatus::Duplicate { of } = page.status {
            return of;
        }
        let outline = Arc::new(Outline::new(&page.snapshot, &page.more_texts, changing));
        let old = std::mem::replace(&mut self.outlines[id as usize], outline.clone());
        if self.by_content.get(&old.entry) == Some(&id) {
            self.by_content.remove(&old.entry);
        }
        for line in outline.more.difference(&old.more) {
            self.by_later_line.entry(*line).or_default().push(id);
        }
        self.unsaved.insert(id);
        *self.by_content.entry(outline.entry.clone()).or_insert(id)
    }

    /// Records that `way` leads to a known page. Returns the pages that it brought nearer.
    pub fn connect(&mut self, to: PageId, way: Way) -> Vec<PageId> {
        if !self.page(way.from).leads_to.contains(&to) {
            self.page_mut(way.from).leads_to.push(to);
        }
        let page = self.page(to);
        let is_known = (page.parent, &page.hop) == (Some(way.from), &way.hop)
            || page.other_ways.contains(&way);
        if page.parent.is_none() || is_known {
            return Vec::new();
        }
        self.page_mut(to).other_ways.push(way);
        let mut nearer = Vec::new();
        let mut open = vec![to];
        while let Some(id) = open.pop() {
            if self.choose_way(id) {
                nearer.push(id);
                open.extend(&self.page(id).leads_to);
            }
        }
        nearer
    }

    /// Folds page `id` into `original`, which proved to be the same. Returns as `connect` does.
    pub fn merge(&mut self, id: PageId, original: PageId) -> Vec<PageId> {
        let page = self.page_mut(id);
        page.status = PageStatus::Duplicate { of: original };
        let way = page.parent.map(|from| Way { from, hop: page.hop.clone() });
        way.map_or_else(Vec::new, |way| self.connect(original, way))
    }

    /// Makes the best of a page's ways its own; true if that brought it nearer. Ties are broken
    /// by what the ways are, not by which came first, so that every crawl chooses alike.
    fn choose_way(&mut self, id: PageId) -> bool {
        let page = self.page(id);
        let Some(parent) = page.parent else { return false };
        let before = (page.behind_login, page.depth);
        let mut ways = page.other_ways.clone();
        ways.push(Way { from: parent, hop: page.hop.clone() });
        ways.sort_by_cached_key(|way| {
            let Hop { steps, intents, .. } = &way.hop;
            let words: Vec<String> = steps.iter().map(|step| step.action.to_string()).collect();
            let from = self.outline(way.from).entry.lines.clone();
            (self.rank(way), intents.is_empty(), steps.len(), words, from)
        });
        ways.truncate(OTHER_WAYS + 1);
        let best = ways.remove(0);
        let rank = self.rank(&best);
        let page = self.page_mut(id);
        (page.behind_login, page.depth) = rank;
        (page.parent, page.hop, page.other_ways) = (Some(best.from), best.hop, ways);
        rank < before
    }

    /// A public way beats any behind a login; then a short one beats a long one.
    fn rank(&self, way: &Way) -> (bool, u32) {
        let from = self.page(way.from);
        (from.behind_login || way.hop.gated, from.depth + 1)
    }

    /// Whether a page is a list that a server fills.
    pub fn is_feed(&self, id: PageId) -> bool {
        let page = self.page(id);
        !matches!(page.status, PageStatus::Duplicate { .. })
            && page.snapshot.is_list()
            && is_live(&self.pages, id)
    }

    /// Whether a page is one item, or a part of one, that was found in such a list.
    pub fn is_live_item(&self, id: PageId) -> bool {
        let page = self.page(id);
        page.parent.is_some() && !page.snapshot.is_list() && is_live(&self.pages, id)
    }

    /// The way from the home page.
    pub fn route(&self, id: PageId) -> Vec<Stop> {
        let stop = |page: &Page| Stop {
            actions: page.hop.steps.iter().map(|step| step.action.clone()).collect(),
            outline: self.outlines[page.id as usize].clone(),
        };
        lineage(&self.pages, id).into_iter().map(stop).collect()
    }

    /// All that a user does to get to a page.
    pub fn steps(&self, id: PageId) -> Vec<Step> {
        lineage(&self.pages, id).iter().flat_map(|page| page.hop.steps.iter().cloned()).collect()
    }
}

/// The pages from the home page to `id`.
pub fn lineage(pages: &[Page], id: PageId) -> Vec<&Page> {
    let page = |id: PageId| pages.get(id as usize);
    let upwards = std::iter::successors(page(id), |child| page(child.parent?));
    let mut lineage: Vec<&Page> = upwards.take(pages.len()).collect();
    lineage.reverse();
    lineage
}

/// Whether a server had a part in a page, or in one on the way to it.
pub fn is_live(pages: &[Page], id: PageId) -> bool {
    lineage(pages, id).iter().any(|page| page.traffic.sent > 0)
}
