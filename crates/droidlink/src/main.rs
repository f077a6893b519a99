//! The `droidlink` command: arguments in, the pipeline called, and what came of it printed.

mod arguments;
mod checklist;
mod commands;
mod ending;
mod signing;
mod summary;
mod terminal;

use std::io::ErrorKind;
use std::process::ExitCode;

use crate::terminal::Terminal;

fn main() -> ExitCode {
    let describe_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        describe_panic(panic);
        terminal::ask_for_report();
    }));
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
