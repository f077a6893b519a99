//! Takes archives apart and puts them together with the `zip` crate, a reader that is not ours.

use std::fs::{self, File};
use std::io::{Cursor, Read, Write};
use std::path::Path;

use droidlink_apk::{App, Error};
use tempfile::NamedTempFile;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

pub type Entries = Vec<(String, Vec<u8>)>;

pub fn declarations() -> App {
    App::open(droidlink_fixtures::apk("declarations")).unwrap()
}

pub fn entries_of(path: &Path) -> Entries {
    let mut archive = ZipArchive::new(File::open(path).unwrap()).unwrap();
    let indices = 0..archive.len();
    let read = |index| {
        let (mut entry, mut content) = (archive.by_index(index).unwrap(), Vec::new());
        entry.read_to_end(&mut content).unwrap();
        (entry.name().to_owned(), content)
    };
    indices.map(read).collect()
}

/// The entries of the minimal app, and `more`.
pub fn minimal_with(more: &[(&str, &[u8])]) -> Entries {
    let mut entries = entries_of(&droidlink_fixtures::apk("minimal"));
    entries.retain(|(name, _)| more.iter().all(|(other, _)| name != other));
    entries.extend(more.iter().map(|(name, content)| (name.to_string(), content.to_vec())));
    entries
}

pub fn zip(entries: &[(impl AsRef<str>, Vec<u8>)]) -> Vec<u8> {
    zip_with(entries, SimpleFileOptions::default())
}

pub fn zip_with(entries: &[(impl AsRef<str>, Vec<u8>)], options: SimpleFileOptions) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        writer.start_file(name.as_ref(), options).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// Overwrites the bytes at `offset` in each header of the central directory.
pub fn patch_directory(archive: &mut [u8], offset: usize, bytes: &[u8]) {
    for at in 0..archive.len() {
        if archive[at..].starts_with(b"PK\x01\x02") {
            archive[at + offset..][..bytes.len()].copy_from_slice(bytes);
        }
    }
}

pub fn open(bytes: &[u8]) -> Result<App, Error> {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    App::open(&file)
}

/// Asserts that opening fails with one line that holds `words`.
#[track_caller]
pub fn assert_refused(opened: Result<App, Error>, words: &str) {
    let message = opened.unwrap_err().to_string();
    assert!(message.contains(words) && !message.contains('\n'), "{message}");
}
