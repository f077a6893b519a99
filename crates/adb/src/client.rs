//! Runs the user's `adb` program, Google's own client, which knows every device's ways.

use std::env;
use std::ffi::OsStr;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::server::{self, Server};
use crate::{Error, Result};

/// How long a command that should be quick may be silent.
pub(crate) const COMMAND_TIME: Duration = Duration::from_secs(60);
const MAX_OUTPUT_BYTES: u64 = 4 << 20;

/// An `adb` program and the server that it talks to.
#[derive(Clone, Debug)]
pub struct Adb {
    program: PathBuf,
    address: String,
    pub(crate) server: Server,
}

/// How a command ended.
pub(crate) struct Said {
    pub succeeded: bool,
    /// Its output and its errors.
    pub text: String,
}

impl Said {
    /// The line most likely to name the cause of a failure.
    pub fn reason(&self) -> String {
        let mut lines = self.text.lines().map(str::trim).filter(|line| !line.is_empty());
        let cause = lines.clone().find(|line| line.contains("Exception:"));
        cause.or_else(|| lines.next_back()).unwrap_or("no message").to_owned()
    }
}

impl Adb {
    /// Uses the server that `adb` would: `ADB_SERVER_SOCKET`, or else the usual one.
    pub fn from_environment() -> Result<Self> {
        Self::at(&server::configured(|name| env::var(name).ok().filter(|it| !it.is_empty())))
    }

    /// Uses the server at an address such as `tcp:HOST:PORT`.
    pub fn at(address: &str) -> Result<Self> {
        let server = Server::parse(address)?;
        let sdks = ["ANDROID_HOME", "ANDROID_SDK_ROOT"].into_iter().filter_map(env::var_os);
        let program = env::split_paths(&env::var_os("PATH").unwrap_or_default())
            .chain(sdks.map(|sdk| Path::new(&sdk).join("platform-tools")))
            .map(|folder| folder.join("adb"))
            .find(|program| program.is_file());
        Ok(Self { program: program.ok_or(Error::NoAdb)?, address: address.to_owned(), server })
    }

    /// The `adb` program.
    pub fn program(&self) -> &Path {
        &self.program
    }

    /// The server's address.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// A command for `program`, which is adb or calls it.
    pub(crate) fn command_for(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env("ADB_SERVER_SOCKET", &self.address).stdin(Stdio::null());
        command.env_remove("ANDROID_SERIAL").env_remove("ADB_TRACE");
        command
    }

    /// Starts adb. The stream has its output and its errors.
    pub(crate) fn spawn(&self, arguments: &[&OsStr]) -> Result<(Child, UnixStream)> {
        let spawn = || {
            let (ours, theirs) = UnixStream::pair()?;
            let theirs = OwnedFd::from(theirs);
            let mut command = self.command_for(&self.program);
            Ok((command.args(arguments).stdout(theirs.try_clone()?).stderr(theirs).spawn()?, ours))
        };
        spawn().map_err(Error::io("run", &self.program))
    }

    /// Runs adb to its end, or until it has been silent for `patience`.
    pub(crate) fn run(&self, arguments: &[&OsStr], patience: Duration) -> Result<Said> {
        let (mut child, output) = self.spawn(arguments)?;
        finish(&mut child, &output, patience).map_err(Error::io("run", &self.program))
    }
}

/// Reads a child's output and waits for it. One that is silent for `patience` is killed.
pub(crate) fn finish(
    child: &mut Child,
    output: &UnixStream,
    patience: Duration,
) -> io::Result<Said> {
    output.set_read_timeout(Some(patience))?;
    let mut bytes = Vec::new();
    let read = output.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes);
    let mut text = String::from_utf8_lossy(&bytes).into_owned();
    if read.is_err() {
        text = format!("no answer within {} seconds", patience.as_secs());
    }
    if !read.is_ok_and(|length| (length as u64) < MAX_OUTPUT_BYTES) {
        child.kill()?;
    }
    Ok(Said { succeeded: child.wait()?.success(), text })
}
