//! Carries out tasks on a device. Nothing here decides what to do next.

mod arrival;
mod context;
mod cuttings;
mod effect;
mod exemplar;
mod home;
mod probe;
mod recipe;
mod relaunch;
mod revision;
mod session;
mod shorten;
mod task;
mod users;
mod values;
mod verify;
mod visit;

use std::sync::Arc;

use droidlink_device::{Device, Error as DeviceError, Image, Outcome, Start};

pub(crate) use self::context::{Context, Introduction, beneath};
pub(crate) use self::cuttings::Cutting;
pub(crate) use self::effect::{Effect, Outline, may_filter};
pub(crate) use self::exemplar::Exemplar;
pub(crate) use self::probe::{Awaited, Entry, Probe, Probed};
pub(crate) use self::recipe::{Detour, Recipe, Trail};
pub(crate) use self::relaunch::Relaunch;
pub(crate) use self::revision::Revision;
use self::session::Session;
pub(crate) use self::shorten::{Shortened, Shortening};
pub use self::task::{Answer, Task};
pub(crate) use self::task::{Finding, Work};
pub(crate) use self::users::{Experience, User, UserKind};
pub(crate) use self::values::carries_copy;
pub(crate) use self::verify::{Audit, Strictness, Verdict, Verification};
pub(crate) use self::visit::{Attempt, Stop, Trial, Visit, Visited};
use crate::{Error, Rules, Secrets};

/// Gives workers their devices.
pub trait Devices: Send + Sync {
    /// A device on which the build with this digest is installed.
    fn open(&self, build: &str) -> Result<Box<dyn Device>, DeviceError>;
}

/// Runs tasks, one at a time, and keeps its device where the last one left it.
pub struct Worker {
    devices: Arc<dyn Devices>,
    secrets: Secrets,
    session: Option<Session>,
}

impl Worker {
    /// A worker that has no device yet.
    pub fn new(devices: Arc<dyn Devices>, secrets: Secrets) -> Self {
        Self { devices, secrets, session: None }
    }

    /// Does a task. Once `unwanted` turns true it stops early, with an incomplete answer.
    pub fn run(&mut self, task: &Task, unwanted: &dyn Fn() -> bool) -> Result<Answer, Error> {
        // The old device goes first, so that its process can serve the new one.
        let mut session = match self.session.take().filter(|old| old.build() == task.build()) {
            Some(session) => session,
            None => Session::new(self.devices.open(task.build())?, self.secrets.clone()),
        };
        session.context = task.context.clone();
        let finding = match &task.work {
            Work::FindHome => home::find(&mut session).map(|home| Finding::Home(home.into())),
            Work::WarmUp => session.warm_up().map(|()| Finding::Warm),
            Work::Visit(visit) => {
                visit.run(&mut session, unwanted).map(|visited| Finding::Visited(visited.into()))
            }
            Work::Relaunch(relaunch) => relaunch.run(&mut session).map(Finding::Resumes),
            Work::Shorten(shortening) => shortening
                .run(&mut session, unwanted)
                .map(|result| Finding::Shortened(result.into())),
            Work::Verify(verification) => {
                verification.run(&mut session).map(|verdict| Finding::Verdict(verdict.into()))
            }
            Work::Audit(audit) => audit.run(&mut session).map(Finding::Experience),
            Work::Probe(probe) => probe.run(&mut session).map(|it| Finding::Probed(it.into())),
        };
        match finding {
            Ok(finding) => {
                self.session = Some(session);
                Ok(Answer(finding))
            }
            // One screen that the agent cannot read must not end the crawl.
            Err(DeviceError::Protocol(problem)) => Ok(Answer::set_aside(format!(
                "DroidLink's agent failed: {}",
                self.secrets.hide(problem)
            ))),
            Err(error) => Err(error.into()),
        }
    }
}

/// Opens `url` on a fresh install and passes an introduction as a user would, since the link
/// waits behind it. Gives the device back, with what came of it.
pub fn open_past_gates(
    device: Box<dyn Device>,
    url: Option<&str>,
    rules: Rules,
    secrets: Secrets,
) -> Result<(Box<dyn Device>, Outcome), DeviceError> {
    let mut session = Session::new(device, secrets);
    session.context = Arc::new(Context { rules, ..Context::default() });
    let introduction = home::find(&mut session)?.introduction;
    Arc::make_mut(&mut session.context).introduction = introduction;
    let event = session.start(Start::Fresh, url)?;
    let snapshot = session.screen().cloned();
    let outcome =
        Outcome { snapshot, fault: event.fault, missed: event.missed, ..Outcome::default() };
    Ok((session.into_device(), outcome))
}

/// An image as a PNG file, compressed for speed.
pub fn encode_png(image: &Image) -> Vec<u8> {
    let (rgba, _) = image.rgba.as_chunks::<4>();
    let is_opaque = rgba.iter().all(|pixel| pixel[3] == u8::MAX);
    let rgb: Option<Vec<[u8; 3]>> =
        is_opaque.then(|| rgba.iter().map(|&[r, g, b, _]| [r, g, b]).collect());
    let pixels = rgb.as_ref().map_or(&image.rgba[..], |rgb| rgb.as_flattened());
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, image.width, image.height);
    encoder.set_color(if is_opaque { png::ColorType::Rgb } else { png::ColorType::Rgba });
    encoder.set_compression(png::Compression::Fast);
    (encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels)))
        .expect("the protocol checks an image's size");
    file
}
