//! Notices an app that stops waiting for an answer, which drops the future that was to give it.

use std::time::{Duration, Instant};

/// An app that hangs up sooner has lost interest. One that does so later has lost patience.
const GIVING_UP: Duration = Duration::from_secs(5);

/// Awaits `work`, and calls `otherwise` if it is dropped after a long wait.
pub(crate) async fn unless_given_up<T>(work: impl Future<Output = T>, otherwise: impl Fn()) -> T {
    let mut wait = Wait { since: Some(Instant::now()), otherwise };
    let outcome = work.await;
    wait.since.take();
    outcome
}

struct Wait<F: Fn()> {
    since: Option<Instant>,
    otherwise: F,
}

impl<F: Fn()> Drop for Wait<F> {
    fn drop(&mut self) {
        if self.since.is_some_and(|since| since.elapsed() >= GIVING_UP) {
            (self.otherwise)();
        }
    }
}
