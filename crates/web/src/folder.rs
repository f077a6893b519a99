//! Replaces a folder all at once, writing only the files that changed.
//!
//! The next version is built beside the folder, with unchanged files as hard links to the old
//! ones, and the two then trade places.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::At;
use crate::{Error, Result};

/// Tells our files from the owner's.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// A file that every version of the folder has.
    pub marker: &'static str,
    /// Whether we might have written a file of the given folder. Any other is carried over.
    pub is_ours: fn(&Path, &str) -> bool,
}

/// Numbers of files.
pub(crate) struct Tally {
    pub written: usize,
    pub unchanged: usize,
    pub removed: usize,
}

/// The next version of a folder. Dropping it leaves the folder as it was.
pub(crate) struct Draft {
    layout: Layout,
    live: PathBuf,
    next: PathBuf,
    written: AtomicUsize,
    unchanged: AtomicUsize,
}

impl Draft {
    pub(crate) fn of(folder: &Path, layout: Layout) -> Result<Self> {
        fs::create_dir_all(folder).at(folder)?;
        let live = fs::canonicalize(folder).at(folder)?;
        if !live.join(layout.marker).exists() {
            walk(
                &live,
                Path::new(""),
                &mut |file| match (layout.is_ours)(&live, &slashed(file)) {
                    true => Err(Error::Foreign(folder.join(file))),
                    false => Ok(()),
                },
            )?;
        }
        let next = sibling(&live, "next");
        remove_leftover(&next)?;
        fs::create_dir(&next).at(&next)?;
        Ok(Self { layout, live, next, written: 0.into(), unchanged: 0.into() })
    }

    /// Adds a file, and tells whether it is new or changed.
    pub(crate) fn put(&self, file: &str, content: &[u8]) -> Result<bool> {
        let (old, new) = (self.live.join(file), self.make_room(file.as_ref())?);
        let changed = !fs::read(&old).is_ok_and(|old| old == content);
        if changed { fs::write(&new, content) } else { link_or_copy(&old, &new) }.at(&old)?;
        Ok(self.count(changed))
    }

    /// Adds a file that may be too large to hold in memory.
    pub(crate) fn put_parts(
        &self,
        file: &str,
        parts: impl Iterator<Item = Result<Vec<u8>>>,
    ) -> Result<bool> {
        let (old, new) = (self.live.join(file), self.make_room(file.as_ref())?);
        let mut writer = BufWriter::new(File::create(&new).at(&old)?);
        for part in parts {
            writer.write_all(&part?).at(&old)?;
        }
        writer.flush().at(&old)?;
        drop(writer);
        let changed = !same_content(&old, &new).unwrap_or(false);
        if !changed {
            fs::remove_file(&new).and_then(|()| link_or_copy(&old, &new)).at(&old)?;
        }
        Ok(self.count(changed))
    }

    /// Whether the draft has this file.
    pub(crate) fn has(&self, file: impl AsRef<Path>) -> bool {
        self.next.join(file).symlink_metadata().is_ok()
    }

    /// Carries the owner's files over, and returns those of ours that the draft lacks.
    pub(crate) fn complete(&self) -> Result<Vec<String>> {
        let mut removed = Vec::new();
        walk(&self.live, Path::new(""), &mut |file| {
            let name = slashed(file);
            if self.has(file) {
                return Ok(());
            }
            if (self.layout.is_ours)(&self.live, &name) {
                removed.push(name);
                return Ok(());
            }
            let (old, new) = (self.live.join(file), self.make_room(file)?);
            let is_empty_folder = old.symlink_metadata().at(&old)?.is_dir();
            if is_empty_folder { fs::create_dir(&new) } else { link_or_copy(&old, &new) }.at(&old)
        })?;
        Ok(removed)
    }

    /// Puts the draft in the folder's place. `removed` is what [`Self::complete`] returned.
    pub(crate) fn commit(self, removed: &[String]) -> Result<Tally> {
        let (written, unchanged) = (self.written.load(Relaxed), self.unchanged.load(Relaxed));
        if written > 0 || !removed.is_empty() {
            let permissions = fs::metadata(&self.live).at(&self.live)?.permissions();
            fs::set_permissions(&self.next, permissions).at(&self.next)?;
            self.trade_places()?;
        }
        Ok(Tally { written, unchanged, removed: removed.len() })
    }

    fn trade_places(&self) -> Result<()> {
        #[cfg(any(target_os = "linux", target_os = "macos"))]
        {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            if renameat_with(CWD, &self.next, CWD, &self.live, RenameFlags::EXCHANGE).is_ok() {
                return Ok(());
            }
        }
        // Without an exchange the folder is missing for a moment, but never half there.
        let previous = sibling(&self.live, "previous");
        remove_leftover(&previous)?;
        fs::rename(&self.live, &previous).at(&self.live)?;
        if let Err(error) = fs::rename(&self.next, &self.live) {
            return fs::rename(&previous, &self.live).and(Err(error)).at(&self.live);
        }
        remove_leftover(&previous)
    }

    fn make_room(&self, file: &Path) -> Result<PathBuf> {
        let path = self.next.join(file);
        let parent = path.parent().unwrap_or(&self.next);
        fs::create_dir_all(parent).at(parent)?;
        Ok(path)
    }

    fn count(&self, changed: bool) -> bool {
        if changed { &self.written } else { &self.unchanged }.fetch_add(1, Relaxed);
        changed
    }
}

impl Drop for Draft {
    /// Removes the draft or, after a commit, the old version. What stays goes the next time.
    fn drop(&mut self) {
        fs::remove_dir_all(&self.next).ok();
    }
}

fn sibling(folder: &Path, role: &str) -> PathBuf {
    let mut name = OsString::from(".");
    name.push(folder.file_name().unwrap_or_default());
    name.push(format!(".droidlink-{role}"));
    folder.with_file_name(name)
}

fn remove_leftover(folder: &Path) -> Result<()> {
    if folder.exists() { fs::remove_dir_all(folder).at(folder) } else { Ok(()) }
}

fn slashed(file: &Path) -> String {
    file.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// Visits the files, symbolic links and empty folders under `root`, by relative path.
fn walk(root: &Path, within: &Path, visit: &mut dyn FnMut(&Path) -> Result<()>) -> Result<()> {
    let folder = root.join(within);
    let mut entries = fs::read_dir(&folder).at(&folder)?.peekable();
    if entries.peek().is_none() && within.parent().is_some() {
        return visit(within);
    }
    for entry in entries {
        let entry = entry.at(&folder)?;
        let path = within.join(entry.file_name());
        if entry.file_type().at(&folder)?.is_dir() {
            walk(root, &path, visit)?;
        } else {
            visit(&path)?;
        }
    }
    Ok(())
}

fn link_or_copy(from: &Path, to: &Path) -> io::Result<()> {
    fs::hard_link(from, to).or_else(|_| fs::copy(from, to).map(drop))
}

fn same_content(a: &Path, b: &Path) -> io::Result<bool> {
    let (mut a, mut b) = (BufReader::new(File::open(a)?), BufReader::new(File::open(b)?));
    loop {
        let (left, right) = (a.fill_buf()?, b.fill_buf()?);
        let length = left.len().min(right.len());
        if length == 0 || left[..length] != right[..length] {
            return Ok(left.is_empty() && right.is_empty());
        }
        a.consume(length);
        b.consume(length);
    }
}
