//! Spacing out the requests to each host.

use std::collections::HashMap;
use std::fmt::Debug;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

/// Hands out turns to send a request. Networks that share them share one rate limit.
pub trait Turns: Debug + Send + Sync {
    /// Takes the next turn at `host`, and says how long to wait for it. The turn after it comes
    /// `interval` later.
    fn reserve(&self, host: &str, interval: Duration) -> Duration;
}

/// When each host may be sent its next request, by one network.
#[derive(Debug, Default)]
pub(crate) struct OwnTurns(Mutex<HashMap<String, Instant>>);

impl Turns for OwnTurns {
    fn reserve(&self, host: &str, interval: Duration) -> Duration {
        let (mut turns, now) = (self.0.lock(), Instant::now());
        turns.retain(|_, next| *next > now);
        let next = turns.entry(host.to_owned()).or_insert(now);
        let wait = *next - now;
        *next += interval;
        wait
    }
}
