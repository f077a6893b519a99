//! The app's libraries that are in memory.

use std::ffi::{CStr, CString};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use droidlink_elf::{Symbol, ThreadData};
use rustc_hash::FxHashMap;

use crate::host_lock::locked;

static ALL: Mutex<Vec<Arc<Loaded>>> = Mutex::new(Vec::new());

pub struct Loaded {
    /// The file's name, by which other libraries need it.
    pub name: String,
    pub path: CString,
    pub memory: Range<usize>,
    /// In words, for their alignment.
    pub program_headers: Vec<u64>,
    pub needed: Vec<String>,
    pub symbols: Vec<Symbol>,
    /// The index of each symbol that it defines for others.
    pub exports: FxHashMap<Arc<CStr>, usize>,
    pub thread_data: Option<ThreadData>,
}

impl Loaded {
    pub fn export(&self, name: &CStr) -> Option<&Symbol> {
        self.exports.get(name).map(|index| &self.symbols[*index])
    }

    /// The exported symbol that `address` lies in, with its start.
    pub fn symbol_at(&self, address: usize) -> Option<(&CStr, usize)> {
        self.symbols.iter().find_map(|symbol| {
            let start = self.memory.start + symbol.address?;
            (address.checked_sub(start)? < symbol.size).then_some((&*symbol.name, start))
        })
    }
}

pub fn add(libraries: &[Arc<Loaded>]) {
    locked(&ALL).extend_from_slice(libraries);
}

/// In the order of their loading.
pub fn nth(index: usize) -> Option<Arc<Loaded>> {
    locked(&ALL).get(index).cloned()
}

pub fn all() -> Vec<Arc<Loaded>> {
    locked(&ALL).clone()
}

pub fn named(name: &str) -> Option<Arc<Loaded>> {
    locked(&ALL).iter().find(|it| it.name == name).cloned()
}

pub fn at(address: usize) -> Option<Arc<Loaded>> {
    locked(&ALL).iter().find(|it| it.memory.contains(&address)).cloned()
}

pub fn release() {
    locked(&ALL).clear();
}
