//! DIR: the folder that holds one app's repository and everything made from it.

mod pointer;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use droidlink_crawl::TemplateChoice;
use droidlink_model::AppInfo;
use droidlink_record::RecordKey;
use droidlink_repository::{Address, Changes, Repository, SharedRepository};
use serde::{Deserialize, Serialize};

use self::pointer::Pointer;
use crate::config::{self, Config};
use crate::connection;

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
    /// The templates that were last asked for, which `crawl` keeps to.
    pub templates: TemplateChoice,
    /// How many templates and supplied items wait for more time.
    pub unfinished: usize,
}

impl Workdir {
    pub fn is_at(path: &Path) -> bool {
        path.join(LOCK).is_file() || path.join(DATABASE).is_file()
    }

    /// Opens a folder to read, which may be done while another run writes to it.
    pub fn open(path: &Path, shared: Option<&SharedRepository>) -> Result<Self> {
        refuse_url(path)?;
        let shown = path.display();
        ensure!(
            Self::is_at(path),
            "{shown} holds no links yet; run `droidlink build APP -o {shown}`"
        );
        let repository = match shared {
            None => {
                Pointer::refuse_any(path)?;
                Repository::open_existing(path.join(DATABASE))?
            }
            Some(shared) => {
                let package = owner(path)?.with_context(|| no_app_in(path))?;
                let found = shared.app(&package)?;
                found.with_context(|| not_copied(path, &package, shared))?
            }
        };
        Ok(Self { path: path.to_owned(), repository, _lock: None })
    }

    /// As [`Self::open`], with the repository at an address.
    pub fn read(path: &Path, address: Option<&Address>) -> Result<Self> {
        let shared = address.map(connection::connect_to_read).transpose()?;
        Self::open(path, shared.as_ref())
    }

    /// As [`Self::open`], to write.
    pub fn open_locked(path: &Path, shared: Option<&SharedRepository>) -> Result<Self> {
        let opened = Self::open(path, shared)?;
        match shared {
            Some(_) => Self::claim(path, &opened.app()?.package, shared),
            None => Ok(Self { _lock: Some(lock(path)?), ..opened }),
        }
    }

    /// Opens or makes the folder for the app `package`, to write.
    pub fn claim(path: &Path, package: &str, shared: Option<&SharedRepository>) -> Result<Self> {
        let lock = lock_for(path, package)?;
        let repository = match shared {
            None => {
                Pointer::refuse_any(path)?;
                Repository::open(path.join(DATABASE))?
            }
            Some(shared) => {
                let here =
                    Pointer { package: package.into(), address: shared.address().to_string() };
                // Starting afresh would give new URLs to pages that have been published.
                let is_elsewhere = match Pointer::read(path)? {
                    Some(pointer) => pointer.address != here.address,
                    None => owner(path)?.is_some(),
                };
                let is_lost = is_elsewhere && shared.app(package)?.is_none();
                ensure!(!is_lost, not_copied(path, package, shared));
                let repository = shared.claim(package)?;
                here.write(path)?;
                repository
            }
        };
        Ok(Self { path: path.to_owned(), repository, _lock: Some(lock) })
    }

    /// Has `fill` write the folder's own SQLite file, which is its repository from then on.
    pub fn fill_file<T>(
        path: &Path,
        package: &str,
        fill: impl FnOnce(&Repository) -> Result<T>,
    ) -> Result<T> {
        let _lock = lock_for(path, package)?;
        let filled = fill(&Repository::open(path.join(DATABASE))?)?;
        Pointer::remove(path)?;
        Ok(filled)
    }

    pub fn app(&self) -> Result<AppInfo> {
        self.repository.app()?.with_context(|| no_app_in(&self.path))
    }

    pub fn site(&self) -> PathBuf {
        self.path.join("site")
    }

    pub fn report(&self) -> PathBuf {
        self.path.join("report")
    }

    /// Holds a folder for each host of the owner's own URLs.
    pub fn hosts(&self) -> PathBuf {
        self.path.join("hosts")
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

/// An app's repository, for a command that needs none of DIR's files.
pub struct Reading {
    pub repository: Repository,
    /// The folder or the package, for messages.
    pub name: String,
}

impl Reading {
    /// That of `dir`, or else of `app` at the address, where a lone app needs no naming.
    pub fn of(dir: Option<&Path>, address: Option<&Address>, app: Option<&str>) -> Result<Self> {
        if let Some(path) = dir {
            let repository = Workdir::read(path, address)?.repository;
            return Ok(Self { repository, name: path.display().to_string() });
        }
        let address =
            address.context("name the DIR that `build` wrote, or add --repository URL")?;
        let shared = connection::connect_to_read(address)?;
        let name = connection::choose_app(&shared, app)?;
        let repository =
            shared.app(&name)?.with_context(|| format!("{address} has lost {name}"))?;
        Ok(Self { repository, name })
    }

    pub fn app(&self) -> Result<AppInfo> {
        self.repository.app()?.with_context(|| no_app_in(Path::new(&self.name)))
    }
}

/// The package name of the app that a folder is for.
fn owner(folder: &Path) -> Result<Option<String>> {
    if let Some(pointer) = Pointer::read(folder)? {
        return Ok(Some(pointer.package));
    }
    let file = folder.join(DATABASE);
    let app = if file.is_file() { Repository::open(file)?.app()? } else { None };
    Ok(app.map(|app| app.package))
}

fn no_app_in(folder: &Path) -> String {
    format!("{0} holds no app yet; run `droidlink build APP -o {0}`", folder.display())
}

fn not_copied(folder: &Path, package: &str, shared: &SharedRepository) -> String {
    let (shown, address) = (folder.display(), shared.address());
    format!(
        "the links of {shown} are not in {address}; bring {package} there with `droidlink copy`"
    )
}

/// Messages quote paths, and so would show the password of a URL that was given as one.
pub fn refuse_url(path: &Path) -> Result<()> {
    let is_url = path.to_str().is_some_and(Address::is_meant_by);
    ensure!(!is_url, "a repository's URL goes after --repository");
    Ok(())
}

/// Makes the folder if need be, and locks it, unless it holds other files or another app.
fn lock_for(path: &Path, package: &str) -> Result<File> {
    let shown = path.display();
    fs::create_dir_all(path).with_context(|| format!("cannot make the folder {shown}"))?;
    if !Workdir::is_at(path) {
        let mut names = fs::read_dir(path)?.flatten().map(|entry| entry.file_name());
        if let Some(name) = names.find(|name| name != config::FILE_NAME && name != ".DS_Store") {
            bail!(
                "{shown} holds other files, such as {}; name a new or empty folder with -o",
                name.display()
            );
        }
    }
    let lock = lock(path)?;
    if let Some(other) = owner(path)?.filter(|other| other != package) {
        bail!("{shown} belongs to {other}, not {package}; name another folder with -o");
    }
    Ok(lock)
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
