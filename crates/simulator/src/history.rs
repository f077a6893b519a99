//! The requests that have brought a phone to where it is, so that they can be made again.

use droidlink_device::Start;
use droidlink_device::protocol::Request;

/// More would take too long to repeat.
const MAX_REQUESTS: usize = 100;

/// Empty, or beginning with the start of a process: a fresh one, if that was not too long ago.
#[derive(Default)]
pub(crate) struct History(Vec<Request>);

impl History {
    pub fn push(&mut self, request: &Request) {
        if matches!(request, Request::Start { start: Start::Fresh, .. }) {
            self.0.clear();
        } else if self.0.len() == MAX_REQUESTS {
            let last_start = self.0.iter().rposition(Request::starts_a_process);
            self.0.drain(..last_start.filter(|&index| index > 0).unwrap_or(MAX_REQUESTS));
        }
        if !self.0.is_empty() || request.starts_a_process() {
            self.0.push(request.clone());
        }
    }

    pub fn requests(&self) -> Vec<Request> {
        self.0.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_history_begins_at_a_later_start_or_is_given_up() {
        let start = |start| Request::Start { start, url: None, circumstances: None };
        let mut history = History::default();
        let mut go_on = |first: Request, waits| {
            history.push(&first);
            (0..waits).for_each(|_| history.push(&Request::Wait { millis: 1 }));
            (history.0.first().cloned(), history.0.len())
        };
        assert_eq!(go_on(start(Start::Fresh), 60), (Some(start(Start::Fresh)), 61));
        assert_eq!(go_on(start(Start::Cold), 60), (Some(start(Start::Cold)), 61));
        assert_eq!(go_on(start(Start::Warm), 60), (None, 0));
        assert_eq!(go_on(start(Start::Cold), 1), (Some(start(Start::Cold)), 2));
    }
}
