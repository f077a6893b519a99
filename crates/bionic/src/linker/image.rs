//! Puts one library into memory.

use std::ffi::{CString, c_void};
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;
use std::{ptr, slice};

use droidlink_elf::{Library, Relocation, RelocationKind, Segment, Symbol, SymbolKind, limits};

use crate::heap::{self, PAGE};
use crate::loaded::Loaded;
use crate::{process, system};

/// A library with what only its loading needs.
pub struct Image {
    pub library: Arc<Loaded>,
    segments: Vec<Segment>,
    relocations: Vec<Relocation>,
    initializer: Option<usize>,
    initializers: Range<usize>,
}

impl Image {
    pub unsafe fn map(name: &str, path: &str) -> Result<Self, String> {
        let file = read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
        let library = Library::parse(&file).map_err(|error| format!("{name} {error}"))?;
        let start = heap::remap(0..0, library.size, || {
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            let access = libc::PROT_READ | libc::PROT_WRITE;
            libc::mmap(ptr::null_mut(), library.size, access, flags, -1, 0)
        });
        if start == libc::MAP_FAILED {
            return Err(format!("no memory is left for {name}"));
        }
        let memory = slice::from_raw_parts_mut(start.cast::<u8>(), library.size);
        for segment in &library.segments {
            let stored = &file[segment.file.clone()];
            memory[segment.memory.start..][..stored.len()].copy_from_slice(stored);
        }
        let (headers, _) = file[library.program_headers].as_chunks();
        let exported = library.symbols.iter().enumerate();
        let exported = exported.filter(|(_, it)| it.is_global && it.address.is_some());
        Ok(Self {
            library: Arc::new(Loaded {
                name: name.to_owned(),
                path: CString::new(path).unwrap_or_default(),
                memory: start as usize..start as usize + library.size,
                program_headers: headers.iter().map(|it| u64::from_le_bytes(*it)).collect(),
                needed: library.needed,
                exports: exported.map(|(index, it)| (it.name.clone(), index)).collect(),
                symbols: library.symbols,
                thread_data: library.thread_data,
            }),
            segments: library.segments,
            relocations: library.relocations,
            initializer: library.initializer,
            initializers: library.initializers,
        })
    }

    /// A symbol that no library of `scope` defines is looked for in `system`.
    pub unsafe fn relocate(&self, scope: &[Arc<Loaded>], system: &dyn Fn(&str) -> Option<usize>) {
        let start = self.library.memory.start;
        // Some relocations call the library's code.
        self.protect(libc::PROT_WRITE);
        let mut known = vec![None; self.library.symbols.len()];
        for &Relocation { place, kind, symbol: index, addend } in &self.relocations {
            let symbol = &self.library.symbols[index as usize];
            let definition = || {
                let exported = scope.iter().filter(|_| symbol.is_global);
                let mut exported =
                    exported.filter_map(|it| Some((&**it, it.export(&symbol.name)?)));
                exported.next().or(symbol.address.map(|_| (&*self.library, symbol)))
            };
            let plus_addend = |value: usize| value.wrapping_add(addend as usize);
            let value = match kind {
                RelocationKind::Relative => plus_addend(start),
                RelocationKind::Chosen => process::run(plus_addend(start), &[]),
                RelocationKind::ThreadModule => definition().map_or(start, |it| it.0.memory.start),
                RelocationKind::ThreadOffset => {
                    plus_addend(definition().and_then(|it| it.1.address).unwrap_or(0))
                }
                RelocationKind::Symbol => {
                    plus_addend(*known[index as usize].get_or_insert_with(|| match definition() {
                        Some((library, symbol)) => address_of(library, symbol),
                        None => from_system(symbol, system),
                    }))
                }
            };
            ((start + place) as *mut usize).write_unaligned(value);
        }
        self.protect(0);
    }

    /// Segments may share a page, which then gets the rights of the later ones in this order.
    unsafe fn protect(&self, extra: i32) {
        let memory = &self.library.memory;
        libc::mprotect(memory.start as *mut c_void, memory.len(), libc::PROT_READ | extra);
        for segment in self.segments.iter().filter(|it| it.is_executable || it.is_writable) {
            let first = (memory.start + segment.memory.start) / PAGE * PAGE;
            let access = libc::PROT_READ
                | extra
                | if segment.is_writable { libc::PROT_WRITE } else { 0 }
                | if segment.is_executable { libc::PROT_EXEC } else { 0 };
            libc::mprotect(first as *mut c_void, memory.start + segment.memory.end - first, access);
        }
    }

    pub unsafe fn initializers(&self) -> Vec<usize> {
        let start = self.library.memory.start;
        let listed = self.initializers.clone().step_by(8);
        let listed = listed.map(|place| ((start + place) as *const usize).read_unaligned());
        // Old compilers end the list with marks.
        let listed = listed.filter(|it| ![0, usize::MAX].contains(it));
        self.initializer.map(|it| start + it).into_iter().chain(listed).collect()
    }
}

fn read(path: &str) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let most = limits::FILE_BYTES as u64 + 1;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(most) as usize);
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub unsafe fn address_of(library: &Loaded, symbol: &Symbol) -> usize {
    let address = library.memory.start + symbol.address.unwrap_or(0);
    if symbol.kind == SymbolKind::Chooser { process::run(address, &[]) } else { address }
}

unsafe fn from_system(symbol: &Symbol, system: &dyn Fn(&str) -> Option<usize>) -> usize {
    let name = symbol.name.to_string_lossy();
    system(&name).unwrap_or_else(|| match symbol.is_weak || name.is_empty() {
        true => 0,
        false => system::lacking(&name, symbol.kind == SymbolKind::Data),
    })
}
