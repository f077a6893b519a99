//! Runs the programs of `android/tools`.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};

use droidlink_toolchain::{Component, Toolchain, tethered};

use crate::{Error, Result};

/// These programs end before an optimising compiler or a parallel collector could pay.
pub(crate) const SHORT_RUN: [&str; 3] =
    ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"];

/// What a program printed, or why it refused.
pub(crate) type Outcome = std::result::Result<String, String>;

/// Runs `org.droidlink.tools.CLASS`. The arguments go through its standard input, where other users
/// of the machine cannot read passwords.
pub(crate) fn run_tool(
    toolchain: &Toolchain,
    component: Component,
    class: &str,
    arguments: &[String],
    progress: &dyn Fn(&str),
) -> Result<Outcome> {
    let classpath = toolchain.classpath(component, progress)?;
    let run = || {
        let mut child = command(toolchain.java())
            .args(SHORT_RUN)
            .arg("-cp")
            .arg(std::env::join_paths(&classpath).map_err(io::Error::other)?)
            .arg(format!("org.droidlink.tools.{class}"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        if let Some(mut input) = child.stdin.take() {
            // If the program has died, its own message says more than the broken pipe.
            input.write_all(arguments.join("\0").as_bytes()).ok();
        }
        child.wait_with_output()
    };
    run().map(|output| outcome(&output)).map_err(Error::io("run", toolchain.java()))
}

/// A program of the JDK, able to open files with any name.
pub(crate) fn command(program: &Path) -> Command {
    let mut command = tethered(program);
    if cfg!(target_os = "linux") {
        command.env("LC_ALL", "C.UTF-8");
    }
    command
}

pub(crate) fn outcome(output: &Output) -> Outcome {
    let last_line = |bytes: &[u8]| {
        let text = String::from_utf8_lossy(bytes);
        text.lines().map(str::trim).rfind(|line| !line.is_empty()).map(str::to_owned)
    };
    if output.status.success() {
        return Ok(last_line(&output.stdout).unwrap_or_default());
    }
    let message = last_line(&output.stderr).or_else(|| last_line(&output.stdout));
    Err(message.unwrap_or_else(|| format!("Java ended with {}", output.status)))
}

/// A path as an argument.
pub(crate) fn argument(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}
