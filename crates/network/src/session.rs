//! What has happened on a line, in one process of the app.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::install_id::InstallId;
use crate::unlist::Unlisted;

/// What the app's requests came to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Requests to allowed hosts, whether or not the cache answered them.
    pub requests: u32,
    /// Those that were refused, unanswered or answered with an error, unless they were for images.
    pub failed: u32,
    /// Those that may have changed something on a server.
    pub writes: u32,
}

/// One process of the app. Its connections keep it, so their end is not blamed on the next.
#[derive(Default)]
pub(crate) struct Session {
    pub counts: Mutex<Counts>,
    pub unlisted: Arc<Unlisted>,
    pub doubts: Arc<Mutex<Doubts>>,
    pub install_id: OnceLock<InstallId>,
}

/// Signs that the app refuses our certificate.
#[derive(Default)]
pub(crate) struct Doubts {
    /// Hosts on which the app has hung up once, right after the handshake.
    pub hosts: HashSet<String>,
    pub is_worth_repeating: bool,
    /// Each handshake whose fate is open holds a clone.
    pub undecided: Arc<()>,
}

impl Session {
    pub fn count_request(&self) {
        let mut counts = self.counts.lock();
        counts.requests = counts.requests.saturating_add(1);
    }

    pub fn count_write(&self) {
        let mut counts = self.counts.lock();
        counts.writes = counts.writes.saturating_add(1);
    }

    pub fn count_failure(&self) {
        let mut counts = self.counts.lock();
        counts.failed = counts.failed.saturating_add(1);
    }
}
