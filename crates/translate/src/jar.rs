//! Writes a jar of stored entries in one forward pass.
//!
//! The `zip` crate checksums on the writing thread and seeks back after every entry, which for tens of
//! thousands of small classes is a large part of the whole job.

use std::io::{self, BufWriter, Write};

use droidlink_dex::Str;

use crate::Fault;

const UTF8_NAMES: u16 = 1 << 11;
/// 1 January 1980, the earliest date that ZIP can hold.
const EPOCH: u16 = 0x21;
const VERSION_STORED: u16 = 10;
const VERSION_ZIP64: u16 = 45;

/// A file, ready to be written.
pub(crate) struct Entry {
    name: String,
    bytes: Vec<u8>,
    crc: u32,
}

impl Entry {
    pub fn class(descriptor: Str<'_>, bytes: Vec<u8>) -> Result<Self, Fault> {
        let name = format!("{}.class", descriptor.internal_name());
        if name.len() > u16::MAX.into() {
            return Err(Fault::TooLarge("the class's name"));
        }
        Ok(Self { name, crc: crc32fast::hash(&bytes), bytes })
    }
}

pub(crate) struct Writer<W: Write> {
    out: BufWriter<W>,
    offset: u32,
    count: u64,
    directory: Vec<u8>,
}

macro_rules! little_endian {
    ($($value:expr),* $(,)?) => { [$(&$value.to_le_bytes()[..]),*].concat() };
}

impl<W: Write> Writer<W> {
    pub fn new(out: W) -> Self {
        Self {
            out: BufWriter::with_capacity(1 << 18, out),
            offset: 0,
            count: 0,
            directory: Vec::new(),
        }
    }

    pub fn add(&mut self, entry: &Entry) -> io::Result<()> {
        let (name, size) = (entry.name.as_bytes(), small(entry.bytes.len())?);
        let (method, time, extra) = (0u16, 0u16, 0u16);
        let header = little_endian![
            VERSION_STORED,
            UTF8_NAMES,
            method,
            time,
            EPOCH,
            entry.crc,
            size,
            size,
            name.len() as u16,
            extra
        ];
        let no_comment_or_attributes = [0; 10];
        let made_by = VERSION_STORED.to_le_bytes();
        for part in [
            b"PK\x01\x02",
            &made_by[..],
            &header,
            &no_comment_or_attributes,
            &self.offset.to_le_bytes(),
            name,
        ] {
            self.directory.extend_from_slice(part);
        }
        for part in [b"PK\x03\x04", &header[..], name, &entry.bytes] {
            self.out.write_all(part)?;
            self.offset = small(self.offset as usize + part.len())?;
        }
        self.count += 1;
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.out.write_all(&self.directory)?;
        let (size, disk) = (small(self.directory.len())?, 0u32);
        let count = u16::try_from(self.count).unwrap_or(u16::MAX);
        if count == u16::MAX {
            let (size, offset) = (u64::from(size), u64::from(self.offset));
            self.out.write_all(b"PK\x06\x06")?;
            let record = little_endian![
                44u64,
                VERSION_ZIP64,
                VERSION_ZIP64,
                disk,
                disk,
                self.count,
                self.count,
                size,
                offset
            ];
            self.out.write_all(&record)?;
            self.out.write_all(b"PK\x06\x07")?;
            self.out.write_all(&little_endian![disk, (offset + size), 1u32])?;
        }
        self.out.write_all(b"PK\x05\x06")?;
        self.out.write_all(&little_endian![disk, count, count, size, self.offset, 0u16])?;
        self.out.flush()
    }
}

fn small(size: usize) -> io::Result<u32> {
    u32::try_from(size)
        .map_err(|_| io::Error::new(io::ErrorKind::FileTooLarge, "the classes take more than 4 GB"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_reader_finds_more_entries_than_plain_zip_can_count() {
        let mut bytes = Vec::new();
        let mut jar = Writer::new(&mut bytes);
        for number in 0..70_000 {
            let name = format!("La/C{number};");
            jar.add(&Entry::class(Str::new(&name), name.clone().into_bytes()).unwrap()).unwrap();
        }
        jar.finish().unwrap();
        let mut archive = zip::ZipArchive::new(io::Cursor::new(bytes)).unwrap();
        assert_eq!(archive.len(), 70_000);
        assert_eq!(
            io::read_to_string(archive.by_name("a/C69999.class").unwrap()).unwrap(),
            "La/C69999;"
        );
    }
}
