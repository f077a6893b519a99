//! Which page of a new crawl inherits a published URL.

use std::collections::HashMap;

use crate::identity::{ids, values};
use crate::{Action, Content, Gallery, Intent, Latitude, Link, PageKind, Sight, Step};

/// The published links, as pages of a new crawl lay claim to them.
pub struct Succession<'a> {
    links: &'a [Link],
    gallery: Gallery,
    by_content: HashMap<&'a Content, Vec<usize>>,
}

impl<'a> Succession<'a> {
    /// Takes every link that was ever published.
    pub fn new(links: &'a [Link]) -> Self {
        let mut by_content: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, link) in links.iter().enumerate() {
            by_content.entry(&link.proof.landing.content).or_default().push(index);
        }
        Self { links, gallery: Gallery::of_links(links), by_content }
    }

    /// How many links there are.
    pub fn count(&self) -> usize {
        self.links.len()
    }

    /// The links whose pages showed just this. Several pages can share one screen.
    pub fn showing(&self, content: &Content) -> impl Iterator<Item = &'a Link> {
        self.by_content.get(content).into_iter().flatten().map(|&index| &self.links[index])
    }

    /// The links whose pages are an earlier state of `page`, which shows `sight` and was found by
    /// `found_by` with `intents`. Each must pass for the other, and for no third page. An equal
    /// title is no such evidence, nor is an equal path.
    pub fn forerunners(
        &self,
        (gallery, page): (&Gallery, usize),
        sight: &Sight,
        (found_by, intents): (&[Step], &[Intent]),
    ) -> Vec<&'a Link> {
        let portrait = gallery.portrait(page);
        if portrait.kind == PageKind::Home {
            return self.links.iter().filter(|link| link.found_by.is_empty()).collect();
        }
        let identity = gallery.identity(page);
        let is_same = |&old: &usize| {
            let link = &self.links[old];
            let (ids, then) = (ids(&link.steps), Sight::remembered(link));
            let has_ids = |intent| ids.is_subset(&values(intent));
            let by_id =
                !ids.is_empty() && !self.gallery.is_alone(old) && intents.iter().any(has_ids);
            let latitude = if by_id { Latitude::Used } else { Latitude::Slight };
            // A link of the first release does not know that its page is a list.
            let is_unversed = link.proof.portrait.is_none() && portrait.lists;
            // Only the way to it tells a feed with a common frame from the others.
            let is_faceless = portrait.is_feed() && !gallery.has_own_frame(page);
            let other_ids = |intent| {
                let theirs = values(intent);
                !ids.is_empty() && !theirs.is_empty() && ids.is_disjoint(&theirs)
            };
            !link.found_by.is_empty()
                && (by_id || !intents.iter().any(other_ids))
                && (!is_faceless || is_same_way(&link.found_by, found_by))
                && identity.admits_anywhere(&then, latitude)
                && gallery.rival(page, &then, latitude).is_none()
                && (is_unversed
                    || self.gallery.identity(old).admits_anywhere(sight, latitude)
                        && self.gallery.rival(old, sight, latitude).is_none())
        };
        let mut suspects = self.gallery.resembling(sight);
        if portrait.lists {
            let same_way = |&old: &usize| is_same_way(&self.links[old].found_by, found_by);
            suspects.extend((0..self.links.len()).filter(same_way));
        }
        suspects.into_iter().filter(is_same).map(|old| &self.links[old]).collect()
    }
}

/// Whether two paths use the same controls, each by its name.
fn is_same_way(a: &[Step], b: &[Step]) -> bool {
    let counts = |action: &Action| {
        let by_position = |text: &String| text.starts_with("@position/");
        action.target().is_some_and(|target| target.row.iter().any(by_position))
    };
    a.len() == b.len()
        && a.iter()
            .zip(b)
            .all(|(a, b)| a.action.essence() == b.action.essence() && !counts(&a.action))
}
