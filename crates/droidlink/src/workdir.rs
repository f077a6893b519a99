//! DIR: the folder that holds one app's repository and everything made from it.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use droidlink_model::AppInfo;
use droidlink_record::RecordKey;
use droidlink_repository::{Changes, Repository};
use serde::{Deserialize, Serialize};

use crate::arguments::Store;
use crate::config::{self, Config};

const DATABASE: &str = "droidlink.db";
/// Marks the folder as ours, and is locked by whoever writes to it.
const LOCK: &str = ".droidlink";
const MEMORY: &str = "run";

pub struct Workdir {
    pub path: PathBuf,
    pub repository: Repository,
    /// The operating system lets go of it when we end, however we end.
    _lock: Option<File>,
}

/// What one command leaves for the next.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    /// Where the app was.
    pub source: PathBuf,
    /// The activities that were left unticked in the checklist.
    pub deselected: Vec<String>,
    /// The fingerprint of the key that signed the linked app.
    pub signer: Vec<String>,
    /// The digest of all that went into the linked app.
    pub packaged_from: String,
    pub linked_app: PathBuf,
    pub used_development_key: bool,
    pub warnings: Vec<String>,
}

impl Workdir {
    pub fn is_at(path: &Path) -> bool {
        path.join(LOCK).is_file() || path.join(DATABASE).is_file()
    }

    /// Opens a folder to read, which may be done while another run writes to it.
    pub fn open(path: &Path) -> Result<Self> {
        let shown = path.display();
        ensure!(
            Self::is_at(path),
            "{shown} holds no links yet; run `droidlink build APP -o {shown}`"
        );
        let repository = Repository::open_existing(path.join(DATABASE))?;
        Ok(Self { path: path.to_owned(), repository, _lock: None })
    }

    /// As [`Self::open`], for the folder that a command names.
    pub fn of(store: &Store) -> Result<Self> {
        Self::open(&store.dir)
    }

    /// As [`Self::open`], to write.
    pub fn open_locked(path: &Path) -> Result<Self> {
        let opened = Self::open(path)?;
        Ok(Self { _lock: Some(lock(path)?), ..opened })
    }

    /// Opens or makes the folder for the app `package`, to write.
    pub fn claim(path: &Path, package: &str) -> Result<Self> {
        let shown = path.display();
        fs::create_dir_all(path).with_context(|| format!("cannot make the folder {shown}"))?;
        if !Self::is_at(path) {
            let mut names = fs::read_dir(path)?.flatten().map(|entry| entry.file_name());
            if let Some(name) = names.find(|name| name != config::FILE_NAME && name != ".DS_Store")
            {
                bail!(
                    "{shown} holds other files, such as {}; name a new or empty folder with -o",
                    name.display()
                );
            }
        }
        let lock = lock(path)?;
        let repository = Repository::open(path.join(DATABASE))?;
        if let Some(other) = repository.app()?.filter(|app| app.package != package) {
            bail!(
                "{shown} belongs to {}, not {package}; name another folder with -o",
                other.package
            );
        }
        Ok(Self { path: path.to_owned(), repository, _lock: Some(lock) })
    }

    pub fn app(&self) -> Result<AppInfo> {
        let shown = self.path.display();
        (self.repository.app()?).with_context(|| {
            format!("{shown} holds no app yet; run `droidlink build APP -o {shown}`")
        })
    }

    pub fn site(&self) -> PathBuf {
        self.path.join("site")
    }

    pub fn report(&self) -> PathBuf {
        self.path.join("report")
    }

    pub fn keys(&self) -> PathBuf {
        self.path.join("keys")
    }

    /// An empty folder for builds on trial. The next use clears what a killed run left in it.
    pub fn staging(&self) -> Result<PathBuf> {
        let path = self.path.join(".staging");
        if path.exists() {
            fs::remove_dir_all(&path)
                .with_context(|| format!("cannot clear {}", path.display()))?;
        }
        Ok(path)
    }

    pub fn record_key(&self, config: &Config) -> Result<RecordKey> {
        let path =
            config.signing.record_key.clone().unwrap_or_else(|| self.keys().join("record.key"));
        let is_public = std::path::absolute(&path)?.starts_with(std::path::absolute(self.site())?);
        ensure!(!is_public, "the record key {} would be published with the site", path.display());
        Ok(RecordKey::load_or_create(path)?)
    }

    pub fn memory(&self) -> Result<Memory> {
        Ok(self.repository.document(MEMORY)?.unwrap_or_default())
    }

    pub fn remember(&self, change: impl FnOnce(&mut Memory)) -> Result<()> {
        let mut memory = self.memory()?;
        change(&mut memory);
        self.put_document(MEMORY, &memory)
    }

    pub fn put_document(&self, name: &str, document: &impl Serialize) -> Result<()> {
        let documents = vec![(name.to_owned(), serde_json::to_value(document)?)];
        Ok(self.repository.commit(&Changes { documents, ..Changes::default() })?)
    }
}

fn lock(folder: &Path) -> Result<File> {
    let cannot = || format!("cannot write to {}", folder.display());
    let file =
        File::options().create(true).append(true).open(folder.join(LOCK)).with_context(cannot)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => {
            bail!("another droidlink is working in {}; wait for it to end", folder.display())
        }
        Err(TryLockError::Error(error)) => Err(error).with_context(cannot),
    }
}

/// Writes a file whole or not at all.
pub fn write_file(path: &Path, write: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    let attempt = || -> Result<()> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        // Made by hand so that it gets the user's usual permissions, not a temporary file's.
        let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        write(file.as_file_mut())?;
        file.persist(path)?;
        Ok(())
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}
