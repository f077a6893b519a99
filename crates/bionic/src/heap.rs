//! The memory that the app has taken, so that the end of its process gives it all back.

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::mem::take;
use std::ops::Range;
use std::sync::Mutex;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::host_lock::locked;

pub const PAGE: usize = 4096;

static BLOCKS: Mutex<FxHashSet<usize>> = Mutex::new(FxHashSet::with_hasher(FxBuildHasher));
/// The end of each mapping, by its start.
static MAPPINGS: Mutex<BTreeMap<usize, usize>> = Mutex::new(BTreeMap::new());

/// Notes a block from glibc's allocator, or null, as the app's.
pub fn own<T>(block: *mut T) -> *mut T {
    if !block.is_null() {
        locked(&BLOCKS).insert(block as usize);
    }
    block
}

/// Precedes whatever may free the block.
pub fn disown<T>(block: *mut T) -> *mut T {
    locked(&BLOCKS).remove(&(block as usize));
    block
}

/// A copy that the app may free, with a zero byte after it.
pub unsafe fn copy(bytes: &[u8]) -> *mut u8 {
    let block = own(libc::calloc(bytes.len() + 1, 1).cast::<u8>());
    if !block.is_null() {
        block.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
    }
    block
}

/// Moves a value to where the app can point to it. It is never dropped.
pub unsafe fn place<T>(value: T) -> *mut T {
    let block = own(libc::malloc(size_of::<T>()).cast::<T>());
    assert!(!block.is_null(), "the app has used up its memory");
    block.write(value);
    block
}

pub unsafe fn free<T>(block: *mut T) {
    libc::free(disown(block).cast());
}

/// Runs a system call that unmaps `old` and returns a new mapping of `length`, or `MAP_FAILED`.
/// No other thread is given the same pages until the change is noted.
pub fn remap(old: Range<usize>, length: usize, call: impl FnOnce() -> *mut c_void) -> *mut c_void {
    let mut mappings = locked(&MAPPINGS);
    let start = call();
    if start != libc::MAP_FAILED {
        let new = start as usize..start as usize + length.next_multiple_of(PAGE);
        cut(&mut mappings, old.start..old.end.next_multiple_of(PAGE));
        cut(&mut mappings, new.clone());
        if !new.is_empty() {
            mappings.insert(new.start, new.end);
        }
    }
    start
}

fn cut(mappings: &mut BTreeMap<usize, usize>, gone: Range<usize>) {
    while !gone.is_empty()
        && let Some((&start, &end)) = mappings.range(..gone.end).next_back()
        && end > gone.start
    {
        mappings.remove(&start);
        let kept = [(start, gone.start), (gone.end, end)];
        mappings.extend(kept.into_iter().filter(|(start, end)| start < end));
    }
}

pub unsafe fn release() {
    for block in take(&mut *locked(&BLOCKS)) {
        libc::free(block as *mut c_void);
    }
    for (start, end) in take(&mut *locked(&MAPPINGS)) {
        libc::munmap(start as *mut c_void, end - start);
    }
}
