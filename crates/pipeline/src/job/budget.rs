//! The time that a command may take, and how much of it goes to crawling.

use std::time::{Duration, Instant};

/// `--total-time` and `--time-limit`.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    began: Instant,
    total: Option<Duration>,
    /// For all the crawls of a build, or for each round of `--watch`.
    crawling: Option<Duration>,
    crawled: Duration,
}

impl Budget {
    /// Begins now. Both limits are in seconds.
    pub fn new(total: Option<u64>, crawling: Option<u64>) -> Self {
        let [total, crawling] = [total, crawling].map(|limit| limit.map(Duration::from_secs));
        Self { began: Instant::now(), total, crawling, crawled: Duration::ZERO }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.began.checked_add(self.total?)
    }

    /// How long the next crawl may take. Verifying a page takes about twice as long as finding it.
    pub fn for_crawl(&self, is_verified_next: bool) -> Option<Duration> {
        let share = self.left().map(|left| if is_verified_next { left / 3 } else { left * 9 / 10 });
        let allowed = self.crawling.map(|limit| limit.saturating_sub(self.crawled));
        share.into_iter().chain(allowed).min()
    }

    /// When the links must be done, so that a third of what is left goes to templates and items.
    pub fn for_links_before_templates(&self) -> Option<Instant> {
        Some(self.deadline()? - self.left()? / 3)
    }

    pub fn note_crawl(&mut self, took: Duration) {
        self.crawled += took;
    }

    pub fn begin_round(&mut self) {
        self.crawled = Duration::ZERO;
    }

    /// Whether `--total-time` leaves enough to crawl and verify once more, after `overhead`.
    pub fn allows_more(&self, overhead: Duration) -> bool {
        let is_enough = |(left, total)| left > total / 10 + overhead;
        self.left().zip(self.total).is_some_and(is_enough)
            && self.crawling.is_none_or(|limit| self.crawled < limit)
    }

    fn left(&self) -> Option<Duration> {
        Some(self.deadline()?.saturating_duration_since(Instant::now()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_limit_holds_for_all_the_crawls_of_a_build_together() {
        let mut budget = Budget::new(Some(3_000_000), Some(100));
        budget.note_crawl(Duration::from_secs(60));
        assert_eq!(budget.for_crawl(true), Some(Duration::from_secs(40)));
        assert!(budget.allows_more(Duration::ZERO));
        assert!(!budget.allows_more(Duration::from_secs(2_700_000)));
        budget.note_crawl(Duration::from_secs(41));
        assert!(!budget.allows_more(Duration::ZERO));
    }

    #[test]
    fn a_total_time_beyond_the_calendar_is_none() {
        let budget = Budget::new(Some(u64::MAX), None);
        assert_eq!((budget.deadline(), budget.for_crawl(true)), (None, None));
    }
}
