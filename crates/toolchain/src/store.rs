//! A store of files by digest. A file appears whole or not at all, so one that exists is trusted.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::At;
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct Store {
    root: PathBuf,
}

impl Store {
    pub fn new(root: PathBuf) -> Self {
        Self { root }
    }

    /// Where the file with this digest and name is, or will be.
    pub fn path(&self, sha256: &str, name: &str) -> PathBuf {
        self.root.join(&sha256[..16]).join(name)
    }

    /// Waits until no other process is writing, then clears what an interrupted one left.
    pub fn writer(&self, progress: &dyn Fn(&str)) -> Result<Writer> {
        fs::create_dir_all(&self.root).map_err(|cause| Error::CacheFolder {
            path: self.root.clone(),
            problem: cause.to_string(),
        })?;
        let path = self.root.join("lock");
        let lock = File::create(&path).at(&path)?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                progress("Waiting for another DroidLink to fill the cache");
                lock.lock().at(&path)?;
            }
            Err(TryLockError::Error(error)) => return Err(error).at(&path),
        }
        let scratch = self.root.join("scratch");
        fs::remove_dir_all(&scratch).ok();
        fs::create_dir_all(&scratch).at(&scratch)?;
        Ok(Writer { scratch, _lock: lock })
    }
}

/// The sole right to add files to a [`Store`].
pub(crate) struct Writer {
    scratch: PathBuf,
    _lock: File,
}

impl Writer {
    /// A folder for work in progress, on the store's file system.
    pub fn scratch(&self) -> &Path {
        &self.scratch
    }

    pub fn insert(&self, path: &Path, mut content: impl Read) -> Result<()> {
        let partial = self.scratch.join("partial");
        let mut file = File::create(&partial).at(&partial)?;
        io::copy(&mut content, &mut file).and_then(|_| file.sync_all()).at(path)?;
        create_parent(path)?;
        fs::rename(&partial, path).at(path)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.scratch).ok();
    }
}

pub(crate) fn create_parent(path: &Path) -> Result<()> {
    path.parent().map_or(Ok(()), |parent| fs::create_dir_all(parent).at(parent))
}
