//! Bounds-checked reading of little-endian and LEB128 numbers.

use crate::{Error, Result};

/// A position in a file.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    data: &'a [u8],
    position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(data: &'a [u8], position: usize) -> Self {
        Self { data, position }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn rest(&self) -> &'a [u8] {
        self.data.get(self.position..).unwrap_or_default()
    }

    pub fn bytes(&mut self, length: usize) -> Result<&'a [u8]> {
        let bytes = self.rest().get(..length).ok_or(Error::Truncated(self.position))?;
        self.position += length;
        Ok(bytes)
    }

    /// Reads `count` records of `N` bytes.
    pub fn records<const N: usize>(&mut self, count: u32) -> Result<&'a [[u8; N]]> {
        Ok(self.bytes((count as usize).saturating_mul(N))?.as_chunks().0)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.records(1)?[0])
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn uleb(&mut self) -> Result<u32> {
        Ok(self.leb()?.0)
    }

    pub fn sleb(&mut self) -> Result<i32> {
        let (value, bits) = self.leb()?;
        let unused = 32u32.saturating_sub(bits);
        Ok((value << unused) as i32 >> unused)
    }

    fn leb(&mut self) -> Result<(u32, u32)> {
        let mut value = 0;
        for shift in [0, 7, 14, 21, 28] {
            let byte = self.u8()?;
            value |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok((value, shift + 7));
            }
        }
        Err(Error::Malformed("a number is longer than five bytes"))
    }
}

/// Bounds the work that shared or overlapping items can cause.
///
/// Items refer to each other by offset, so a small file could name one large item a million times.
pub(crate) struct Budget(usize);

impl Budget {
    /// Compilers share items too, but far less than this many times over.
    const SHARING: usize = 16;

    pub fn for_bytes(length: usize) -> Self {
        Self(length.saturating_mul(Self::SHARING))
    }

    pub fn spend(&mut self, amount: usize) -> Result<()> {
        self.0 = self
            .0
            .checked_sub(amount)
            .ok_or(Error::Malformed("items overlap or are shared too many times"))?;
        Ok(())
    }
}
