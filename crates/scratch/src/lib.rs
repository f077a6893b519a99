//! Temporary folders. One that a killed run left behind is removed by the next.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::TempDir;

const PREFIX: &str = "droidlink-";
/// Locked for as long as the folder is in use.
const LOCK: &str = "lock";
const LEAST_ROOM_BYTES: u64 = 1 << 20;

/// A folder that only this user can read, and that is removed when this is dropped.
#[derive(Debug)]
pub struct Scratch {
    folder: TempDir,
    _lock: File,
}

impl Scratch {
    /// Makes one in `parent`, after removing the abandoned ones there.
    pub fn new(parent: &Path) -> io::Result<Self> {
        remove_abandoned(parent);
        let private = Permissions::from_mode(0o700);
        let folder =
            tempfile::Builder::new().prefix(PREFIX).permissions(private).tempdir_in(parent)?;
        // It gets its name only once it is locked, or another run could take it for abandoned.
        let draft = folder.path().join("draft");
        let lock = File::create(&draft)?;
        lock.lock()?;
        fs::rename(draft, folder.path().join(LOCK))?;
        Ok(Self { folder, _lock: lock })
    }

    /// The folder. The name `lock` in it is taken.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Whether its disk has so little room that writes may have failed.
    pub fn is_full(&self) -> bool {
        // A file system that states no size has no limit.
        rustix::fs::statvfs(self.path()).is_ok_and(|disk| {
            disk.f_blocks > 0 && disk.f_bavail.saturating_mul(disk.f_frsize) < LEAST_ROOM_BYTES
        })
    }
}

fn remove_abandoned(parent: &Path) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let lock = entry.path().join(LOCK);
        if entry.file_name().to_string_lossy().starts_with(PREFIX)
            && entry.file_type().is_ok_and(|it| it.is_dir())
            && fs::symlink_metadata(&lock).is_ok_and(|it| it.is_file())
            && File::open(&lock).is_ok_and(|it| it.try_lock().is_ok())
        {
            // What cannot be removed is tried again next time.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_abandoned_folders_are_removed() {
        let parent = tempfile::tempdir().unwrap();
        let in_use = Scratch::new(parent.path()).unwrap();
        let [abandoned, foreign] = [PREFIX, "other"].map(|name| parent.path().join(name));
        for folder in [&abandoned, &foreign] {
            fs::create_dir(folder).unwrap();
            File::create(folder.join(LOCK)).unwrap();
        }
        Scratch::new(parent.path()).unwrap();
        assert!(in_use.path().exists() && foreign.exists() && !abandoned.exists());
    }
}
