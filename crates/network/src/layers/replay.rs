//! Answers from a recording, in place of every server.

use std::sync::Arc;

use parking_lot::Mutex;

use super::Layer;
use crate::har::{Redactor, Request};
use crate::message::{Answer, Ask, Failure};
use crate::{Recording, Trouble};

pub(crate) struct Replay {
    recording: Arc<Recording>,
    redactor: Mutex<Redactor>,
}

impl Replay {
    pub fn new(recording: Arc<Recording>, secrets: &[String]) -> Self {
        Self { recording, redactor: Mutex::new(Redactor::new(secrets)) }
    }
}

#[async_trait::async_trait]
impl Layer for Replay {
    async fn answer(&self, ask: &Ask) -> Result<Answer, Failure> {
        let sent = Request::of(ask);
        let (mut hidden, mut by_name) = (sent.clone(), sent.clone());
        self.redactor.lock().hide_request(&mut hidden);
        // Another program's recording is hidden by names alone.
        Redactor::hide_by_name(&mut by_name);
        let found = [&hidden, &by_name].into_iter().find_map(|it| self.recording.find(&sent, it));
        let response = found.ok_or_else(|| {
            let place = hidden.url.split('?').next().unwrap_or_default();
            let path = place.strip_prefix(&ask.route.origin.to_string()).unwrap_or(place);
            Failure::new(Trouble::NotRecorded, format!("{} {path}", hidden.method))
        })?;
        response.to_answer(ask.accepts_gzip()).map_err(|it| Failure::new(Trouble::NotRecorded, it))
    }
}
