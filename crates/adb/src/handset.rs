//! One phone or emulator: what it is, and its shell.

use std::ffi::OsStr;
use std::os::unix::net::UnixStream;
use std::process::Child;

use crate::client::{COMMAND_TIME, Said};
use crate::{Adb, Error, Result};

/// Android 8, the first whose instrumentation sees the intents that an app starts.
const MIN_API: u32 = 26;

/// A device that was ready when it was chosen.
#[derive(Clone, Debug)]
pub struct Handset {
    pub(crate) adb: Adb,
    pub(crate) serial: String,
    /// The same for every connection to one phone, such as over USB and over Wi-Fi.
    pub(crate) identity: String,
    pub(crate) api: u32,
    /// The number of the Android user in front.
    pub(crate) user: String,
    pub(crate) is_emulator: bool,
    name: String,
    system: String,
}

impl Handset {
    pub(crate) fn meet(adb: Adb, serial: &str) -> Result<Self> {
        let (serial, user, name) = (serial.to_owned(), String::new(), String::new());
        let identity = serial.clone();
        let mut handset = Self {
            adb,
            serial,
            identity,
            api: 0,
            user,
            is_emulator: false,
            name,
            system: String::new(),
        };
        let properties = handset.shell(&["getprop"])?;
        let property = |name: &str| {
            let start = format!("[{name}]: [");
            let value = |line| str::strip_prefix(line, &start)?.strip_suffix(']');
            properties.lines().find_map(value).unwrap_or_default()
        };
        if property("sys.boot_completed") != "1" {
            return Err(handset.problem("is still starting. Wait for its home screen"));
        }
        handset.api = property("ro.build.version.sdk").parse().unwrap_or_default();
        handset.require_api("DroidLink", MIN_API)?;
        handset.is_emulator = property("ro.kernel.qemu") == "1" || property("ro.boot.qemu") == "1";
        // Emulators of one version all have the same number.
        if !handset.is_emulator && !matches!(property("ro.serialno"), "" | "unknown") {
            handset.identity = property("ro.serialno").to_owned();
        }
        let (model, release) = (property("ro.product.model"), property("ro.build.version.release"));
        let kind = if handset.is_emulator { ", emulator" } else { "" };
        handset.name = format!("{model} (Android {release}{kind})");
        handset.system = format!("API {}, {}", handset.api, property("ro.build.fingerprint"));

        handset.user = handset.shell(&["am", "get-current-user"])?;
        if handset.user.parse::<u32>().is_err() {
            return Err(handset.failure("am get-current-user", handset.user.clone()));
        }
        // Until the first unlock after a restart, apps' storage is encrypted.
        let state = handset.attempt(&["am", "get-started-user-state", &handset.user])?;
        if state.text.contains("RUNNING_LOCKED") {
            return Err(handset.problem("is locked. Unlock it"));
        }
        Ok(handset)
    }

    /// What adb calls it.
    pub fn serial(&self) -> &str {
        &self.serial
    }

    /// Its model and version. This is stored with links, so the serial is not part of it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The exact build of Android, for a bug report. It does not tell one phone from another.
    pub fn system(&self) -> &str {
        &self.system
    }

    pub(crate) fn require_api(&self, who: &'static str, needed: u32) -> Result<()> {
        if self.api < needed {
            return Err(Error::TooOld { serial: self.serial.clone(), has: self.api, who, needed });
        }
        Ok(())
    }

    /// Runs a command that must succeed, and returns its output, trimmed.
    pub(crate) fn shell(&self, words: &[&str]) -> Result<String> {
        self.shell_line(&self.quote(words)?)
    }

    /// As [`Handset::shell`], for a line that is quoted already.
    pub(crate) fn shell_line(&self, line: &str) -> Result<String> {
        let said = self.attempt_line(line)?;
        if !said.succeeded {
            return Err(self.failure(line, said.reason()));
        }
        Ok(said.text.trim().to_owned())
    }

    /// Runs a command that may fail. It is an error only if the device is gone.
    pub(crate) fn attempt(&self, words: &[&str]) -> Result<Said> {
        self.attempt_line(&self.quote(words)?)
    }

    fn attempt_line(&self, line: &str) -> Result<Said> {
        let said = self.adb.run(&self.shell_arguments(line), COMMAND_TIME)?;
        if !said.succeeded {
            self.adb.check(&self.serial)?;
        }
        Ok(said)
    }

    /// Starts a command that goes on.
    pub(crate) fn spawn(&self, words: &[&str]) -> Result<(Child, UnixStream)> {
        self.adb.spawn(&self.shell_arguments(&self.quote(words)?))
    }

    fn shell_arguments<'a>(&'a self, line: &'a str) -> [&'a OsStr; 4] {
        ["-s", &self.serial, "shell", line].map(OsStr::new)
    }

    /// adb joins its arguments for the device's shell, and some come from the app's manifest.
    pub(crate) fn quote(&self, words: &[&str]) -> Result<String> {
        shlex::try_join(words.iter().copied())
            .map_err(|error| self.failure(&words.join(" "), error.to_string()))
    }

    /// The line of `pm path` for the base APK. It differs for every installation.
    pub(crate) fn code_path(&self, package: &str) -> Result<Option<String>> {
        let said = self.attempt(&["pm", "path", "--user", &self.user, package])?;
        Ok(said.text.lines().find(|line| line.starts_with("package:")).map(str::to_owned))
    }

    pub(crate) fn problem(&self, problem: impl Into<String>) -> Error {
        Error::device(&self.serial, problem)
    }

    pub(crate) fn failure(&self, command: &str, said: String) -> Error {
        Error::Command { serial: self.serial.clone(), command: command.to_owned(), said }
    }
}
