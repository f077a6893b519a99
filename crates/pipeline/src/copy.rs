//! Copies apps from one repository to another, of either kind.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use droidlink_repository::{Address, Copied, Repository, SharedRepository};

use crate::connection;
use crate::observer::Observer;
use crate::workdir::Workdir;

/// What to copy. Each end is a DIR, or the URL of a PostgreSQL repository.
pub struct Copying<'a> {
    pub from: &'a str,
    pub to: &'a str,
    /// All of them, if none is named.
    pub app: Option<&'a str>,
    pub replace: bool,
}

enum End {
    Folder(PathBuf),
    Shared(SharedRepository),
}

impl End {
    fn named(name: &str, observer: &Arc<dyn Observer>) -> Result<Self> {
        Ok(if name.contains("://") {
            Self::Shared(connection::connect(&name.parse::<Address>()?, observer)?)
        } else {
            Self::Folder(name.into())
        })
    }
}

/// Both ends are held as a build would hold them, so the copy is of one moment.
pub fn copy(
    asked: &Copying,
    observer: &Arc<dyn Observer>,
    on_copied: &dyn Fn(&str, Copied),
) -> Result<()> {
    let (from, to) = (End::named(asked.from, observer)?, End::named(asked.to, observer)?);
    let copy_app = |package: &str, source: &Repository| {
        observer.status(&format!("Copying {package}"));
        on_copied(package, copy_to(&to, package, source, asked.replace)?);
        Ok(())
    };
    match from {
        End::Folder(path) => {
            let dir = Workdir::open_locked(&path, None)?;
            let package = dir.app()?.package;
            ensure!(
                asked.app.is_none_or(|app| app == package),
                "{} holds {package}, not the app that --app names",
                path.display()
            );
            copy_app(&package, &dir.repository)
        }
        End::Shared(shared) => {
            let packages = match (&to, shared.packages()?) {
                (End::Shared(_), all) if asked.app.is_none() && !all.is_empty() => all,
                _ => vec![connection::choose_app(&shared, asked.app)?],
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
