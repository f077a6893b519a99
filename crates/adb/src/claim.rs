//! A run's hold on a device: no other run gets it, and what this one installs is removed.
//!
//! The removing is done by `sweep.sh`, in a process that waits for ours to let go of it. It
//! therefore happens after Ctrl-C or a kill too. If the device is unplugged by then, a record on
//! the device lets the next run do it.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Stdio};

use droidlink_model::digest;
use droidlink_package::AGENT_PACKAGE;

use crate::client::{self, COMMAND_TIME};
use crate::{Error, Handset, Report, Result};

const SWEEP: &str = include_str!("sweep.sh");
const SHELL: &str = "/bin/sh";
const RECORD: &str = "/data/local/tmp/droidlink-installed";

pub(crate) struct Claim {
    pub handset: Handset,
    sweeper: Option<(Child, UnixStream)>,
    /// Shared with the sweeper, so that the next run waits for that.
    sweep_lock: File,
    _run_lock: File,
    pub warn: Report,
}

impl Claim {
    /// Takes the device, with lock files in `folder`. Changes nothing on it.
    pub fn take(handset: Handset, folder: &Path, warn: Report) -> Result<Self> {
        fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
        let name = digest(format!("{:?} {}", handset.adb.server, handset.identity).as_bytes());
        let [run, sweep] = ["run", "sweep"].map(|kind| folder.join(&name).with_extension(kind));
        let run_lock = File::create(&run).map_err(Error::io("create", &run))?;
        run_lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => {
                handset.problem("is in use by another run of DroidLink. Let that end")
            }
            TryLockError::Error(cause) => Error::io("lock", &run)(cause),
        })?;
        let sweep_lock = File::create(&sweep).map_err(Error::io("create", &sweep))?;
        sweep_lock.lock().map_err(Error::io("lock", &sweep))?;
        Ok(Self { handset, sweeper: None, sweep_lock, _run_lock: run_lock, warn })
    }

    /// Removes what this run or an earlier one installed, and gets ready to do so again.
    pub fn sweep(&mut self) -> Result<()> {
        if self.sweeper.is_none() {
            self.start_sweeper()?;
        }
        self.finish_sweeper()?;
        self.start_sweeper()
    }

    /// Runs `install`, which adds a package that the user in front lacks, and records that it is
    /// ours. Returns its code path.
    pub fn own(&mut self, package: &str, install: impl FnOnce() -> Result<()>) -> Result<String> {
        self.tell_sweeper(&self.handset.quote(&["--user", &self.handset.user, package])?)?;
        if let Err(refusal) = install() {
            return self.tell_sweeper("").and(Err(refusal));
        }
        let handset = &self.handset;

        let path = handset.code_path(package)?.ok_or_else(|| Error::NotInstalled {
            serial: handset.serial.clone(),
            package: package.to_owned(),
        })?;
        let echo = handset.quote(&["echo", &handset.user, package, &path])?;
        handset.shell_line(&format!("{echo} > {RECORD}"))?;
        self.tell_sweeper("")?;
        Ok(path)
    }

    fn tell_sweeper(&mut self, line: &str) -> Result<()> {
        let input = self.sweeper.as_mut().and_then(|(child, _)| child.stdin.as_mut());
        let told = input.map_or(Ok(()), |input| writeln!(input, "{line}"));
        told.map_err(Error::io("write to", SHELL.as_ref()))
    }

    fn start_sweeper(&mut self) -> Result<()> {
        let Handset { adb, serial, .. } = &self.handset;
        let spawn = || -> io::Result<_> {
            let (output, theirs) = UnixStream::pair()?;
            let mut command = adb.command_for(SHELL);
            command.args(["-c", SWEEP, "droidlink-sweep"]).arg(adb.program());
            command.args([serial, RECORD, AGENT_PACKAGE]).current_dir("/");
            command.stdin(Stdio::piped()).stdout(OwnedFd::from(theirs));
            // Ctrl-C goes to every process of our group.
            command.stderr(self.sweep_lock.try_clone()?).process_group(0);
            Ok((command.spawn()?, output))
        };
        self.sweeper = Some(spawn().map_err(Error::io("run", SHELL.as_ref()))?);
        Ok(())
    }

    fn finish_sweeper(&mut self) -> Result<()> {
        let Some((mut child, output)) = self.sweeper.take() else { return Ok(()) };
        drop(child.stdin.take());
        let said = client::finish(&mut child, &output, COMMAND_TIME);
        let said = said.map_err(Error::io("run", SHELL.as_ref()))?;
        if !said.succeeded {
            self.handset.adb.check(&self.handset.serial)?;
            return Err(self.handset.failure("pm uninstall", said.reason()));
        }
        Ok(())
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if self.finish_sweeper().is_err() {
            (self.warn)(&format!(
                "DroidLink's copy of the app may still be on the device {}; the next run there \
                 removes it",
                self.handset.serial
            ));
        }
    }
}
