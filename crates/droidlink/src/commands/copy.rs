//! `copy`: from one repository to another, of either kind.

use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use droidlink_repository::{Address, Copied, Repository, SharedRepository};

use crate::arguments::{Copying, Sensitive};
use crate::sharing;
use crate::terminal::{Terminal, counted, one_line};
use crate::workdir::Workdir;

enum End {
    Folder(PathBuf),
    Shared(SharedRepository),
}

impl End {
    fn named(Sensitive(name): &Sensitive, terminal: &Terminal) -> Result<Self> {
        Ok(if name.contains("://") {
            Self::Shared(sharing::connect(&name.parse::<Address>()?, terminal)?)
        } else {
            Self::Folder(name.into())
        })
    }
}

/// Both ends are held as a build would hold them, so the copy is of one moment.
pub fn copy(asked: &Copying, terminal: &Terminal) -> Result<()> {
    let (from, to) = (End::named(&asked.from, terminal)?, End::named(&asked.to, terminal)?);
    let copy_app = |package: &str, source: &Repository| {
        terminal.status(&format!("Copying {package}"));
        let Copied { pages, links, blobs } = copy_to(&to, package, source, asked.replace)?;
        terminal.clear();
        let counts =
            [(links, "link", "links"), (pages, "page", "pages"), (blobs, "image", "images")];
        let counts = counts.map(|(count, one, many)| counted(count, one, many)).join(", ");
        // A closed pipe must not end the copying.
        writeln!(stdout(), "{}: {counts}", one_line(package)).ok();
        Ok(())
    };
    match from {
        End::Folder(path) => {
            let dir = Workdir::open_locked(&path, None)?;
            let package = dir.app()?.package;
            ensure!(
                asked.app.as_ref().is_none_or(|app| *app == package),
                "{} holds {package}, not the app that --app names",
                path.display()
            );
            copy_app(&package, &dir.repository)
        }
        End::Shared(shared) => {
            let packages = match (&to, shared.packages()?) {
                (End::Shared(_), all) if asked.app.is_none() && !all.is_empty() => all,
                _ => vec![sharing::choose_app(&shared, asked.app.as_deref())?],
            };
            packages.iter().try_for_each(|package| copy_app(package, &shared.claim(package)?))
        }
    }
}

fn copy_to(to: &End, package: &str, source: &Repository, replace: bool) -> Result<Copied> {
    let fill = |target: &Repository, name: &dyn std::fmt::Display| {
        ensure!(
            replace || target.app()?.is_none(),
            "{name} holds {package} already; --replace replaces it, links and all"
        );
        Ok(target.replace_with(source)?)
    };
    match to {
        End::Shared(shared) => fill(&shared.claim(package)?, shared.address()),
        End::Folder(path) => {
            Workdir::fill_file(path, package, |target| fill(target, &path.display()))
        }
    }
}
