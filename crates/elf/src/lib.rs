//! Reads an x86-64 shared library as Android's dynamic linker does: from its program headers,
//! since section headers may be stripped or false.
//!
//! Every address in a [`Library`] is relative to its start and lies within [`Library::size`].

mod dynamic;
mod error;
pub mod limits;
mod relocations;

use std::ffi::CStr;
use std::ops::Range;
use std::sync::Arc;

use object::read::elf::{FileHeader, ProgramHeader};
use object::{LittleEndian as LE, elf};

use crate::dynamic::Dynamic;
pub use crate::error::Error;
use crate::error::{Result, within};
pub use crate::relocations::{Relocation, RelocationKind};

type Header = elf::FileHeader64<LE>;

/// All that it takes to load a library.
#[derive(Debug)]
pub struct Library {
    /// The bytes of address space that it takes.
    pub size: usize,
    pub segments: Vec<Segment>,
    /// Where the file has its program headers, which unwinders ask for.
    pub program_headers: Range<usize>,
    /// The libraries that it needs, by file name.
    pub needed: Vec<String>,
    pub symbols: Vec<Symbol>,
    pub relocations: Vec<Relocation>,
    /// A function to run first.
    pub initializer: Option<usize>,
    /// An array of pointers to the functions to run next.
    pub initializers: Range<usize>,
    pub thread_data: Option<ThreadData>,
}

/// A part of the file, and where it goes. Memory beyond the file's part is zero.
#[derive(Debug)]
pub struct Segment {
    pub file: Range<usize>,
    pub memory: Range<usize>,
    pub is_writable: bool,
    pub is_executable: bool,
}

/// The pattern of each thread's own variables.
#[derive(Debug)]
pub struct ThreadData {
    pub pattern: Range<usize>,
    pub size: usize,
    pub alignment: usize,
}

/// A name that the library defines or uses.
#[derive(Debug)]
pub struct Symbol {
    pub name: Arc<CStr>,
    pub kind: SymbolKind,
    /// `None` if another library must define it.
    pub address: Option<usize>,
    pub size: usize,
    /// Whether it may stay undefined.
    pub is_weak: bool,
    /// Whether other libraries see it.
    pub is_global: bool,
}

/// What a symbol's address is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Code,
    Data,
    /// An offset in the thread's data.
    ThreadData,
    /// That of a function which returns the real one.
    Chooser,
}

impl Library {
    /// Reads a library, or says why it cannot be loaded.
    pub fn parse(file: &[u8]) -> Result<Self> {
        within("bytes", file.len(), limits::FILE_BYTES)?;
        let header = read_header(file)?;
        let headers = header.program_headers(LE, file).ok().ok_or(Error::Damaged("headers"))?;
        within("program headers", headers.len(), limits::PROGRAM_HEADERS)?;
        let of_type = |kind| headers.iter().filter(move |it| it.p_type(LE) == kind);

        let segments: Vec<Segment> =
            of_type(elf::PT_LOAD).map(|it| Segment::read(it, file)).collect::<Result<_>>()?;
        let size = segments.iter().map(|it| it.memory.end).max().unwrap_or(0);
        let dynamic = of_type(elf::PT_DYNAMIC).next().ok_or(Error::Damaged("dynamic section"))?;
        let dynamic = Dynamic::read(file, &segments, dynamic.p_vaddr(LE))?;
        let symbols = dynamic.symbols(size)?;
        let first_header = header.e_phoff(LE) as usize;
        Ok(Self {
            size,
            program_headers: first_header..first_header + size_of_val(headers),
            needed: dynamic.needed()?,
            relocations: relocations::read(&dynamic, size, symbols.len())?,
            symbols,
            initializer: dynamic.initializer(size)?,
            initializers: dynamic.initializers(size)?,
            thread_data: of_type(elf::PT_TLS).next().map(|it| thread_data(it, size)).transpose()?,
            segments,
        })
    }

    /// Whether a loader that follows it stays within `file` and the library's memory. That holds
    /// for every library that [`Library::parse`] gives, which tests and the fuzzer check.
    pub fn is_within(&self, file: &[u8]) -> bool {
        let fits = |it: &Segment| it.file.len() <= it.memory.len() && it.memory.end <= self.size;
        let patterns = self.thread_data.iter().map(|it| it.pattern.end);
        let places = self.relocations.iter().map(|it| it.place + 8);
        self.segments.iter().all(|it| fits(it) && it.file.end <= file.len())
            && self.program_headers.end <= file.len()
            && self.relocations.iter().all(|it| (it.symbol as usize) < self.symbols.len())
            && places.chain(patterns).chain([self.initializers.end]).all(|it| it <= self.size)
    }
}

fn read_header(file: &[u8]) -> Result<&Header> {
    if !file.starts_with(&elf::ELFMAG) {
        return Err(Error::NotALibrary);
    }
    // The same place in 32-bit files, which `Header` would only call invalid.
    match file.get(18..20).map(|it| u16::from_le_bytes([it[0], it[1]])) {
        Some(elf::EM_X86_64) | None => {}
        Some(elf::EM_AARCH64 | elf::EM_ARM) => return Err(Error::Processor("ARM")),
        Some(elf::EM_386) => return Err(Error::Processor("32-bit x86")),
        Some(_) => return Err(Error::Processor("another processor")),
    }
    let header = Header::parse(file).ok().filter(|it| it.is_little_endian());
    let header = header.ok_or(Error::Damaged("header"))?;
    if header.e_type(LE) == elf::ET_DYN { Ok(header) } else { Err(Error::NotALibrary) }
}

impl Segment {
    fn read(header: &elf::ProgramHeader64<LE>, file: &[u8]) -> Result<Self> {
        let stored = span(header.p_offset(LE), header.p_filesz(LE), file.len(), "segments")?;
        let memory = span(header.p_vaddr(LE), header.p_memsz(LE), usize::MAX, "segments")?;
        within("bytes of memory", memory.end, limits::MEMORY_BYTES)?;
        if stored.len() > memory.len() {
            return Err(Error::Damaged("segments"));
        }
        Ok(Self {
            file: stored,
            memory,
            is_writable: header.p_flags(LE) & elf::PF_W != 0,
            is_executable: header.p_flags(LE) & elf::PF_X != 0,
        })
    }
}

fn thread_data(header: &elf::ProgramHeader64<LE>, library_size: usize) -> Result<ThreadData> {
    let pattern = span(header.p_vaddr(LE), header.p_filesz(LE), library_size, "thread data")?;
    let (size, alignment) = (header.p_memsz(LE) as usize, header.p_align(LE).max(1) as usize);
    within("bytes of thread data", size.max(alignment), limits::THREAD_BYTES)?;
    if pattern.len() > size || !alignment.is_power_of_two() {
        return Err(Error::Damaged("thread data"));
    }
    Ok(ThreadData { pattern, size, alignment })
}

/// `length` bytes from `start`, if they end by `end`.
fn span(start: u64, length: u64, end: usize, part: &'static str) -> Result<Range<usize>> {
    let last = start.checked_add(length).filter(|last| *last <= end as u64);
    last.map(|last| start as usize..last as usize).ok_or(Error::Damaged(part))
}
