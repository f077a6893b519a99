//! Notes what went wrong for good, for the summary and the report.

use std::sync::Arc;

use super::Layer;
use crate::Trouble;
use crate::findings::Ledger;
use crate::impatience::unless_given_up;
use crate::message::{Answer, Ask, Failure};
use crate::purpose::Purpose;

pub(crate) struct Witness {
    pub next: Arc<dyn Layer>,
    pub ledger: Arc<Ledger>,
}

#[async_trait::async_trait]
impl Layer for Witness {
    async fn answer(&self, ask: &Ask) -> Result<Answer, Failure> {
        let too_slow = || self.note(ask, Trouble::Unreachable, "the app gave up waiting");
        let outcome = unless_given_up(self.next.answer(ask), too_slow).await;
        match &outcome {
            Err(failure) => self.note(ask, failure.trouble, &failure.detail),
            Ok(Answer { head, .. }) => match head.status.as_u16() {
                401 | 403 | 407 => self.note(ask, Trouble::Denied, &head.status.to_string()),
                429 => self.note(ask, Trouble::Throttled, ""),
                408 | 500.. => self.note(ask, Trouble::ServerError, &head.status.to_string()),
                _ => {}
            },
        }
        outcome
    }
}

impl Witness {
    fn note(&self, ask: &Ask, trouble: Trouble, detail: &str) {
        let is_aside = ask.is_for_image() || ask.purpose == Purpose::Report;
        let note = if is_aside { Ledger::note } else { Ledger::note_loss };
        note(&self.ledger, &ask.route.origin.host, trouble, detail);
    }
}
