//! The `droidlink` command: arguments, configuration, and the stages in order.

mod arguments;
mod audience;
mod budget;
mod checklist;
mod commands;
mod config;
mod devices;
mod handsets;
mod inference;
mod job;
mod missed;
mod network;
mod sharing;
mod signing;
mod summary;
mod templating;
mod terminal;
mod text_file;
mod workdir;

use std::io::ErrorKind;
use std::process::ExitCode;

use crate::terminal::Terminal;

/// How a command ended, if it did its job. `docs/commands.md` lists the exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ending {
    Success = 0,
    /// Links do not land, an app does not start, or the machine lacks something.
    Findings = 3,
}

fn main() -> ExitCode {
    let arguments = arguments::Arguments::read();
    let terminal = Terminal::new(arguments.quiet);
    let ending = commands::run(arguments, &terminal);
    terminal.clear();
    match ending {
        Ok(ending) => ExitCode::from(ending as u8),
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            terminal.error(&error);
            ExitCode::FAILURE
        }
    }
}

/// Only a bare I/O error comes from our own output; a device's is wrapped in its own type.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<std::io::Error>().is_some_and(|io| io.kind() == ErrorKind::BrokenPipe)
}
