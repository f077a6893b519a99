//! Keeps to the rate limit of each server.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::task::spawn_blocking;
use tokio::time::sleep;

use super::{Layer, Upstream};
use crate::findings::Ledger;
use crate::message::{Answer, Ask, Failure, Route};
use crate::turns::OwnTurns;
use crate::{Error, Settings, Turns};

pub(crate) struct Pace {
    next: Upstream,
    interval: Duration,
    pub turns: Mutex<Arc<dyn Turns>>,
    ledger: Arc<Ledger>,
}

impl Pace {
    pub fn new(settings: &Settings, next: Upstream, ledger: Arc<Ledger>) -> Result<Self, Error> {
        let rate = settings.requests_per_second;
        if rate.is_nan() || rate < 0.01 {
            return Err(Error::Rate(rate));
        }
        let turns: Mutex<Arc<dyn Turns>> = Mutex::new(Arc::new(OwnTurns::default()));
        Ok(Self { next, interval: Duration::from_secs_f64(rate.recip()), turns, ledger })
    }

    pub async fn await_turn(&self, route: &Route) {
        let (turns, interval) = (self.turns.lock().clone(), self.interval);
        let host = route.server().host.clone();
        // Shared turns are kept in a database.
        let wait = spawn_blocking(move || turns.reserve(&host, interval)).await;
        sleep(wait.unwrap_or(interval)).await;
        self.ledger.update(&route.origin.host, |findings| findings.sent += 1);
    }
}

#[async_trait::async_trait]
impl Layer for Pace {
    async fn answer(&self, ask: &Ask) -> Result<Answer, Failure> {
        self.await_turn(&ask.route).await;
        self.next.answer(ask).await
    }
}
