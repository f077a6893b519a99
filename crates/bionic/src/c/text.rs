//! The functions of text and locales that glibc lacks or has otherwise.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::ptr::null_mut;
use std::sync::LazyLock;

use super::errno;

/// bionic has one locale, which is glibc's `C.UTF-8`, under these names.
const LOCALES: [&CStr; 5] = [c"C.UTF-8", c"", c"C", c"POSIX", c"en_US.UTF-8"];

/// `_ctype_`, which old inline code reads: OpenBSD's classes of `EOF` and of each byte.
static CLASSES: LazyLock<usize> = LazyLock::new(|| {
    let class = |it: u8| {
        let traits = [
            it.is_ascii_uppercase(),
            it.is_ascii_lowercase(),
            it.is_ascii_digit(),
            it == b' ' || (b'\t'..=b'\r').contains(&it),
            it.is_ascii_punctuation(),
            it.is_ascii_control(),
            it.is_ascii_hexdigit() && !it.is_ascii_digit(),
            it == b' ',
        ];
        traits.iter().rev().fold(0, |bits, has| bits << 1 | u8::from(*has))
    };
    [0].into_iter().chain((0..=255).map(class)).collect::<Vec<u8>>().leak().as_ptr() as usize
});

/// Old compilers read their canary from here. Its zero stops a string's overflow, as bionic's does.
static STACK_GUARD: usize = 0x5d3a_91c7_e2b8_4f00;
static NO_VARIABLES: [usize; 1] = [0];

pub fn variable(name: &str) -> Option<usize> {
    match name {
        "_ctype_" => Some(&raw const *CLASSES as usize),
        "__stack_chk_guard" => Some(&raw const STACK_GUARD as usize),
        "environ" => Some(&raw const *Box::leak(Box::new(&NO_VARIABLES)) as usize),
        _ => None,
    }
}

/// bionic leaves the path alone, and answers from a buffer of the thread's.
unsafe fn part_of(
    path: *const c_char,
    part: unsafe extern "C" fn(*mut c_char) -> *mut c_char,
    slot: usize,
) -> *const c_char {
    thread_local! {
        static BUFFERS: RefCell<[CString; 2]> = RefCell::default();
    }
    let path = if path.is_null() { c"" } else { CStr::from_ptr(path) };
    let mut copy = path.to_bytes_with_nul().to_vec();
    let answer = CStr::from_ptr(part(copy.as_mut_ptr().cast())).to_owned();
    BUFFERS.with_borrow_mut(|buffers| {
        buffers[slot] = answer;
        buffers[slot].as_ptr()
    })
}

c_functions!(
    fn strlcpy(out: *mut c_char, text: *const c_char, room: usize) -> usize {
        let length = libc::strlen(text);
        if let Some(most) = room.checked_sub(1) {
            out.copy_from(text, length.min(most));
            *out.add(length.min(most)) = 0;
        }
        length
    }

    fn strlcat(out: *mut c_char, text: *const c_char, room: usize) -> usize {
        let length = libc::strnlen(out, room);
        length + strlcpy(out.add(length), text, room - length)
    }

    fn basename(path: *const c_char) -> *const c_char {
        part_of(path, libc::posix_basename, 0)
    }
    fn dirname(path: *const c_char) -> *const c_char {
        part_of(path, libc::dirname, 1)
    }
    fn fnmatch(pattern: *const c_char, name: *const c_char, flags: c_int) -> c_int {
        // bionic has `FNM_NOESCAPE` and `FNM_PATHNAME` the other way round.
        libc::fnmatch(pattern, name, flags & !3 | flags >> 1 & 1 | (flags & 1) << 1)
    }
    fn getprogname() -> *const c_char {
        c"app_process64".as_ptr()
    }

    /// The real one would change the JVM's.
    fn setlocale(_category: c_int, name: *const c_char) -> *const c_char {
        let is_known = name.is_null() || LOCALES.contains(&CStr::from_ptr(name));
        if is_known { LOCALES[0].as_ptr() } else { null_mut() }
    }

    fn newlocale(_categories: c_int, name: *const c_char) -> usize {
        static LOCALE: LazyLock<usize> = LazyLock::new(|| unsafe {
            libc::newlocale(libc::LC_ALL_MASK, LOCALES[0].as_ptr(), null_mut()) as usize
        });
        if name.is_null() || setlocale(0, name).is_null() {
            errno::fail::<c_int>(libc::ENOENT);
            return 0;
        }
        *LOCALE
    }

    fn duplocale(_locale: usize) -> usize {
        newlocale(0, LOCALES[0].as_ptr())
    }
);
