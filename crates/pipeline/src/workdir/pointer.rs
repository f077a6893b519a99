//! The file that a DIR has in place of a database, where its links are in PostgreSQL.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use crate::files::write_file;

const POINTER: &str = "repository.json";

/// Says which app of a PostgreSQL repository a folder is for.
#[derive(Serialize, Deserialize)]
pub struct Pointer {
    pub package: String,
    /// Without the password or any parameter: it is compared and shown, never connected to.
    pub address: String,
}

impl Pointer {
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(POINTER);
        let read = || -> Result<Self> { Ok(serde_json::from_slice(&fs::read(&path)?)?) };
        path.exists()
            .then(read)
            .transpose()
            .with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        write_file(&folder.join(POINTER), |file| Ok(serde_json::to_writer_pretty(file, self)?))
    }

    pub fn remove(folder: &Path) -> Result<()> {
        let path = folder.join(POINTER);
        if path.exists() {
            fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
        }
        Ok(())
    }

    /// For a command that was given no URL. An SQLite file beside a pointer is out of date.
    pub fn refuse_any(folder: &Path) -> Result<()> {
        let Some(Self { address, .. }) = Self::read(folder)? else { return Ok(()) };
        bail!(
            "{} keeps its links in {address}; name that with --repository or DROIDLINK_REPOSITORY",
            folder.display()
        )
    }
}
