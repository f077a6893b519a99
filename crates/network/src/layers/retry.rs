//! Asks again when that is harmless, and stays away for as long as a server asks.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use hyper::StatusCode;
use hyper::header::RETRY_AFTER;
use parking_lot::Mutex;
use tokio::time::sleep;

use super::{Layer, Pace};
use crate::Trouble;
use crate::content::text_of;
use crate::findings::Ledger;
use crate::message::{Answer, Ask, Failure, Origin};
use crate::purpose::Purpose;

/// Before the second attempt and the third.
const BACK_OFFS: [Duration; 2] = [Duration::from_millis(200), Duration::from_millis(800)];
/// After a 429 that names no time.
const USUAL_PAUSE: Duration = Duration::from_secs(1);
/// No request is held for longer. It gets the server's refusal instead.
const LONGEST_WAIT: Duration = Duration::from_secs(15);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);
const MAX_HOPELESS: usize = 4096;

pub(crate) struct Retry {
    next: Arc<Pace>,
    ledger: Arc<Ledger>,
    /// Until when each server is left alone, and the status with which it asked for that.
    pauses: Mutex<HashMap<Origin, (Instant, StatusCode)>>,
    /// Servers, and paths on them, for which asking again did not help. Each gets one attempt
    /// until it has answered.
    hopeless: Mutex<HashSet<(Origin, Option<String>)>>,
}

impl Retry {
    pub fn new(next: Arc<Pace>, ledger: Arc<Ledger>) -> Self {
        Self { next, ledger, pauses: Mutex::default(), hopeless: Mutex::default() }
    }

    /// Waits out the server's pause, or gives the answer to make do with.
    async fn await_pause(&self, server: &Origin, deadline: Instant) -> Option<Answer> {
        loop {
            let (until, status) = self.pauses.lock().get(server).copied()?;
            let left = until.checked_duration_since(Instant::now())?;
            if until > deadline {
                let mut answer = Answer::empty(status);
                answer.head.headers.insert(RETRY_AFTER, (left.as_secs() + 1).into());
                return Some(answer);
            }
            sleep(left).await;
        }
    }

    fn note_pause(&self, server: &Origin, answer: &Answer) -> Option<Instant> {
        let stated = || retry_after(text_of(&answer.head.headers, RETRY_AFTER));
        let pause = match answer.head.status {
            StatusCode::TOO_MANY_REQUESTS => stated().unwrap_or(USUAL_PAUSE),
            StatusCode::SERVICE_UNAVAILABLE => stated()?,
            _ => return None,
        };
        let (mut pauses, now) = (self.pauses.lock(), Instant::now());
        pauses.retain(|_, (until, _)| *until > now);
        let (until, _) = pauses.entry(server.clone()).or_insert((now, answer.head.status));
        *until = (*until).max(now + pause.min(LONGEST_PAUSE));
        Some(*until)
    }
}

#[async_trait::async_trait]
impl Layer for Retry {
    async fn answer(&self, ask: &Ask) -> Result<Answer, Failure> {
        let (server, deadline) = (ask.route.server(), Instant::now() + LONGEST_WAIT);
        let whole = (server.clone(), None);
        let path = (server.clone(), Some(ask.head.uri.path().chars().take(200).collect()));
        let is_hopeless = [&whole, &path].iter().any(|it| self.hopeless.lock().contains(it));
        let mut back_offs = BACK_OFFS.iter().filter(|_| !is_hopeless);
        let mut overcome = None;
        loop {
            if let Some(refusal) = self.await_pause(server, deadline).await {
                return Ok(refusal);
            }
            let outcome = self.next.answer(ask).await;
            let paused = outcome.as_ref().ok().and_then(|answer| self.note_pause(server, answer));
            let Some(fault) = passing_fault(ask, &outcome) else {
                if outcome.as_ref().is_ok_and(|answer| !answer.head.status.is_server_error()) {
                    let mut hopeless = self.hopeless.lock();
                    hopeless.remove(&whole);
                    hopeless.remove(&path);
                    if let Some(fault) = overcome.as_deref() {
                        self.ledger.note(&ask.route.origin.host, Trouble::Flaky, fault);
                    }
                }
                return outcome;
            };
            let has_time = paused.unwrap_or_else(Instant::now) < deadline;
            let Some(back_off) = back_offs.next().filter(|_| has_time) else {
                let mut hopeless = self.hopeless.lock();
                if hopeless.len() < MAX_HOPELESS {
                    let is_down = outcome.as_ref().is_err_and(|failure| !failure.was_sent);
                    hopeless.insert(if is_down { whole } else { path });
                }
                return outcome;
            };
            overcome = Some(fault);
            sleep(*back_off).await;
        }
    }
}

/// What went wrong, if it may pass and repeating the request can do no harm.
fn passing_fault(ask: &Ask, outcome: &Result<Answer, Failure>) -> Option<String> {
    let is_safe = matches!(ask.purpose, Purpose::Read | Purpose::SignIn);
    match outcome {
        Ok(Answer { head, .. }) => match head.status.as_u16() {
            429 => true,
            408 | 500 | 502..=504 | 520..=524 => is_safe,
            _ => false,
        }
        .then(|| head.status.to_string()),
        Err(failure) => (failure.trouble == Trouble::Unreachable && (is_safe || !failure.was_sent))
            .then(|| failure.detail.clone()),
    }
}

/// In seconds, or as a date.
fn retry_after(value: &str) -> Option<Duration> {
    value.trim().parse().ok().map(Duration::from_secs).or_else(|| {
        let date = httpdate::parse_http_date(value).ok()?;
        Some(date.duration_since(SystemTime::now()).unwrap_or_default())
    })
}
