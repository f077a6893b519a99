//! `remove`.

use std::io::{Write, stdout};

use anyhow::{Context, Result, ensure};
use droidlink_pipeline::removal;
use droidlink_pipeline::text::one_line;

use crate::arguments::Removing;
use crate::terminal::Terminal;

pub fn remove(Removing { package, sharing, yes }: &Removing, terminal: &Terminal) -> Result<()> {
    // A URL may hold a password, so it must not be quoted as a name.
    ensure!(!package.contains("://"), "name the app's package; a URL goes after --repository");
    let address = sharing.address()?.context("name the repository with --repository URL")?;
    let holdings = removal::remove(&address, package, *yes, &terminal.observer())?;
    terminal.clear();
    Ok(writeln!(stdout(), "Removed {}: {holdings}", one_line(package))?)
}
