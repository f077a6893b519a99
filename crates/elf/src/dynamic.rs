//! The dynamic section, and the tables that it points to.

use std::ffi::CStr;
use std::ops::Range;

use object::read::elf::{GnuHashTable, HashTable};
use object::{LittleEndian as LE, Pod, elf, pod};

use crate::error::{Result, within};
use crate::{Error, Header, Segment, Symbol, SymbolKind, limits, span};

pub(crate) struct Dynamic<'a> {
    file: &'a [u8],
    segments: &'a [Segment],
    entries: &'a [elf::Dyn64<LE>],
}

impl<'a> Dynamic<'a> {
    pub fn read(file: &'a [u8], segments: &'a [Segment], address: u64) -> Result<Self> {
        let mut dynamic = Self { file, segments, entries: &[] };
        let entries: &[elf::Dyn64<LE>] = whole_items(dynamic.bytes_from(address));
        let end = entries.iter().position(|it| it.d_tag.get(LE) == elf::DT_NULL.into());
        let end = end.ok_or(Error::Damaged("dynamic section"))?;
        within("dynamic entries", end, limits::DYNAMIC_ENTRIES)?;
        dynamic.entries = &entries[..end];
        Ok(dynamic)
    }

    /// What the file holds from `address` to the end of its segment.
    pub fn bytes_from(&self, address: u64) -> &'a [u8] {
        let stored = self.segments.iter().find_map(|segment| {
            let offset = (address as usize).checked_sub(segment.memory.start)?;
            self.file[segment.file.clone()].get(offset..).filter(|rest| !rest.is_empty())
        });
        stored.unwrap_or_default()
    }

    fn values(&self, tag: u32) -> impl Iterator<Item = u64> {
        let tagged = self.entries.iter().filter(move |it| it.d_tag.get(LE) == tag.into());
        tagged.map(|it| it.d_val.get(LE))
    }

    fn value(&self, tag: u32) -> Option<u64> {
        self.values(tag).next()
    }

    /// The table whose address and size have these tags. It is empty if there is none.
    pub fn table<T: Pod>(&self, [start, size]: [u32; 2], part: &'static str) -> Result<&'a [T]> {
        let Some(start) = self.value(start) else { return Ok(&[]) };
        let bytes = self.bytes_from(start).get(..self.value(size).unwrap_or(0) as usize);
        bytes.map(whole_items).ok_or(Error::Damaged(part))
    }

    fn name(&self, strings: &'a [u8], offset: u64) -> Result<&'a CStr> {
        let name =
            strings.get(offset as usize..).and_then(|it| CStr::from_bytes_until_nul(it).ok());
        name.ok_or(Error::Damaged("names"))
    }

    fn strings(&self) -> Result<&'a [u8]> {
        self.table([elf::DT_STRTAB, elf::DT_STRSZ], "names")
    }

    pub fn needed(&self) -> Result<Vec<String>> {
        let strings = self.strings()?;
        let read = |offset| {
            let name = self.name(strings, offset)?;
            within("bytes in a file's name", name.count_bytes(), limits::FILE_NAME_BYTES)?;
            Ok(name.to_string_lossy().into_owned())
        };
        self.values(elf::DT_NEEDED).map(read).collect()
    }

    pub fn initializer(&self, size: usize) -> Result<Option<usize>> {
        let address = self.value(elf::DT_INIT).filter(|it| *it != 0);
        address.map(|it| Ok(span(it, 1, size, "initializers")?.start)).transpose()
    }

    pub fn initializers(&self, size: usize) -> Result<Range<usize>> {
        let [start, length] = [elf::DT_INIT_ARRAY, elf::DT_INIT_ARRAYSZ].map(|it| self.value(it));
        span(start.unwrap_or(0), start.and(length).unwrap_or(0) & !7, size, "initializers")
    }

    /// Only a hash table tells how many symbols there are.
    fn symbol_count(&self) -> Option<u32> {
        if let Some(address) = self.value(elf::DT_HASH) {
            let table = HashTable::<Header>::parse(LE, self.bytes_from(address)).ok()?;
            return Some(table.symbol_table_length());
        }
        let bytes = self.bytes_from(self.value(elf::DT_GNU_HASH)?);
        let table = GnuHashTable::<Header>::parse(LE, bytes).ok()?;
        Some(table.symbol_table_length(LE).unwrap_or(table.symbol_base()))
    }

    pub fn symbols(&self, size: usize) -> Result<Vec<Symbol>> {
        let count = self.symbol_count().ok_or(Error::Damaged("hash table"))? as usize;
        within("symbols", count, limits::SYMBOLS)?;
        let table = self.value(elf::DT_SYMTAB).map(|it| whole_items(self.bytes_from(it)));
        let table: &[elf::Sym64<LE>] =
            table.and_then(|it| it.get(..count)).ok_or(Error::Damaged("symbols"))?;
        let (strings, mut name_bytes) = (self.strings()?, 0);
        let read = |symbol: &elf::Sym64<LE>| {
            let name = self.name(strings, symbol.st_name.get(LE).into())?;
            name_bytes += name.count_bytes();
            within("bytes of names", name_bytes, limits::NAME_BYTES)?;
            let kind = match symbol.st_type() {
                elf::STT_OBJECT => SymbolKind::Data,
                elf::STT_TLS => SymbolKind::ThreadData,
                elf::STT_GNU_IFUNC => SymbolKind::Chooser,
                _ => SymbolKind::Code,
            };
            let end = if kind == SymbolKind::ThreadData { limits::THREAD_BYTES } else { size };
            // Linkers define a few marks outside the library, which nothing uses.
            let address = Some(symbol.st_value.get(LE) as usize)
                .filter(|it| symbol.st_shndx.get(LE) != elf::SHN_UNDEF && *it <= end);
            Ok(Symbol {
                name: name.into(),
                kind,
                address,
                size: symbol.st_size.get(LE) as usize,
                is_weak: symbol.st_bind() == elf::STB_WEAK,
                is_global: symbol.st_bind() != elf::STB_LOCAL,
            })
        };
        table.iter().map(read).collect()
    }
}

fn whole_items<T: Pod>(bytes: &[u8]) -> &[T] {
    pod::slice_from_bytes(bytes, bytes.len() / size_of::<T>()).map_or(&[], |(items, _)| items)
}
