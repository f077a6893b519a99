//! What is made from other files and can be made again, kept for as long as it is used.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::Error;
use crate::error::At;

/// Every build of an app and every version of DroidLink adds entries, so unused ones must go.
const KEPT_FOR: Duration = Duration::from_secs(14 * 24 * 60 * 60);

/// A folder of the cache. Each of its entries is a folder that appears whole or not at all.
#[derive(Clone, Debug)]
pub struct Shelf {
    folder: PathBuf,
}

/// A folder on a [`Shelf`], which no process removes while this lives.
#[derive(Debug)]
pub struct Entry {
    path: PathBuf,
    _in_use: File,
}

impl Shelf {
    pub(crate) fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    /// The entry named `key`. If there is none, `fill` makes it in the empty folder that it is
    /// given, while others who want the same entry wait.
    pub fn entry<E: From<Error>>(
        &self,
        key: &str,
        fill: impl FnOnce(&Path) -> Result<(), E>,
    ) -> Result<Entry, E> {
        self.checked_entry(key, |_| true, fill)
    }

    /// As [`Self::entry`], and an entry that `is_whole` denies is made again.
    pub fn checked_entry<E: From<Error>>(
        &self,
        key: &str,
        is_whole: impl Fn(&Path) -> bool,
        fill: impl FnOnce(&Path) -> Result<(), E>,
    ) -> Result<Entry, E> {
        let path = self.folder.join(key);
        if let Ok(entry) = Entry::open(&path)
            && is_whole(&path)
        {
            return Ok(entry);
        }
        fs::create_dir_all(&self.folder).at(&self.folder)?;
        self.prune();
        let [lock, draft] = ["lock", "draft"].map(|kind| path.with_added_extension(kind));
        let turn = File::create(&lock).at(&lock)?;
        turn.lock().at(&lock)?;
        if !(path.is_dir() && is_whole(&path)) {
            // A killed run may have left one.
            fs::remove_dir_all(&draft).ok();
            fs::create_dir(&draft).at(&draft)?;
            fill(&draft).inspect_err(|_| drop(fs::remove_dir_all(&draft)))?;
            sync(&draft).at(&draft)?;
            if path.exists() {
                remove(&path).at(&path)?;
            }
            fs::rename(&draft, &path).at(&path)?;
        }
        Ok(Entry::open(&path).at(&path)?)
    }

    /// What cannot be removed is tried again next time.
    fn prune(&self) {
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            remove_if_unused(&entry.path()).ok();
        }
    }
}

impl Entry {
    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    fn open(path: &Path) -> io::Result<Self> {
        let in_use = File::open(path)?;
        in_use.lock_shared()?;
        // It may have been pruned while we waited.
        fs::metadata(path)?;
        // A cache may be read-only.
        in_use.set_modified(SystemTime::now()).ok();
        Ok(Self { path: path.to_owned(), _in_use: in_use })
    }
}

fn remove_if_unused(path: &Path) -> io::Result<()> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.modified()?.elapsed().is_ok_and(|age| age > KEPT_FOR) && file.try_lock().is_ok() {
        return remove(path);
    }
    Ok(())
}

fn remove(path: &Path) -> io::Result<()> {
    if !path.is_dir() {
        return fs::remove_file(path);
    }
    // If we are killed now, no half of it must be left under its name.
    let doomed = path.with_added_extension("old");
    fs::remove_dir_all(&doomed).ok();
    fs::rename(path, &doomed)?;
    fs::remove_dir_all(doomed)
}

/// Without this, a power cut could leave the folder's name without its files' content.
fn sync(folder: &Path) -> io::Result<()> {
    fs::read_dir(folder)?.try_for_each(|entry| match entry?.path() {
        path if path.is_dir() => sync(&path),
        path => File::open(path)?.sync_all(),
    })
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    fn put(shelf: &Shelf, key: &str) -> Entry {
        shelf.entry(key, |draft| fs::write(draft.join("file"), key).at(draft)).unwrap()
    }

    #[test]
    fn an_entry_is_made_once_however_many_want_it() {
        let cache = tempfile::tempdir().unwrap();
        let (shelf, fills) = (Shelf::new(cache.path().join("shelf")), AtomicUsize::new(0));
        let fill = |draft: &Path| {
            fills.fetch_add(1, Ordering::Relaxed);
            fs::write(draft.join("file"), "whole").at(draft)
        };
        let read = || fs::read(shelf.entry("key", fill).unwrap().path().join("file")).unwrap();
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| assert_eq!(read(), b"whole"));
            }
        });
        assert_eq!(fills.into_inner(), 1);
    }

    #[test]
    fn nothing_stays_of_a_failed_or_killed_attempt() {
        let cache = tempfile::tempdir().unwrap();
        let shelf = Shelf::new(cache.path().to_owned());
        assert!(shelf.entry("key", |_| Err(Error::NoCacheFolder)).is_err());
        fs::create_dir(cache.path().join("key.draft")).unwrap();
        fs::write(cache.path().join("key.draft/half"), "").unwrap();
        let files = fs::read_dir(put(&shelf, "key").path()).unwrap();
        assert_eq!(files.map(|file| file.unwrap().file_name()).collect::<Vec<_>>(), ["file"]);
    }

    #[test]
    fn only_what_has_long_gone_unused_is_pruned() {
        let cache = tempfile::tempdir().unwrap();
        let shelf = Shelf::new(cache.path().to_owned());
        let keys = ["held", "used", "unused"];
        let [_held, ..] = keys.map(|key| (key == "held").then_some(put(&shelf, key)));
        for key in keys {
            let folder = File::open(cache.path().join(key)).unwrap();
            folder.set_modified(SystemTime::now() - 2 * KEPT_FOR).unwrap();
        }
        put(&shelf, "used");
        put(&shelf, "new");
        assert_eq!(keys.map(|key| cache.path().join(key).exists()), [true, true, false]);
    }
}
