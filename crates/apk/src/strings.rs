//! String pools, which hold all the text of binary XML and resource tables.

use crate::Malformed;
use crate::chunk::{Budget, Chunk, Fields, Parsed, words, write_chunk};

pub(crate) const STRING_POOL: u16 = 0x0001;
/// The index that stands for no string.
pub(crate) const NO_STRING: u32 = u32::MAX;
const UTF8_FLAG: u32 = 0x100;

/// A pool whose strings are decoded on demand, so that a broken one that nothing uses is harmless.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pool<'a> {
    offsets: &'a [u8],
    data: &'a [u8],
    utf8: bool,
}

impl<'a> Pool<'a> {
    pub fn parse(chunk: Chunk<'a>) -> Parsed<Self> {
        let count = chunk.bytes.u32_at(8)? as usize;
        if count == 0 {
            return Ok(Self::default());
        }
        Ok(Self {
            offsets: chunk.body.bytes_at(0, count.saturating_mul(4))?,
            data: chunk.bytes.tail(chunk.bytes.u32_at(20)? as usize)?,
            utf8: chunk.bytes.u32_at(16)? & UTF8_FLAG != 0,
        })
    }

    /// The string at `index`; like Android, none if the index or the string is broken.
    pub fn get(&self, index: u32, budget: &mut Budget) -> Parsed<Option<String>> {
        let Ok(bytes) = self.encoded(index) else { return Ok(None) };
        budget.spend(bytes.len())?;
        Ok(Some(if self.utf8 { from_modified_utf8(bytes) } else { from_utf16(bytes) }))
    }

    pub fn require(&self, index: u32, budget: &mut Budget) -> Parsed<String> {
        self.get(index, budget)?.ok_or(Malformed("a name is missing from the string pool"))
    }

    fn encoded(&self, index: u32) -> Parsed<&'a [u8]> {
        let offset = self.offsets.u32_at((index as usize).saturating_mul(4))?;
        let string = self.data.tail(offset as usize)?;
        if self.utf8 {
            let (_utf16_length, string) = short_length(string)?;
            let (length, string) = short_length(string)?;
            return string.bytes_at(0, length);
        }
        match usize::from(string.u16_at(0)?) {
            length @ ..0x8000 => string.bytes_at(2, length * 2),
            high => {
                string.bytes_at(4, ((high & 0x7fff) << 16 | usize::from(string.u16_at(2)?)) * 2)
            }
        }
    }
}

fn short_length(data: &[u8]) -> Parsed<(usize, &[u8])> {
    Ok(match usize::from(data.u8_at(0)?) {
        length @ ..0x80 => (length, data.tail(1)?),
        high => ((high & 0x7f) << 8 | usize::from(data.u8_at(1)?), data.tail(2)?),
    })
}

fn from_utf16(bytes: &[u8]) -> String {
    let units = bytes.as_chunks().0.iter().map(|unit| u16::from_le_bytes(*unit));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// aapt2 writes a character beyond U+FFFF as two surrogates of three bytes each.
fn from_modified_utf8(bytes: &[u8]) -> String {
    cesu8::from_java_cesu8(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes)).into_owned()
}

/// Appends a UTF-16 pool, which every version of Android reads and which has no length limit.
pub(crate) fn write_pool(out: &mut Vec<u8>, strings: &[&str]) {
    const HEADER_BYTES: usize = 28;
    let mut offsets = Vec::new();
    let mut data: Vec<u16> = Vec::new();
    for string in strings {
        offsets.push(2 * data.len() as u32);
        let length = string.encode_utf16().count();
        if length >= 0x8000 {
            data.push(0x8000 | (length >> 16) as u16);
        }
        data.push(length as u16);
        data.extend(string.encode_utf16().chain([0]));
    }
    data.resize(data.len().next_multiple_of(2), 0);
    let mut body = words(&offsets);
    let start = (HEADER_BYTES + body.len()) as u32;
    body.extend(data.iter().flat_map(|unit| unit.to_le_bytes()));
    write_chunk(out, STRING_POOL, &[strings.len() as u32, 0, 0, start, 0], &body);
}
