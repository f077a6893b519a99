//! What this machine has and lacks, found without fetching anything.

use std::path::PathBuf;

use crate::{Artifact, Component, Result, Toolchain, all_artifacts, component, host};

/// One thing that DroidLink needs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Part {
    pub name: &'static str,
    pub state: State,
}

/// Whether a [`Part`] can be used.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum State {
    /// It is at this path.
    Ready(PathBuf),
    /// So many of its files will be fetched on first use.
    NotFetched { files: usize },
    /// The user must act, as this message says.
    Missing(String),
}

/// The state of the JDK, of Maven and, given a JDK, of each part that is fetched on first use.
/// A missing Maven is left out if nothing needs it.
pub fn status() -> Vec<Part> {
    let toolchain = Toolchain::locate();
    let jdk = toolchain.as_ref().map(|toolchain| toolchain.java_home().to_owned());
    let mut parts = vec![program("JDK", jdk)];
    let maven = host::maven();
    if maven.is_ok() || !toolchain.as_ref().is_ok_and(works_without_maven) {
        parts.push(program("Maven", maven));
    }
    if let Ok(toolchain) = toolchain {
        parts.push(fetched(
            &toolchain,
            "Android framework",
            component::framework().map(|jar| vec![jar]),
        ));
        parts.extend(
            Component::ALL
                .map(|component| fetched(&toolchain, component.name(), component.dependencies())),
        );
    }
    parts
}

fn works_without_maven(toolchain: &Toolchain) -> bool {
    all_artifacts().is_ok_and(|all| !all.iter().any(|it| toolchain.resolver.needs_maven(it)))
}

fn program(name: &'static str, found: std::result::Result<PathBuf, impl ToString>) -> Part {
    Part { name, state: found.map_or_else(|error| State::Missing(error.to_string()), State::Ready) }
}

fn fetched(toolchain: &Toolchain, name: &'static str, artifacts: Result<Vec<Artifact>>) -> Part {
    let is_absent = |artifact: &&Artifact| !toolchain.resolver.path(artifact).is_file();
    let state = match artifacts.map(|artifacts| artifacts.iter().filter(is_absent).count()) {
        Ok(0) => State::Ready(toolchain.cache_dir().to_owned()),
        Ok(files) => State::NotFetched { files },
        Err(error) => State::Missing(error.to_string()),
    };
    Part { name, state }
}
