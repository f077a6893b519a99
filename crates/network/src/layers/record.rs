//! Keeps each distinct exchange, and writes them all as HAR without their secrets.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use parking_lot::Mutex;
use tempfile::NamedTempFile;

use super::Layer;
use crate::Error;
use crate::har::{Entry, MAX_ENTRIES, MAX_FILE_BYTES, Redactor};
use crate::identity::{Era, Identity};
use crate::message::{Answer, Ask, Failure};

/// Placeholders can be longer than what they hide, and the file must stay one that can be read.
const MAX_RECORDED_BYTES: usize = MAX_FILE_BYTES as usize / 4 * 3;

pub(crate) struct Recorder {
    next: Arc<dyn Layer>,
    file: PathBuf,
    redactor: Redactor,
    era: Era,
    tape: Mutex<Tape>,
}

#[derive(Default)]
struct Tape {
    entries: Vec<Entry>,
    /// The index and size of each request's entry.
    places: HashMap<Identity, (usize, usize)>,
    bytes: usize,
    left_out: usize,
}

impl Recorder {
    /// Finds out now, not after the crawl, whether the file can be written.
    pub fn new(file: &Path, secrets: &[String], next: Arc<dyn Layer>) -> Result<Self, Error> {
        draft(file).map_err(|source| Error::file("write", file, source))?;
        let (redactor, era) = (Redactor::new(secrets), Era { began: SystemTime::now() });
        Ok(Self { next, file: file.to_owned(), redactor, era, tape: Mutex::default() })
    }

    /// Returns how many exchanges did not fit.
    pub fn save(&self) -> Result<usize, Error> {
        let tape = self.tape.lock();
        let (mut entries, left_out) = (tape.entries.clone(), tape.left_out);
        drop(tape);
        self.redactor.clone().hide_all(&mut entries);
        self.write(&entries).map_err(|source| Error::file("write", &self.file, source))?;
        Ok(left_out)
    }

    /// One entry a line, so that recordings can be compared.
    fn write(&self, entries: &[Entry]) -> io::Result<()> {
        let mut out = BufWriter::new(draft(&self.file)?);
        let creator =
            serde_json::json!({ "name": "DroidLink", "version": env!("CARGO_PKG_VERSION") });
        write!(out, r#"{{"log":{{"version":"1.2","creator":{creator},"entries":["#)?;
        for (index, entry) in entries.iter().enumerate() {
            write!(out, "{}\n{}", if index == 0 { "" } else { "," }, entry.to_json())?;
        }
        writeln!(out, "\n]}}}}")?;
        out.into_inner()?.persist(&self.file)?;
        Ok(())
    }
}

fn draft(file: &Path) -> io::Result<NamedTempFile> {
    if file.metadata().is_ok_and(|it| !it.is_file()) {
        return Err(io::Error::other("it is not a plain file"));
    }
    NamedTempFile::new_in(std::path::absolute(file)?.parent().unwrap_or(Path::new("/")))
}

impl Tape {
    /// A later answer replaces an earlier one, but an error replaces no success.
    fn put(&mut self, identity: Identity, entry: Entry) {
        let size = entry.to_json().to_string().len();
        let (index, old_size) =
            self.places.get(&identity).copied().unwrap_or((self.entries.len(), 0));
        if index >= MAX_ENTRIES || self.bytes - old_size + size > MAX_RECORDED_BYTES {
            self.left_out += 1;
            return;
        }
        match self.entries.get_mut(index) {
            Some(old) if old.response.status < 400 && entry.response.status >= 400 => return,
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
        self.bytes = self.bytes - old_size + size;
        self.places.insert(identity, (index, size));
    }
}

#[async_trait::async_trait]
impl Layer for Recorder {
    async fn answer(&self, ask: &Ask) -> Result<Answer, Failure> {
        let began = SystemTime::now();
        let answer = self.next.answer(ask).await?;
        if let Some(entry) = Entry::of(ask, &answer, began) {
            self.tape.lock().put(self.era.identify(ask), entry);
        }
        Ok(answer)
    }
}
