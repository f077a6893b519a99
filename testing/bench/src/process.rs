//! Runs a program and measures it from outside.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use droidlink_fixtures::processes::descendants;

/// The unit of `/proc/stat`.
const TICKS_PER_SECOND: f64 = 100.0;

pub struct Cost {
    pub seconds: f64,
    /// The peak resident memory of the process itself.
    pub megabytes: f64,
    /// On average, over the whole machine, since a confined JVM is no child that we wait for.
    pub busy_cores: f64,
}

/// Runs `command` under GNU time.
pub fn measure(command: &Command) -> Result<Cost> {
    let mut timed = Command::new("time");
    timed.args(["--format", "%M"]).arg(command.get_program()).args(command.get_args());
    let (busy, began) = (busy_seconds()?, Instant::now());
    let output = timed.stdout(Stdio::null()).output().context("cannot run GNU time")?;
    let seconds = began.elapsed().as_secs_f64();
    let log = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed:\n{log}");
    let kilobytes: f64 = log.lines().last().unwrap_or_default().parse()?;
    Ok(Cost {
        seconds,
        megabytes: kilobytes / 1024.0,
        busy_cores: (busy_seconds()? - busy) / seconds,
    })
}

/// Runs the `droidlink` that was built with this program.
pub fn droidlink(command: &str, app: &Path, output: &Path, options: &[&str]) -> Result<Cost> {
    measure(program()?.args([command, "--quiet"]).arg(app).arg("-o").arg(output).args(options))
}

/// Has it open an app's first screen.
pub fn open(app: &Path, options: &[&str]) -> Result<Cost> {
    measure(program()?.args(["open", "--quiet"]).arg(app).args(options))
}

fn program() -> Result<Command> {
    Ok(Command::new(std::env::current_exe()?.with_file_name("droidlink")))
}

fn busy_seconds() -> Result<f64> {
    let stat = fs::read_to_string("/proc/stat")?;
    let user_nice_system = stat.split_whitespace().skip(1).take(3).flat_map(str::parse::<f64>);
    Ok(user_nice_system.sum::<f64>() / TICKS_PER_SECOND)
}

/// The highest peak of resident memory among a process's descendants, in megabytes.
pub fn largest_descendant(process: u32) -> f64 {
    let peak = |child: u32| {
        let status = fs::read_to_string(format!("/proc/{child}/status")).ok()?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
        Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
    };
    descendants(process).into_iter().filter_map(peak).fold(0.0, f64::max)
}
