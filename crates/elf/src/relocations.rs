//! Relocations in their three forms: plain, RELR bitmaps, and Android's packed stream.

use object::read::elf::RelrIterator;
use object::{LittleEndian as LE, elf};

use crate::dynamic::Dynamic;
use crate::error::{Result, within};
use crate::{Error, Header, limits, span};

const PART: &str = "relocations";

// The tags of each table's address and size.
const PLAIN: [[u32; 2]; 2] = [[elf::DT_RELA, elf::DT_RELASZ], [elf::DT_JMPREL, elf::DT_PLTRELSZ]];
const BITMAPS: [[u32; 2]; 2] = [[36, 35], [0x6fff_e000, 0x6fff_e001]];
const PACKED: [u32; 2] = [0x6000_0011, 0x6000_0012];

// What the relocations of a packed group share.
const SAME_INFO: i64 = 1;
const SAME_STRIDE: i64 = 2;
const SAME_ADDEND: i64 = 4;
const HAS_ADDEND: i64 = 8;

/// A word that the loader fills in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relocation {
    pub place: usize,
    pub kind: RelocationKind,
    /// An index among the library's symbols. The first is no symbol.
    pub symbol: u32,
    pub addend: i64,
}

/// What the addend is added to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelocationKind {
    /// The library's start.
    Relative,
    /// The same, which gives a function that returns the word.
    Chosen,
    /// The symbol's address.
    Symbol,
    /// A number for the library that has the symbol in its thread data.
    ThreadModule,
    /// The symbol's offset there.
    ThreadOffset,
}

struct Reader {
    size: usize,
    symbols: usize,
    found: Vec<Relocation>,
    /// Counts empty ones too, which a packed stream can repeat at no cost.
    seen: usize,
}

pub(crate) fn read(dynamic: &Dynamic<'_>, size: usize, symbols: usize) -> Result<Vec<Relocation>> {
    let mut reader = Reader { size, symbols, found: Vec::new(), seen: 0 };
    reader.unpack(dynamic.table(PACKED, PART)?)?;
    for tags in BITMAPS {
        for place in RelrIterator::<Header>::new(LE, dynamic.table(tags, PART)?) {
            let stored = dynamic.bytes_from(place).first_chunk().ok_or(Error::Damaged(PART))?;
            reader.add(place, elf::R_X86_64_RELATIVE.into(), i64::from_le_bytes(*stored))?;
        }
    }
    for tags in PLAIN {
        for entry in dynamic.table::<elf::Rela64<LE>>(tags, PART)? {
            reader.add(entry.r_offset.get(LE), entry.r_info.get(LE), entry.r_addend.get(LE))?;
        }
    }
    Ok(reader.found)
}

impl Reader {
    fn add(&mut self, place: u64, info: u64, addend: i64) -> Result<()> {
        self.seen += 1;
        within(PART, self.seen, limits::RELOCATIONS)?;
        let kind = match info as u32 {
            elf::R_X86_64_NONE => return Ok(()),
            elf::R_X86_64_RELATIVE => RelocationKind::Relative,
            elf::R_X86_64_IRELATIVE => RelocationKind::Chosen,
            elf::R_X86_64_64 | elf::R_X86_64_GLOB_DAT | elf::R_X86_64_JUMP_SLOT => {
                RelocationKind::Symbol
            }
            elf::R_X86_64_DTPMOD64 => RelocationKind::ThreadModule,
            elf::R_X86_64_DTPOFF64 => RelocationKind::ThreadOffset,
            other => return Err(Error::UnknownRelocation(other)),
        };
        let symbol = (info >> 32) as u32;
        if symbol as usize >= self.symbols {
            return Err(Error::Damaged(PART));
        }
        let place = span(place, 8, self.size, PART)?.start;
        self.found.push(Relocation { place, kind, symbol, addend });
        Ok(())
    }

    /// Groups of signed LEB128 numbers, in which places and addends are differences.
    fn unpack(&mut self, stream: &[u8]) -> Result<()> {
        if stream.is_empty() {
            return Ok(());
        }
        let mut stream = stream.strip_prefix(b"APS2").ok_or(Error::Damaged(PART))?;
        let mut next = || leb128::read::signed(&mut stream).ok().ok_or(Error::Damaged(PART));
        let mut left = next()? as usize;
        within(PART, left, limits::RELOCATIONS)?;
        let (mut place, mut addend) = (next()?, 0_i64);
        while left > 0 {
            let (count, flags) = (next()? as usize, next()?);
            left = left.checked_sub(count).ok_or(Error::Damaged(PART))?;
            let stride = (flags & SAME_STRIDE != 0).then(&mut next).transpose()?;
            let info = (flags & SAME_INFO != 0).then(&mut next).transpose()?;
            if flags & HAS_ADDEND == 0 {
                addend = 0;
            } else if flags & SAME_ADDEND != 0 {
                addend = addend.wrapping_add(next()?);
            }
            for _ in 0..count {
                place = place.wrapping_add(stride.map_or_else(&mut next, Ok)?);
                let info = info.map_or_else(&mut next, Ok)?;
                if flags & (HAS_ADDEND | SAME_ADDEND) == HAS_ADDEND {
                    addend = addend.wrapping_add(next()?);
                }
                self.add(place as u64, info as u64, addend)?;
            }
        }
        Ok(())
    }
}
