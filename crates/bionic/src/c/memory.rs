//! Allocation, by glibc and on the process's account.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::slice;

use crate::heap::{self, PAGE};

c_functions!(
    fn malloc(size: usize) -> *mut c_void {
        heap::own(libc::malloc(size))
    }

    fn calloc(count: usize, size: usize) -> *mut c_void {
        heap::own(libc::calloc(count, size))
    }

    fn realloc(block: *mut c_void, size: usize) -> *mut c_void {
        let moved = libc::realloc(heap::disown(block), size);
        heap::own(if moved.is_null() && size > 0 { block } else { moved });
        moved
    }

    fn reallocarray(block: *mut c_void, count: usize, size: usize) -> *mut c_void {
        realloc(block, count.saturating_mul(size))
    }

    fn free(block: *mut c_void) {
        heap::free(block);
    }

    fn memalign(alignment: usize, size: usize) -> *mut c_void {
        heap::own(libc::memalign(alignment, size))
    }

    fn valloc(size: usize) -> *mut c_void {
        memalign(PAGE, size)
    }

    fn posix_memalign(out: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
        let error = libc::posix_memalign(out, alignment, size);
        if error == 0 {
            heap::own(*out);
        }
        error
    }

    /// Declines, as it does for any option that the allocator does not know.
    fn mallopt(_option: c_int, _value: c_int) -> c_int {
        0
    }

    fn strdup(text: *const c_char) -> *mut u8 {
        heap::copy(CStr::from_ptr(text).to_bytes())
    }

    fn strndup(text: *const c_char, most: usize) -> *mut u8 {
        heap::copy(slice::from_raw_parts(text.cast(), libc::strnlen(text, most)))
    }

    fn mmap(
        wish: *mut c_void,
        size: usize,
        access: c_int,
        flags: c_int,
        file: c_int,
        offset: i64,
    ) -> *mut c_void {
        heap::remap(0..0, size, || libc::mmap(wish, size, access, flags, file, offset))
    }

    fn mremap(
        old: *mut c_void,
        old_size: usize,
        size: usize,
        flags: c_int,
        wish: *mut c_void,
    ) -> *mut c_void {
        let gone = old as usize..old as usize + old_size;
        heap::remap(gone, size, || libc::mremap(old, old_size, size, flags, wish))
    }

    fn munmap(start: *mut c_void, size: usize) -> c_int {
        let unmap = || if libc::munmap(start, size) == 0 { null_mut() } else { libc::MAP_FAILED };
        heap::remap(start as usize..start as usize + size, 0, unmap) as isize as c_int
    }
);
