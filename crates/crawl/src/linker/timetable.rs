//! Shares the time before a deadline among the linker's stages.
//!
//! A link is of use only once it has passed them all, so no stage may take all that is left.

use std::time::{Duration, Instant};

use crate::dispatch::Slot;

/// What storing and publishing a page takes, with room to spare.
const PUBLISHING: Duration = Duration::from_millis(3);

pub struct Timetable {
    began: Instant,
    /// Already earlier by the time for publishing.
    deadline: Option<Instant>,
    /// The longest that packaging has taken. The last build has yet to be made.
    packaging: Duration,
}

impl Timetable {
    pub fn new(deadline: Option<Instant>, pages: usize) -> Self {
        let (began, publishing) = (Instant::now(), PUBLISHING * pages as u32);
        let deadline = deadline.map(|end| end.checked_sub(publishing).unwrap_or(began));
        Self { began, deadline, packaging: Duration::ZERO }
    }

    pub fn note_packaging(&mut self, took: Duration) {
        self.packaging = self.packaging.max(took);
    }

    pub fn is_limited(&self) -> bool {
        self.deadline.is_some()
    }

    /// For a stage that may begin tasks for one `parts`th of the time left, and wait as long again.
    pub fn slot(&self, parts: u32) -> Option<Slot> {
        let (now, left) = (Instant::now(), self.left()?);
        Some(Slot { closes: now + left / parts, ends: now + left.min(left * 2 / parts) })
    }

    /// Whether links that have landed must be finished now, and not wait for the others.
    pub fn is_pressing(&self) -> bool {
        self.left().is_some_and(|left| left < 2 * self.began.elapsed())
    }

    /// Whether a build could no longer be made and tried.
    pub fn is_over(&self) -> bool {
        self.left().is_some_and(|left| left <= self.packaging)
    }

    fn left(&self) -> Option<Duration> {
        Some(self.deadline?.saturating_duration_since(Instant::now() + self.packaging * 3 / 2))
    }
}
