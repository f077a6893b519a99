//! Decides which pages to visit again while watching an app.

use std::collections::{HashMap, HashSet};

use droidlink_model::{Page, PageId, PageStatus};

/// In rounds. Lists are where new pages appear, so they are never left as long as other pages.
const LONGEST_FOR_LISTS: u64 = 8;
const LONGEST_FOR_OTHERS: u64 = 64;
const FIRST_FOR_OTHERS: u64 = 8;

/// A page that changed is visited again in the next round. One that did not waits twice as long.
#[derive(Debug, Default)]
pub struct Refresher {
    round: u64,
    pages: HashMap<PageId, Turn>,
}

#[derive(Debug)]
struct Turn {
    round: u64,
    interval: u64,
    longest: u64,
}

impl Refresher {
    /// Starts a round, and names its pages.
    pub(super) fn due(&mut self, pages: &[Page]) -> Vec<PageId> {
        self.round += 1;
        let is_due = |page: &&Page| {
            let turn = self.pages.entry(page.id).or_insert_with(|| {
                if page.snapshot.texts.iter().any(|text| text.in_list) || page.parent.is_none() {
                    Turn { round: self.round, interval: 1, longest: LONGEST_FOR_LISTS }
                } else {
                    // Spread out, so that no round visits them all.
                    let round = self.round + u64::from(page.id) % FIRST_FOR_OTHERS;
                    Turn { round, interval: FIRST_FOR_OTHERS, longest: LONGEST_FOR_OTHERS }
                }
            });
            turn.round <= self.round && !matches!(page.status, PageStatus::Duplicate { .. })
        };
        pages.iter().filter(is_due).map(|page| page.id).collect()
    }

    pub(super) fn visited(&mut self, pages: &[PageId], changed: &HashSet<PageId>) {
        for page in pages {
            let Some(turn) = self.pages.get_mut(page) else { continue };
            turn.interval =
                if changed.contains(page) { 1 } else { turn.longest.min(turn.interval * 2) };
            turn.round = self.round + turn.interval;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_that_changes_is_visited_more_often_than_one_that_does_not() {
        let pages = [0, 1].map(|id| Page { id, ..Page::default() });
        let (mut refresher, mut visits) = (Refresher::default(), [0, 0]);
        for _ in 0..32 {
            let due = refresher.due(&pages);
            due.iter().for_each(|page| visits[*page as usize] += 1);
            refresher.visited(&due, &HashSet::from([0]));
        }
        assert_eq!(visits, [32, 6]);
    }
}
