//! Reads ZIP archives by Android's rules.
//!
//! General ZIP libraries refuse archives that Android installs. Like Android, this reader trusts
//! the central directory alone, ignores the encryption flag, checksums and unknown extra fields,
//! and inflates whatever is not stored.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use flate2::read::DeflateDecoder;
use parking_lot::Mutex;

use crate::chunk::{Fields, Parsed};
use crate::{Error, Malformed, Result, limits};

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const LOCAL_HEADER_BYTES: u64 = 30;
const CENTRAL_HEADER: &[u8] = b"PK\x01\x02";
const CENTRAL_HEADER_BYTES: usize = 46;
const END: &[u8] = b"PK\x05\x06";
const END_BYTES: usize = 22;
const ZIP64_LOCATOR: &[u8] = b"PK\x06\x07";
const ZIP64_LOCATOR_BYTES: usize = 20;
const ZIP64_END_BYTES: u64 = 56;
const ZIP64_EXTRA: u16 = 1;

/// A file in an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// Never used as a path on disk.
    pub name: String,
    /// Whether its data is not compressed.
    pub stored: bool,
    pub crc32: u32,
    pub compressed_size: u64,
    pub size: u64,
    /// Its time and date, in MS-DOS form.
    pub modified: u32,
    header_offset: u64,
}

/// An open archive.
#[derive(Debug)]
pub struct Archive {
    path: PathBuf,
    file: Mutex<File>,
    length: u64,
    entries: Vec<Entry>,
    by_name: HashMap<String, usize>,
}

impl Archive {
    /// Reads the list of entries and checks it against [`limits`].
    pub fn open(path: &Path) -> Result<Self> {
        // Checked before opening, which would wait for ever on a named pipe.
        let metadata = path.metadata().map_err(Error::io(path))?;
        if !metadata.is_file() {
            return Err(Error::NotAnApp { path: path.to_owned(), reason: "it is not a file" });
        }
        Error::check_bytes(path, "the file", metadata.len(), limits::ARCHIVE_BYTES)?;
        let mut archive = Self {
            path: path.to_owned(),
            file: Mutex::new(File::open(path).map_err(Error::io(path))?),
            length: metadata.len(),
            entries: Vec::new(),
            by_name: HashMap::new(),
        };
        archive.entries = archive.read_directory()?;
        let expanded = archive.entries.iter().map(|entry| entry.size).fold(0, u64::saturating_add);
        Error::check_bytes(path, "its expanded size", expanded, limits::EXPANDED_BYTES)?;
        archive.check_overlap()?;
        for (index, Entry { name, .. }) in archive.entries.iter().enumerate() {
            if archive.by_name.insert(name.clone(), index).is_some() {
                return Err(Error::damaged(path, format_args!("two entries are called {name:?}")));
            }
        }
        Ok(archive)
    }

