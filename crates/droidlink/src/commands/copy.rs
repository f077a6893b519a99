//! `copy`.

use std::io::{Write, stdout};

use anyhow::Result;
use droidlink_pipeline::copy;
use droidlink_pipeline::text::{counted, one_line};
use droidlink_repository::Copied;

use crate::arguments::Copying;
use crate::terminal::Terminal;

pub fn copy(Copying { from, to, app, replace }: &Copying, terminal: &Terminal) -> Result<()> {
    let asked = copy::Copying { from: &from.0, to: &to.0, app: app.as_deref(), replace: *replace };
    copy::copy(&asked, &terminal.observer(), &|package, Copied { pages, links, blobs }| {
        terminal.clear();
        let counts =
            [(links, "link", "links"), (pages, "page", "pages"), (blobs, "image", "images")];
        let counts = counts.map(|(count, one, many)| counted(count, one, many)).join(", ");
        // A closed pipe must not end the copying.
        writeln!(stdout(), "{}: {counts}", one_line(package)).ok();
    })
}
