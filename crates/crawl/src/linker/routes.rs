//! The trails to pages. An app that restores what was last seen can show the crawl a short way
//! that a fresh install lacks, so a page may be given another, and those behind it then follow.

use std::collections::HashMap;

use droidlink_model::{Page, PageId, Step, Way};

use crate::crawler::lineage;
use crate::worker::Trail;

pub struct Routes<'a> {
    pages: &'a [Page],
    /// The pages that have left the crawl's best way.
    rerouted: HashMap<PageId, Trail>,
    /// The steps of the trails that each of those has given up.
    abandoned: HashMap<PageId, Vec<Vec<Step>>>,
}

impl<'a> Routes<'a> {
    pub fn new(pages: &'a [Page]) -> Self {
        Self { pages, rerouted: HashMap::new(), abandoned: HashMap::new() }
    }

    pub fn trail_to(&self, id: PageId) -> Trail {
        let mut trail = Trail::default();
        for page in lineage(self.pages, id) {
            match (self.rerouted.get(&page.id), page.parent) {
                (Some(own), _) => trail = own.clone(),
                (None, Some(_)) => trail.push(&page.hop, &page.snapshot),
                (None, None) => trail = Trail::at(&page.snapshot),
            }
        }
        trail
    }

    /// A trail to `page` other than `current`, and than those that it has given up.
    pub fn alternative(&self, page: &Page, current: &Trail) -> Option<Trail> {
        let best = page.parent.map(|from| Way { from, hop: page.hop.clone() });
        let is_usable = |way: &&Way| {
            let lineage = lineage(self.pages, way.from);
            let is_private = !page.behind_login
                && (way.hop.gated || lineage.iter().any(|page| page.behind_login));
            !is_private && lineage.iter().all(|ancestor| ancestor.id != page.id)
        };
        let mut trails = best.iter().chain(&page.other_ways).filter(is_usable).map(|way| {
            let mut trail = self.trail_to(way.from);
            trail.push(&way.hop, &page.snapshot);
            trail
        });
        let abandoned = self.abandoned(page.id);
        let is_new = |steps: Vec<Step>| steps != current.steps() && !abandoned.contains(&steps);
        trails.find(|trail| is_new(trail.steps()))
    }

    /// The steps of the trails that a page has given up.
    pub fn abandoned(&self, id: PageId) -> &[Vec<Step>] {
        self.abandoned.get(&id).map_or(&[], Vec::as_slice)
    }

    /// Takes up an earlier run's choice of a page's trail.
    pub fn restore(&mut self, id: PageId, trail: &Trail, abandoned: Vec<Vec<Step>>) {
        if !abandoned.is_empty() {
            self.abandoned.insert(id, abandoned);
            self.rerouted.insert(id, trail.clone());
        }
    }

    /// Gives up `current` for an alternative, if there is one.
    pub fn reroute(&mut self, page: &Page, current: &Trail) -> Option<Trail> {
        let trail = self.alternative(page, current)?;
        self.abandoned.entry(page.id).or_default().push(current.steps());
        self.rerouted.insert(page.id, trail.clone());
        Some(trail)
    }
}
