//! Whoever follows the work.

use droidlink_crawl::Progress;

/// Hears how the work goes, from any thread. What it hears may hold an app's text.
pub trait Observer: Send + Sync {
    fn progress(&self, progress: Progress);

    /// A stage whose length is not known.
    fn status(&self, stage: &str);

    fn warn(&self, message: &str);
}
