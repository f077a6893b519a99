//! Bounds-checked access to little-endian data, and the chunks that resource files are made of.

use crate::Malformed;

pub(crate) type Parsed<T> = Result<T, Malformed>;

const OUT_OF_BOUNDS: Malformed = Malformed("a field lies past the end of its data");
const CHUNK_HEADER_BYTES: usize = 8;

/// Reads at an offset, failing where indexing would panic.
pub(crate) trait Fields {
    fn tail(&self, at: usize) -> Parsed<&[u8]>;

    fn bytes_at(&self, at: usize, length: usize) -> Parsed<&[u8]> {
        self.tail(at)?.get(..length).ok_or(OUT_OF_BOUNDS)
    }

    fn array_at<const N: usize>(&self, at: usize) -> Parsed<[u8; N]> {
        self.tail(at)?.first_chunk().copied().ok_or(OUT_OF_BOUNDS)
    }

    fn u8_at(&self, at: usize) -> Parsed<u8> {
        self.array_at(at).map(u8::from_le_bytes)
    }

    fn u16_at(&self, at: usize) -> Parsed<u16> {
        self.array_at(at).map(u16::from_le_bytes)
    }

    fn u32_at(&self, at: usize) -> Parsed<u32> {
        self.array_at(at).map(u32::from_le_bytes)
    }

    fn u64_at(&self, at: usize) -> Parsed<u64> {
        self.array_at(at).map(u64::from_le_bytes)
    }
}

impl Fields for [u8] {
    fn tail(&self, at: usize) -> Parsed<&[u8]> {
        self.get(at..).ok_or(OUT_OF_BOUNDS)
    }
}

/// A `ResChunk_header` and what it covers.
#[derive(Clone, Copy)]
pub(crate) struct Chunk<'a> {
    pub kind: u16,
    /// The whole chunk, header included.
    pub bytes: &'a [u8],
    /// What follows the header.
    pub body: &'a [u8],
}

impl<'a> Chunk<'a> {
    /// The chunk that `data` starts with.
    pub fn first(data: &'a [u8]) -> Parsed<Self> {
        let (header, size) = (usize::from(data.u16_at(2)?), data.u32_at(4)? as usize);
        if header < CHUNK_HEADER_BYTES || size < header {
            return Err(Malformed("a chunk is smaller than its header"));
        }
        let bytes = data.get(..size).ok_or(Malformed("a chunk is cut short"))?;
        Ok(Self { kind: data.u16_at(0)?, bytes, body: &bytes[header..] })
    }

    /// The chunks in this one's body. The first error ends them.
    pub fn children(self) -> impl Iterator<Item = Parsed<Chunk<'a>>> {
        let mut rest = self.body;
        std::iter::from_fn(move || {
            (rest.len() >= CHUNK_HEADER_BYTES).then(|| {
                let child = Self::first(rest);
                rest = child.map_or(&[], |child| &rest[child.bytes.len()..]);
                child
            })
        })
    }
}

/// Appends a chunk, given the fields of its header that follow the common ones.
pub(crate) fn write_chunk(out: &mut Vec<u8>, kind: u16, header: &[u32], body: &[u8]) {
    let header_size = CHUNK_HEADER_BYTES + 4 * header.len();
    out.extend(kind.to_le_bytes());
    out.extend((header_size as u16).to_le_bytes());
    out.extend(((header_size + body.len()) as u32).to_le_bytes());
    out.extend(words(header));
    out.extend(body);
}

pub(crate) fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// Caps what decoding may allocate: offsets can point at the same bytes any number of times.
pub(crate) struct Budget(pub u64);

impl Budget {
    pub fn spend(&mut self, bytes: usize) -> Parsed<()> {
        let left = self.0.checked_sub(bytes as u64);
        self.0 = left.ok_or(Malformed("the decoded form is over the size limit"))?;
        Ok(())
    }
}
