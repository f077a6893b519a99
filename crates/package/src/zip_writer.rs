//! Writes aligned ZIP archives. The `zip` crate cannot align an entry that it copies unexpanded.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::Path;

use droidlink_apk::Entry;
use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc};

const LOCAL_HEADER_BYTES: u64 = 30;
const VERSION: u16 = 20;
const UTF8_NAMES: u16 = 0x0800;
const DEFLATED: u16 = 8;
/// Android's extra field that states an entry's alignment, and pads it. apksig honours it.
const ALIGNMENT_FIELD: u16 = 0xd935;
const ALIGNMENT_FIELD_BYTES: u64 = 6;
/// Native libraries are mapped straight from the APK, on devices with pages of up to 16 KiB.
const PAGE_BYTES: u16 = 16 * 1024;
/// 1981-01-01 01:01:02, the fixed time that Android's build tools use.
const FIXED_TIME: u32 = 0x0221_0821;

/// What both headers of an entry state.
struct Header<'a> {
    name: &'a str,
    stored: bool,
    modified: u32,
    crc32: u32,
    compressed_size: u64,
    size: u64,
}

pub(crate) struct ZipWriter {
    out: BufWriter<File>,
    offset: u64,
    directory: Vec<u8>,
    count: u64,
}

impl ZipWriter {
    pub fn create(path: &Path) -> io::Result<Self> {
        let out = BufWriter::with_capacity(1 << 18, File::create(path)?);
        Ok(Self { out, offset: 0, directory: Vec::new(), count: 0 })
    }

    /// Adds an entry of another archive, given its data as it lies there.
    pub fn copy(&mut self, entry: &Entry, raw: impl Read) -> io::Result<()> {
        let Entry { ref name, stored, modified, crc32, compressed_size, size, .. } = *entry;
        self.add(&Header { name, stored, modified, crc32, compressed_size, size }, raw)
    }

    pub fn store(&mut self, name: &str, content: &[u8]) -> io::Result<()> {
        self.add_new(name, true, content, content)
    }

    pub fn deflate(&mut self, name: &str, content: &[u8]) -> io::Result<()> {
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(content)?;
        self.add_new(name, false, content, &encoder.finish()?)
    }

    pub fn finish(mut self) -> io::Result<()> {
        let count = narrow::<u16>(self.count)?.to_le_bytes();
        let size = narrow::<u32>(self.directory.len() as u64)?.to_le_bytes();
        let offset = narrow::<u32>(self.offset)?.to_le_bytes();
        let end: [&[u8]; _] = [b"PK\x05\x06", &[0; 4], &count, &count, &size, &offset, &[0; 2]];
        self.out.write_all(&self.directory)?;
        self.out.write_all(&end.concat())?;
        self.out.flush()
    }

    fn add_new(&mut self, name: &str, stored: bool, content: &[u8], raw: &[u8]) -> io::Result<()> {
        let mut crc = Crc::new();
        crc.update(content);
        let (compressed_size, size) = (raw.len() as u64, content.len() as u64);
        let (modified, crc32) = (FIXED_TIME, crc.sum());
        self.add(&Header { name, stored, modified, crc32, compressed_size, size }, raw)
    }

    fn add(&mut self, header: &Header, mut raw: impl Read) -> io::Result<()> {
        let (fields, name) = (header.fields()?, header.name.as_bytes());
        let offset = narrow::<u32>(self.offset)?.to_le_bytes();
        let version = VERSION.to_le_bytes();
        let central: [&[u8]; _] = [b"PK\x01\x02", &version, &fields, &[0; 12], &offset, name];
        self.directory.extend(central.concat());
        self.count += 1;

        let extra = header.padding(self.offset + LOCAL_HEADER_BYTES + name.len() as u64);
        let extra_length = (extra.len() as u16).to_le_bytes();
        let local = [b"PK\x03\x04", fields.as_slice(), &extra_length, name, &extra].concat();
        self.out.write_all(&local)?;
        if io::copy(&mut raw, &mut self.out)? != header.compressed_size {
            return Err(io::Error::new(
                ErrorKind::UnexpectedEof,
                "the app changed while it was read",
            ));
        }
        self.offset += local.len() as u64 + header.compressed_size;
        Ok(())
    }
}

impl Header<'_> {
    /// From the version needed to the name's length.
    fn fields(&self) -> io::Result<Vec<u8>> {
        let shorts = [VERSION, UTF8_NAMES, if self.stored { 0 } else { DEFLATED }];
        let words = [self.modified, self.crc32, narrow(self.compressed_size)?, narrow(self.size)?];
        let mut fields: Vec<u8> = shorts.into_iter().flat_map(u16::to_le_bytes).collect();
        fields.extend(words.into_iter().flat_map(u32::to_le_bytes));
        fields.extend(narrow::<u16>(self.name.len() as u64)?.to_le_bytes());
        Ok(fields)
    }

    /// The extra field that, written at `offset`, aligns the data after it.
    fn padding(&self, offset: u64) -> Vec<u8> {
        if !self.stored {
            return Vec::new();
        }
        let alignment = if self.name.ends_with(".so") { PAGE_BYTES } else { 4 };
        let length = (offset + ALIGNMENT_FIELD_BYTES).next_multiple_of(alignment.into()) - offset;
        let start = [ALIGNMENT_FIELD, length as u16 - 4, alignment];
        let mut field: Vec<u8> = start.into_iter().flat_map(u16::to_le_bytes).collect();
        field.resize(length as usize, 0);
        field
    }
}

/// apksig cannot sign ZIP64, so what needs it is refused.
fn narrow<T: TryFrom<u64>>(number: u64) -> io::Result<T> {
    let problem = "an app can hold at most 65,535 entries and 4 GiB";
    T::try_from(number).map_err(|_| io::Error::new(ErrorKind::FileTooLarge, problem))
}
