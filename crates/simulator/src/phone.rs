//! The device that the simulator is: a JVM that is replaced whenever it dies or has grown.

use std::io::ErrorKind;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;
use std::{fs, io};

use droidlink_device::protocol::{Connection, Request};
use droidlink_device::{Circumstances, Error, Image, Outcome, Relay, Start};
use droidlink_model::{Fault, FaultKind};
use droidlink_network::Line;
use parking_lot::Mutex;
use tempfile::TempDir;

use crate::browser::Dock;
use crate::build::Build;
use crate::error::Context;
use crate::farewell::Farewell;
use crate::history::History;
use crate::jvm::{CURRENT_BUILD, Jvm, PROXY, WRITABLE};
use crate::workshop::Workshop;

/// A JVM that holds more than this is replaced at the next cold start.
const GROWN_BYTES: u64 = 1300 << 20;

/// An app may pin several hosts, and reach each only once the last has answered. The same holds
/// for native libraries that cannot run.
const MAX_REPETITIONS: usize = 6;

/// A simulated phone with one app on it.
pub struct Phone {
    idle: Idle,
    workshop: Arc<Workshop>,
    /// Taken only on drop.
    machine: Option<Machine>,
    has_started: bool,
    has_native_code: bool,
    circumstances: Circumstances,
    /// The activity of the last snapshot.
    activity: Option<String>,
    history: History,
}

/// The machines of phones that were dropped. It stands before the workshop in a struct, so that
/// their JVMs end before its folder is deleted.
pub(crate) type Idle = Arc<Mutex<Vec<Machine>>>;

/// A phone's storage, and the JVM that runs on it now.
pub(crate) struct Machine {
    link: Link,
    line: Line,
    _dock: Dock,
    folder: TempDir,
}

enum Link {
    Down,
    Booting(Jvm, UnixStream),
    Up(Jvm, Connection<UnixStream>),
}

/// Why a request has no answer.
enum Failure {
    /// The app has taken its JVM with it.
    Fault(Fault),
    /// The same, by a native library that new JVMs leave out.
    Refused(Fault),
    Worn(String),
    Device(Error),
}

impl Phone {
    pub(crate) fn new(workshop: Arc<Workshop>, idle: Idle, build: &Build) -> crate::Result<Self> {
        let spare = idle.lock().pop();
        let mut machine = spare.map_or_else(|| Machine::new(&workshop), Ok)?;
        let current = machine.folder.path().join(CURRENT_BUILD);
        fs::write(&current, &build.name).cannot("write", &current)?;
        machine.power_on(&workshop).cannot("run", &workshop.runtime.java)?;
        let (machine, circumstances) = (Some(machine), Circumstances::default());
        Ok(Self {
            idle,
            workshop,
            machine,
            has_started: false,
            has_native_code: build.has_native_code,
            circumstances,
            activity: None,
            history: History::default(),
        })
    }

    /// The memory that the phone's JVM has taken, in bytes. Only Linux tells.
    pub fn memory(&self) -> Option<u64> {
        match &self.machine.as_ref()?.link {
            Link::Down => None,
            Link::Booting(jvm, _) | Link::Up(jvm, _) => jvm.memory(),
        }
    }

    fn machine(&mut self) -> &mut Machine {
        self.machine.as_mut().expect("a phone has its machine until it is dropped")
    }

    /// A JVM that wears out is no fault of the app's, so the phone goes back over its steps in a
    /// new one.
    fn carry(
        &mut self,
        attempt: impl FnOnce(&mut Self) -> Result<Outcome, Failure>,
    ) -> Result<Outcome, Error> {
        let mut answer = attempt(self);
        if matches!(answer, Err(Failure::Worn(_))) {
            answer = self.retrace().unwrap_or(answer);
        }
        for _ in 0..MAX_REPETITIONS {
            if matches!(answer, Err(Failure::Refused(_))) {
                answer = self.retrace().unwrap_or(answer);
            }
        }
        self.workshop.check_room()?;
        let outcome = match answer {
            Ok(outcome) => outcome,
            Err(Failure::Fault(fault) | Failure::Refused(fault)) => {
                Outcome { fault: Some(fault), ..Outcome::default() }
            }
            Err(Failure::Worn(message)) => return Err(Error::Protocol(message)),
            Err(Failure::Device(error)) => return Err(error),
        };
        self.has_started = true;
        self.workshop.refusals.note_launch();
        self.activity = outcome.snapshot.as_ref().map(|it| it.screen.activity.clone());
        let counts = self.machine().line.take_counts();
        let (requests, failed_requests, writes) = (counts.requests, counts.failed, counts.writes);
        Ok(Outcome { requests, failed_requests, writes, ..outcome })
    }

    /// Makes again the requests that led here, if they are known, and gives the last answer.
    fn retrace(&mut self) -> Option<Result<Outcome, Failure>> {
        let mut answer = None;
        for request in self.history.requests() {
            // Only the last request's traffic is its outcome's.
            self.machine().line.take_counts();
            answer = Some(self.send(&request));
            if matches!(
                answer,
                Some(Err(Failure::Worn(_) | Failure::Refused(_) | Failure::Device(_)))
            ) {
                break;
            }
        }
        answer
    }

    fn send(&mut self, request: &Request) -> Result<Outcome, Failure> {
        if request.starts_a_process() && self.memory() > Some(GROWN_BYTES) {
            self.machine().link = Link::Down;
        }
        match request {
            Request::Start { start: Start::Fresh, circumstances, .. } => {
                let unlisted = circumstances.as_ref().map_or(&[][..], |it| &it.unlisted);
                self.machine().line.begin_process(Some(unlisted));
            }
            _ if request.starts_a_process() => self.machine().line.begin_process(None),
            _ => {}
        }
        self.ask(|agent| agent.outcome(request))
    }

