//! Gives the other crates a JDK and the class paths of DroidLink's Java parts.
//!
//! Our own jars are built with this crate and embedded in it. Their dependencies are pinned by
//! digest in `android/locks`, fetched on first use and kept in the user's cache folder. Later uses
//! only check that the files exist.

mod artifact;
mod component;
mod error;
mod host;
mod maven;
mod resolver;
mod shelf;
mod status;
mod store;
mod tether;

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

pub use artifact::Artifact;
pub use component::{Component, controller_dex, instrumentation_dex, self_test_dex};
pub use error::{Error, Result};
pub use host::MissingProgram;
pub use shelf::{Entry, Shelf};
pub use status::{Part, State, status};
pub use tether::tethered;

use error::At;
use resolver::Resolver;
use store::Store;

/// A JDK and a cache folder.
#[derive(Debug, Clone)]
pub struct Toolchain {
    java: PathBuf,
    cache_dir: PathBuf,
    resolver: Resolver,
}

impl Toolchain {
    /// Finds JDK 17 or later through `JAVA_HOME` or `PATH`. Fetches and writes nothing.
    ///
    /// `DROIDLINK_CACHE` names the cache folder, and `DROIDLINK_RUNTIME` a folder written by
    /// [`Toolchain::export_runtime`], which is then preferred to Maven.
    pub fn locate() -> Result<Self> {
        let cache_dir = path_variable("DROIDLINK_CACHE")
            .or_else(default_cache_dir)
            .ok_or(Error::NoCacheFolder)?;
        let maven_repository = env::home_dir().map(|home| home.join(".m2/repository"));
        let runtime = path_variable("DROIDLINK_RUNTIME");
        let repositories = runtime.iter().cloned().chain(maven_repository).collect();
        let mut toolchain = Self::new(&cache_dir, repositories)?;
        toolchain.resolver.runtime = runtime;
        Ok(toolchain)
    }

    /// Like [`Toolchain::locate`], with the cache folder and the folders to search before Maven given.
    pub fn new(cache_dir: &Path, local_repositories: Vec<PathBuf>) -> Result<Self> {
        let java_home = host::jdk()?;
        let cache_dir = std::path::absolute(cache_dir).at(cache_dir)?;
        if env::join_paths([&cache_dir]).is_err() {
            let problem = "Java cannot load code from a path with a colon".to_owned();
            return Err(Error::CacheFolder { path: cache_dir, problem });
        }
        Ok(Self {
            java: java_home.join("bin/java"),
            resolver: Resolver {
                store: Store::new(cache_dir.join("java")),
                local_repositories,
                runtime: None,
                java_home,
            },
            cache_dir,
        })
    }

    /// The `java` program.
    pub fn java(&self) -> &Path {
        &self.java
    }

    /// The JDK's folder.
    pub fn java_home(&self) -> &Path {
        &self.resolver.java_home
    }

    /// DroidLink's cache folder, which may not exist yet.
    pub fn cache_dir(&self) -> &Path {
        &self.cache_dir
    }

    /// The part of the cache that keeps what is made of one kind of file.
    pub fn shelf(&self, name: &str) -> Shelf {
        Shelf::new(self.cache_dir.join(name))
    }

    /// The jars of `component`: ours first, then their dependencies.
    pub fn classpath(&self, component: Component, progress: &dyn Fn(&str)) -> Result<Vec<PathBuf>> {
        let store = &self.resolver.store;
        let mut classpath = Vec::new();
        for jar in component.jars() {
            let path = store.path(jar.sha256, jar.name);
            if !path.is_file() {
                store.writer(progress)?.insert(&path, jar.bytes)?;
            }
            classpath.push(path);
        }
        for file in self.resolve(&component.dependencies()?, progress)? {
            classpath.push(self.resolver.classes(file, progress)?);
        }
        Ok(classpath)
    }

    /// The instrumented Android framework, alone in its folder and under its Maven file name.
    pub fn android_framework(&self, progress: &dyn Fn(&str)) -> Result<PathBuf> {
        let framework = component::framework()?;
        self.resolve(&[framework], progress)?;
        Ok(self.resolver.path(&framework))
    }

    /// The files of any pinned artifacts, in the same order.
    pub fn resolve(&self, artifacts: &[Artifact], progress: &dyn Fn(&str)) -> Result<Vec<PathBuf>> {
        self.resolver.resolve(artifacts, progress)
    }

    /// Fetches every part now, so that later runs need neither Maven nor a network.
    pub fn prepare(&self, progress: &dyn Fn(&str)) -> Result<()> {
        self.resolve(&all_artifacts()?, progress).map(drop)
    }

    /// Copies every part into `folder`, for `DROIDLINK_RUNTIME` on a machine without a network.
    pub fn export_runtime(&self, folder: &Path, progress: &dyn Fn(&str)) -> Result<()> {
        let artifacts = all_artifacts()?;
        for (artifact, file) in artifacts.iter().zip(self.resolve(&artifacts, progress)?) {
            progress(&format!("Copying {}", artifact.file_name()));
            let copy = folder.join(artifact.repository_path());
            store::create_parent(&copy)?;
            fs::copy(file, &copy).at(&copy)?;
        }
        Ok(())
    }
}

fn all_artifacts() -> Result<Vec<Artifact<'static>>> {
    let mut artifacts = vec![component::framework()?];
    for component in Component::ALL {
        artifacts.extend(component.dependencies()?);
    }
    artifacts.sort_by_key(|artifact| artifact.sha256);
    artifacts.dedup();
    Ok(artifacts)
}

fn path_variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn default_cache_dir() -> Option<PathBuf> {
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let configured = path_variable("XDG_CACHE_HOME").filter(|folder| folder.is_absolute());
    Some(configured.or_else(|| Some(env::home_dir()?.join(in_home)))?.join("droidlink"))
}
