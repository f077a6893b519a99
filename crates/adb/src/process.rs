//! One life of the app's process: the `am instrument` that runs it, and the connection to its
//! agent. The other side is `AgentInstrumentation.java`.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::process::Child;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use droidlink_device::Outcome;
use droidlink_device::protocol::Connection;
use droidlink_model::{Fault, FaultKind};
use droidlink_package::{AGENT_CLASS, AGENT_PACKAGE};

use crate::server::Stream;
use crate::{Error, Handset, Result};

/// Android 9, which restricts hidden API and has the option that lifts that.
const HIDDEN_API_CHECKS: u32 = 28;
/// From Android 14 on, an app's process may be killed a second after its task was removed, even
/// if it is a new process by then.
const LATE_KILL_API: u32 = 34;
const LATE_KILL_SECONDS: &str = "1.5";
const START_TIME: Duration = Duration::from_secs(90);
const END_TIME: Duration = Duration::from_secs(10);

/// The keys under which the instrumentation reports, and under which Android does.
const DOOR: &str = "droidlink.door";
const OUTCOME: &str = "droidlink.outcome";
const FAILURE: &str = "droidlink.failure";
const REFUSAL: &str = "Error";
const SHORT_MESSAGE: &str = "shortMsg";
const LONG_MESSAGE: &str = "longMsg";

pub(crate) type Agent = Connection<Box<dyn Stream>>;

/// A running `am instrument`. It is waited for when this is dropped, so the connection to its
/// agent, whose end ends it, must go first.
pub(crate) struct Process {
    handset: Handset,
    package: String,
    child: Child,
    lines: Receiver<String>,
    transcript: Transcript,
    /// Whether the agent listened, and could not be greeted.
    was_unreachable: bool,
}

/// What `am instrument -w -r` has printed.
#[derive(Default)]
struct Transcript {
    values: HashMap<String, String>,
    /// Whether Android has said that the instrumentation is over.
    is_complete: bool,
    first_other_line: Option<String>,
}

impl Process {
    /// Starts the app's process, with no activity.
    pub fn start(handset: &Handset, package: &str) -> Result<Self> {
        if handset.api >= LATE_KILL_API {
            // By the device's clock, which in a busy emulator lags behind ours.
            handset.shell(&["sleep", LATE_KILL_SECONDS])?;
        }
        let component = format!("{AGENT_PACKAGE}/{AGENT_CLASS}");
        let mut words = vec!["am", "instrument", "-w", "-r", "--user", &handset.user];
        if handset.api >= HIDDEN_API_CHECKS {
            words.push("--no-hidden-api-checks");
        }
        words.push(&component);
        let (child, output) = handset.spawn(&words)?;
        // The app stands still while a long status waits to be read.
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            let mut lines = BufReader::new(output).split(b'\n').map_while(std::io::Result::ok);
            lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
        });
        let (handset, package) = (handset.clone(), package.to_owned());
        Ok(Self {
            handset,
            package,
            child,
            lines,
            transcript: Transcript::default(),
            was_unreachable: false,
        })
    }

    /// Waits for the agent and greets it. `None` if the process or the device is gone first.
    pub fn connect(&mut self) -> Option<Agent> {
        self.read_until(START_TIME, |transcript| transcript.values.contains_key(DOOR));
        let (name, secret) = self.transcript.values.get(DOOR)?.split_once(' ')?;
        let greet = || -> Result<Agent, droidlink_device::Error> {
            let mut stream = self.handset.adb.server.dial(&self.handset.serial, name)?;
            stream.write_all(secret.as_bytes())?;
            Connection::open(stream)
        };
        let agent = greet();
        self.was_unreachable = agent.is_err();
        agent.ok()
    }

    /// Finds out why the agent does not answer: the app's fault is an outcome, any other an error.
    pub fn explain(mut self) -> Result<Outcome> {
        let was_stuck = !self.end();
        let Self { handset, transcript, .. } = &self;
        let value = |key| transcript.values.get(key).map(String::as_str);
        // An instrumentation that could not begin may also crash as it finishes.
        if value(FAILURE).is_some() && value(DOOR).is_none() {
            return Err(self.own_failure());
        }
        if let Some(outcome) = value(OUTCOME).and_then(|json| serde_json::from_str(json).ok()) {
            return Ok(outcome);
        }
        handset.adb.check(&handset.serial)?;
        if was_stuck && self.was_unreachable {
            return Err(handset.problem("does not let adb reach the agent's socket. Name another"));
        }
        let (kind, message) = match (value(SHORT_MESSAGE), value(LONG_MESSAGE)) {
            _ if was_stuck => (FaultKind::Hang, "the app's process did not answer"),
            (Some("keyDispatchingTimedOut"), _) => (FaultKind::Hang, "the app did not take input"),
            (Some(_), Some(crash)) => (FaultKind::Crash, crash),
            (Some(_), None) => (FaultKind::Exit, "the app's process ended"),
            (None, _) => return Err(self.own_failure()),
        };
        let fault = Fault { kind, message: message.to_owned(), ..Fault::default() };
        Ok(Outcome { fault: Some(fault), ..Outcome::default() })
    }

    fn own_failure(&self) -> Error {
        let Transcript { values, first_other_line, .. } = &self.transcript;
        match values.get(FAILURE).or(values.get(REFUSAL)) {
            Some(failure) if failure.contains("UiAutomation") => self.handset.problem(
                "gives its UI automation to another tool, such as Appium or a test run. Stop that",
            ),
            Some(failure) => self.handset.failure("am instrument", failure.clone()),
            None if values.contains_key(DOOR) => {
                self.handset.problem("lost its connection for a moment. Check its cable or Wi-Fi")
            }
            None => {
                let said = first_other_line.as_deref().unwrap_or("no message");
                self.handset.failure("am instrument", said.to_owned())
            }
        }
    }

    /// Waits for `am instrument` to end, since it holds the device's one UI automation until then.
    /// False if the process had to be stopped.
    fn end(&mut self) -> bool {
        let by_itself = self.read_until(END_TIME, |_| false) || self.transcript.is_complete;
        if !by_itself {
            // If this fails the device is gone, which the next command reports.
            let user = &self.handset.user;
            let _ = self.handset.attempt(&["am", "force-stop", "--user", user, &self.package]);
            self.read_until(END_TIME, |_| false);
        }
        by_itself
    }

    /// Reads until `done` or the output's end. False if the time ran out first.
    fn read_until(&mut self, time: Duration, done: impl Fn(&Transcript) -> bool) -> bool {
        let deadline = Instant::now() + time;
        while !done(&self.transcript) {
            match self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(line) => self.transcript.add(line.trim_end()),
                Err(error) => return error == RecvTimeoutError::Disconnected,
            }
        }
        true
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
        // Both fail only if the child is gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Transcript {
    fn add(&mut self, line: &str) {
        match line.split_once(": ") {
            Some(("INSTRUMENTATION_STATUS" | "INSTRUMENTATION_RESULT", entry)) => {
                if let Some((key, value)) = entry.split_once('=') {
                    self.values.entry(key.to_owned()).or_insert_with(|| value.to_owned());
                }
            }
            Some(("INSTRUMENTATION_CODE", _)) => self.is_complete = true,
            Some(("INSTRUMENTATION_STATUS_CODE", _)) => {}
            _ => drop(self.first_other_line.get_or_insert_with(|| line.to_owned())),
        }
    }
}