    fn ask<T>(
        &mut self,
        exchange: impl FnOnce(&mut Connection<UnixStream>) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        let workshop = self.workshop.clone();
        let machine = self.machine();
        let (jvm, mut connection) = machine.connect(&workshop).map_err(Failure::Device)?;
        match exchange(&mut connection) {
            Err(Error::Connection(cause)) => Err(self.explain(&cause, &jvm.end())),
            answer => {
                machine.link = Link::Up(jvm, connection);
                answer.map_err(Failure::Device)
            }
        }
    }

    fn explain(&self, cause: &io::Error, output: &str) -> Failure {
        if self.workshop.options.ends_at.is_some_and(|end| Instant::now() >= end) {
            return Failure::Device(Error::Unavailable("the time is up".to_owned()));
        }
        let activity = self.activity.clone();
        Failure::Fault(match Farewell::find(output) {
            Some(Farewell::Worn { message }) => return Failure::Worn(message),
            Some(Farewell::Unresettable { message }) => {
                self.workshop.reloads.store(true, Ordering::Relaxed);
                return Failure::Worn(message);
            }
            Some(Farewell::Unavailable { message }) => {
                return Failure::Device(Error::Unavailable(message));
            }
            Some(Farewell::Hang { message, stack, activity }) => {
                Fault { kind: FaultKind::Hang, message, stack: printed(&stack), activity }
            }
            Some(Farewell::Native { library, message, loading, stack, activity: named }) => {
                let is_refused = self.workshop.refusals.consider(&library, &message, loading);
                let (stack, activity) = (printed(&stack), named.or(activity));
                let fault = Fault { kind: FaultKind::Crash, message, stack, activity };
                return if is_refused { Failure::Refused(fault) } else { Failure::Fault(fault) };
            }
            None if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
                let seconds = self.workshop.options.deadline.as_secs_f32();
                let message = format!("the app did not answer within {seconds} seconds");
                Fault { kind: FaultKind::Hang, message, stack: String::new(), activity }
            }
            None => {
                let message = "the app brought the simulator down".to_owned();
                Fault { kind: FaultKind::Exit, message, stack: output.to_owned(), activity }
            }
        })
    }
}

fn printed(stack: &[String]) -> String {
    stack.iter().map(|frame| format!("\tat {frame}\n")).collect()
}

impl Relay for Phone {
    fn description(&self) -> String {
        "the simulator (Android 15)".to_owned()
    }

    fn has_started(&self) -> bool {
        self.has_started
    }

    fn circumstances(&mut self) -> Option<&mut Circumstances> {
        Some(&mut self.circumstances)
    }

    /// An app that pins its certificate fails where the proxy first opens its TLS. The proxy then
    /// gives way, and the phone goes back over its steps, so that the page is not lost.
    fn outcome(&mut self, request: &Request) -> Result<Outcome, Error> {
        let opens_url = matches!(request, Request::Start { start: Start::Fresh, url: Some(_), .. });
        if opens_url && self.has_native_code && !self.workshop.refusals.has_launched() {
            // Else a crash of this one page would leave its library out of all the others.
            self.outcome(&Request::Start { start: Start::Fresh, url: None, circumstances: None })?;
        }
        self.history.push(request);
        let mut outcome = self.carry(|phone| phone.send(request))?;
        for _ in 0..MAX_REPETITIONS {
            if !self.machine().line.take_refusal() {
                break;
            }
            outcome = self.carry(|phone| phone.retrace().unwrap_or(Ok(outcome)))?;
        }
        self.machine().line.drop_doubts();
        Ok(outcome)
    }

    fn image(&mut self, request: &Request) -> Result<Image, Error> {
        self.ask(|agent| agent.image(request)).map_err(|failure| match failure {
            Failure::Fault(Fault { message, .. })
            | Failure::Refused(Fault { message, .. })
            | Failure::Worn(message) => Error::Protocol(format!("cannot draw: {message}")),
            Failure::Device(error) => error,
        })
    }
}

impl Drop for Phone {
    fn drop(&mut self) {
        self.idle.lock().extend(self.machine.take());
    }
}

impl Machine {
    fn new(workshop: &Workshop) -> crate::Result<Self> {
        let folder = workshop.machine_folder()?;
        for path in WRITABLE.map(|name| folder.path().join(name)) {
            fs::create_dir(&path).cannot("create", &path)?;
        }
        let line = workshop.network.line(&folder.path().join(PROXY))?;
        Ok(Self { link: Link::Down, line, _dock: workshop.dock(folder.path())?, folder })
    }

    fn power_on(&mut self, workshop: &Workshop) -> io::Result<()> {
        if matches!(self.link, Link::Down) {
            let (jvm, socket) = Jvm::spawn(workshop, self.folder.path())?;
            self.link = Link::Booting(jvm, socket);
        }
        Ok(())
    }

    /// Takes the JVM out, started and greeted. The caller puts it back if it survives.
    fn connect(&mut self, workshop: &Workshop) -> Result<(Jvm, Connection<UnixStream>), Error> {
        let (jvm, socket) = match std::mem::replace(&mut self.link, Link::Down) {
            Link::Up(jvm, connection) => return Ok((jvm, connection)),
            Link::Booting(jvm, socket) => (jvm, socket),
            Link::Down => Jvm::spawn(workshop, self.folder.path())?,
        };
        match Connection::open(socket) {
            Ok(connection) => Ok((jvm, connection)),
            Err(error) => {
                let output = jvm.end();
                Err(Error::Unavailable(match Farewell::find(&output) {
                    Some(Farewell::Unavailable { message }) => message,
                    _ => format!("the simulator did not start: {error}\n{}", output.trim_end()),
                }))
            }
        }
    }
}
