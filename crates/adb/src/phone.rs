//! The device that a phone or an emulator is. The agent dies with each process of the app, so
//! new processes and fresh data are made here, and all else is the agent's work.

use std::sync::Arc;
use std::time::Duration;

use droidlink_device::protocol::Request;
use droidlink_device::{Error, Image, Outcome, Relay, Start};

use crate::berth::{Berth, Berths};
use crate::claim::Claim;
use crate::installation::Installation;
use crate::process::{Agent, Process};
use crate::{Handset, Result};

/// Longer than the agent waits for a hang, or takes to scroll through a long list.
const REQUEST_TIME: Duration = Duration::from_secs(600);

/// A device with one build on it, on loan from a [`crate::Rack`].
pub struct Phone {
    running: Option<(Agent, Process)>,
    /// Taken only on drop.
    berth: Option<Berth>,
    home: Arc<Berths>,
    has_started: bool,
    /// The activity of the last snapshot.
    activity: Option<String>,
}

/// An answer, or the end of the app's process.
type Answer<T> = Result<T, Box<Outcome>>;

impl Phone {
    /// `berth` has an installation.
    pub(crate) fn new(berth: Berth, home: Arc<Berths>) -> Self {
        Self { running: None, berth: Some(berth), home, has_started: false, activity: None }
    }

    fn handset(&self) -> &Handset {
        &self.berth.as_ref().expect("a phone has its berth until it is dropped").claim.handset
    }

    fn installed(&mut self) -> (&mut Claim, &mut Installation) {
        let berth = self.berth.as_mut().expect("a phone has its berth until it is dropped");
        (&mut berth.claim, berth.installation.as_mut().expect("a lent berth has its build"))
    }

    /// Asks the agent, in a new process if there is none.
    fn ask<T>(
        &mut self,
        extra_time: Duration,
        exchange: impl FnOnce(&mut Agent) -> Result<T, Error>,
    ) -> Result<Answer<T>, Error> {
        let (agent, process) = match self.running.take() {
            Some((agent, process)) => (Some(agent), process),
            None => {
                let (claim, installation) = self.installed();
                let mut process = Process::start(&claim.handset, &installation.package)?;
                (process.connect(), process)
            }
        };
        if let Some(mut agent) = agent {
            let limited = agent.stream().limit(REQUEST_TIME.saturating_add(extra_time));
            let answer = limited.map_err(Error::from).and_then(|()| exchange(&mut agent));
            if !matches!(answer, Err(Error::Connection(_))) {
                self.running = Some((agent, process));
                return answer.map(Ok).map_err(|error| match error {
                    Error::Unavailable(problem) => self.handset().problem(problem).into(),
                    other => other,
                });
            }
        }
        Ok(Err(process.explain()?.into()))
    }
}

impl Relay for Phone {
    fn description(&self) -> String {
        self.handset().name().to_owned()
    }

    fn has_started(&self) -> bool {
        self.has_started
    }

    fn outcome(&mut self, request: &Request) -> Result<Outcome, Error> {
        if request.starts_a_process() {
            (self.running, self.activity) = (None, None);
        }
        if let Request::Start { start: Start::Fresh, .. } = request {
            let (claim, installation) = self.installed();
            installation.clear(claim)?;
        }
        self.has_started = true;
        let waiting = if let Request::Wait { millis } = request { *millis } else { 0 };
        let answer = self.ask(Duration::from_millis(waiting), |agent| agent.outcome(request))?;
        let mut outcome = answer.unwrap_or_else(|end| *end);
        if let Some(fault) = &mut outcome.fault {
            fault.activity = fault.activity.take().or(self.activity.take());
        }
        self.activity = outcome.snapshot.as_ref().map(|it| it.screen.activity.clone());
        Ok(outcome)
    }

    fn image(&mut self, request: &Request) -> Result<Image, Error> {
        self.ask(Duration::ZERO, |agent| agent.image(request))?.map_err(|end| {
            Error::Protocol(format!("cannot draw: {}", end.fault.unwrap_or_default().message))
        })
    }
}

impl Drop for Phone {
    fn drop(&mut self) {
        self.running = None;
        self.home.lock().extend(self.berth.take());
    }
}