    /// The archive's file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Every entry, in the directory's order.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The entry called `name`.
    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.by_name.get(name).map(|&index| &self.entries[index])
    }

    /// The content of the entry called `name`.
    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        self.read_within(name, limits::ENTRY_BYTES)
    }

    pub(crate) fn read_within(&self, name: &str, limit: u64) -> Result<Vec<u8>> {
        let missing = || Error::NoEntry { path: self.path.clone(), name: name.to_owned() };
        let entry = self.entry(name).ok_or_else(missing)?;
        Error::check_bytes(&self.path, &format!("{name:?}"), entry.size, limit)?;
        let mut content = Vec::new();
        self.expand(entry, &mut content)?;
        Ok(content)
    }

    /// Writes an entry's content to `out`: exactly as many bytes as the directory states.
    pub fn expand(&self, entry: &Entry, out: &mut dyn Write) -> Result<()> {
        let raw = self.raw(entry)?;
        let content: Box<dyn Read> =
            if entry.stored { Box::new(raw) } else { Box::new(DeflateDecoder::new(raw)) };
        match io::copy(&mut content.take(entry.size + 1), out) {
            Ok(size) if size == entry.size => Ok(()),
            Err(cause) if cause.raw_os_error().is_some() => Err(Error::io(&self.path)(cause)),
            _ => Err(Error::damaged(&self.path, format_args!("{:?} does not expand", entry.name))),
        }
    }

    /// An entry's data as it lies in the archive.
    pub fn raw(&self, entry: &Entry) -> Result<impl Read + '_> {
        self.section(self.data_offset(entry)?, entry.compressed_size)
    }

    /// Where an entry's data starts in the file.
    pub fn data_offset(&self, entry: &Entry) -> Result<u64> {
        let header = self.bytes(entry.header_offset, LOCAL_HEADER_BYTES)?;
        match (header.u16_at(26), header.u16_at(28)) {
            (Ok(name), Ok(extra)) if header.starts_with(LOCAL_HEADER) => {
                Ok(entry.header_offset + LOCAL_HEADER_BYTES + u64::from(name) + u64::from(extra))
            }
            _ => Err(Error::damaged(&self.path, format_args!("{:?} has no header", entry.name))),
        }
    }

    /// Entries that share their data would have it read any number of times. Some slack, and
    /// sizes that cannot be true, are left to obfuscators.
    fn check_overlap(&self) -> Result<()> {
        let sizes = self.entries.iter().map(|entry| entry.compressed_size);
        if sizes.filter(|size| *size <= self.length).sum::<u64>() > 2 * self.length {
            return Err(Error::damaged(&self.path, "its entries overlap"));
        }
        Ok(())
    }

    fn section(&self, offset: u64, length: u64) -> Result<io::Take<Cursor<'_>>> {
        if offset.saturating_add(length) > self.length {
            return Err(Error::damaged(&self.path, "it refers to data past its end"));
        }
        Ok(Cursor { file: &self.file, offset }.take(length))
    }

    fn bytes(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        let mut section = self.section(offset, length)?;
        let mut bytes = vec![0; length as usize];
        section.read_exact(&mut bytes).map_err(Error::io(&self.path))?;
        Ok(bytes)
    }

    fn read_directory(&self) -> Result<Vec<Entry>> {
        let damaged = |problem: Malformed| Error::damaged(&self.path, problem);
        let longest_end = ZIP64_LOCATOR_BYTES + END_BYTES + usize::from(u16::MAX);
        let tail_length = self.length.min(longest_end as u64);
        let tail = self.bytes(self.length - tail_length, tail_length)?;
        let Some(end) = tail.windows(END_BYTES).rposition(|window| window.starts_with(END)) else {
            return Err(self.why_no_directory()?);
        };
        let locator = end.checked_sub(ZIP64_LOCATOR_BYTES).map(|at| &tail[at..]);
        let directory = match locator.filter(|locator| locator.starts_with(ZIP64_LOCATOR)) {
            Some(locator) => {
                Directory::zip64(&self.bytes(locator.u64_at(8).map_err(damaged)?, ZIP64_END_BYTES)?)
            }
            None => Directory::classic(&tail[end..]),
        };
        let Directory { count, size, offset } = directory.map_err(damaged)?;
        Error::check_count(&self.path, "entries", count, limits::ENTRIES)?;
        Error::check_bytes(&self.path, "its list of entries", size, limits::DIRECTORY_BYTES)?;
        let headers = self.bytes(offset, size)?;
        let mut rest = headers.as_slice();
        (0..count).map(|_| next_entry(&mut rest).map_err(damaged)).collect()
    }

    fn why_no_directory(&self) -> Result<Error> {
        let path = self.path.clone();
        Ok(match self.bytes(0, self.length.min(4))?.as_slice() {
            [] => Error::NotAnApp { path, reason: "it is empty" },
            LOCAL_HEADER => Error::CutShort { path },
            _ => Error::NotAnApp { path, reason: "it is not a ZIP archive" },
        })
    }
}

/// Where the central directory is.
struct Directory {
    count: u64,
    size: u64,
    offset: u64,
}

impl Directory {
    fn classic(end: &[u8]) -> Parsed<Self> {
        let (size, offset) = (end.u32_at(12)?.into(), end.u32_at(16)?.into());
        Ok(Self { count: end.u16_at(10)?.into(), size, offset })
    }

    fn zip64(end: &[u8]) -> Parsed<Self> {
        Ok(Self { count: end.u64_at(32)?, size: end.u64_at(40)?, offset: end.u64_at(48)? })
    }
}

fn next_entry(rest: &mut &[u8]) -> Parsed<Entry> {
    let header = *rest;
    if !header.starts_with(CENTRAL_HEADER) {
        return Err(Malformed("its list of entries is broken"));
    }
    let length = |at| header.u16_at(at).map(usize::from);
    let name = header.bytes_at(CENTRAL_HEADER_BYTES, length(28)?)?;
    let extra = header.bytes_at(CENTRAL_HEADER_BYTES + name.len(), length(30)?)?;
    *rest = header.tail(CENTRAL_HEADER_BYTES + name.len() + extra.len() + length(32)?)?;

    let mut wide = zip64_fields(extra).unwrap_or_default().as_chunks().0.iter();
    let mut field = |at| {
        let narrow = header.u32_at(at)?;
        let wide = (narrow == u32::MAX).then(|| wide.next()).flatten();
        Ok(wide.map_or(narrow.into(), |bytes| u64::from_le_bytes(*bytes)))
    };
    let (size, compressed_size, header_offset) = (field(24)?, field(20)?, field(42)?);
    let stored = header.u16_at(10)? == 0;
    Ok(Entry {
        name: String::from_utf8_lossy(name).into_owned(),
        stored,
        crc32: header.u32_at(16)?,
        compressed_size: if stored { size } else { compressed_size },
        size,
        modified: header.u32_at(12)?,
        header_offset,
    })
}

fn zip64_fields(mut extra: &[u8]) -> Parsed<&[u8]> {
    loop {
        let data = extra.bytes_at(4, extra.u16_at(2)?.into())?;
        if extra.u16_at(0)? == ZIP64_EXTRA {
            return Ok(data);
        }
        extra = extra.tail(4 + data.len())?;
    }
}

/// A position of one's own in a file that threads share.
struct Cursor<'a> {
    file: &'a Mutex<File>,
    offset: u64,
}

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock();
        file.seek(SeekFrom::Start(self.offset))?;
        let count = file.read(buffer)?;
        self.offset += count as u64;
        Ok(count)
    }
}
