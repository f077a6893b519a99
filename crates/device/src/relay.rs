//! The [`Device`] that any connection to the agent makes.

use droidlink_model::{Action, Bounds, Step};

use crate::protocol::Request;
use crate::{Circumstances, Device, Error, Image, Outcome, Start};

/// Carries requests to the agent, and stands in for it when the app's process has died. That is
/// all that a back end needs to be a [`Device`].
pub trait Relay: Send {
    /// As [`Device::name`].
    fn description(&self) -> String;

    /// Whether it has carried a start. Until then, the app's data may be its last user's.
    fn has_started(&self) -> bool;

    /// Where it keeps the circumstances of the next fresh start, if it can change them.
    fn circumstances(&mut self) -> Option<&mut Circumstances> {
        None
    }

    /// Carries a request that is answered by an outcome.
    fn outcome(&mut self, request: &Request) -> Result<Outcome, Error>;

    /// Carries a request that is answered by an image.
    fn image(&mut self, request: &Request) -> Result<Image, Error>;
}

impl<R: Relay> Device for R {
    fn name(&self) -> String {
        self.description()
    }

    fn arrange(&mut self, wanted: &Circumstances) -> bool {
        self.circumstances().map(|held| held.clone_from(wanted)).is_some() || wanted.are_usual()
    }

    fn start(&mut self, start: Start, url: Option<&str>) -> Result<Outcome, Error> {
        let start = if self.has_started() { start } else { Start::Fresh };
        let circumstances =
            self.circumstances().filter(|it| start == Start::Fresh && !it.are_usual()).cloned();
        self.outcome(&Request::Start { start, url: url.map(str::to_owned), circumstances })
    }

    fn perform(&mut self, action: &Action) -> Result<Outcome, Error> {
        started(self)?.outcome(&Request::Perform { action: action.clone() })
    }

    fn follow(&mut self, steps: &[Step]) -> Result<Outcome, Error> {
        started(self)?.outcome(&Request::Follow { steps: steps.to_vec() })
    }

    fn wait(&mut self, millis: u64) -> Result<Outcome, Error> {
        started(self)?.outcome(&Request::Wait { millis })
    }

    fn screenshot(&mut self) -> Result<Image, Error> {
        started(self)?.image(&Request::Screenshot)
    }

    fn figure(&mut self, bounds: Bounds) -> Result<Option<Image>, Error> {
        let image = started(self)?.image(&Request::Figure { bounds })?;
        Ok(Some(image).filter(|image| image.width > 1))
    }

    fn icon(&mut self) -> Result<Image, Error> {
        started(self)?.image(&Request::Icon)
    }
}

fn started<R: Relay>(relay: &mut R) -> Result<&mut R, Error> {
    if !relay.has_started() {
        relay.start(Start::Fresh, None)?;
    }
    Ok(relay)
}
