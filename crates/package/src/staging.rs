//! A folder beside the output, in which the linked app is finished before it takes its place.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// Fixed, so that the next run clears away what a killed one left.
const NAME: &str = ".packaging";

pub(crate) struct Staging {
    out_dir: PathBuf,
    folder: PathBuf,
}

impl Staging {
    pub fn new(out_dir: &Path) -> Result<Self> {
        let folder = out_dir.join(NAME);
        if folder.exists() {
            fs::remove_dir_all(&folder).map_err(Error::io("remove", &folder))?;
        }
        Ok(Self { out_dir: out_dir.to_owned(), folder })
    }

    /// The place for a file that will be `name` in the output folder.
    pub fn file(&self, name: &Path) -> Result<PathBuf> {
        let file = self.folder.join(name);
        let parent = file.parent().unwrap_or(&self.folder);
        fs::create_dir_all(parent).map_err(Error::io("create", parent))?;
        Ok(file)
    }

    /// Moves `name`, which is or holds `files`, to the output folder.
    pub fn commit<'a>(self, name: &str, files: impl Iterator<Item = &'a Path>) -> Result<PathBuf> {
        for file in files {
            let synced = File::options().write(true).open(file).and_then(|file| file.sync_all());
            synced.map_err(Error::io("write", file))?;
        }
        let (staged, target) = (self.folder.join(name), self.out_dir.join(name));
        // A rename replaces a file, but not a folder with content.
        if staged.is_dir() && target.is_dir() {
            fs::rename(&target, self.folder.join("previous"))
                .map_err(Error::io("replace", &target))?;
        }
        fs::rename(staged, &target).map_err(Error::io("replace", &target))?;
        Ok(target)
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.folder).ok();
    }
}
