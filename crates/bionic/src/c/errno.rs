//! `errno`, which is glibc's: the numbers are the kernel's.

use std::ffi::c_int;

pub unsafe fn get() -> c_int {
    *libc::__errno_location()
}

/// Sets it, and gives the -1 that goes with it.
pub unsafe fn fail<T: From<i8>>(number: c_int) -> T {
    *libc::__errno_location() = number;
    T::from(-1)
}

/// Does work of ours after a call of the app's, which must find `errno` as that call left it.
pub unsafe fn keeping<T>(work: impl FnOnce() -> T) -> T {
    let kept = get();
    let result = work();
    *libc::__errno_location() = kept;
    result
}
