//! Streams, which are glibc's. Only the standard three differ: libraries built for Android 5 name
//! them as elements of the array `__sF`.

use std::ffi::{c_char, c_int};
use std::sync::LazyLock;

use libc::FILE;

use super::descriptors::{self, Holder};
use crate::call::{self, VARIADIC_WORDS, VaList};
use crate::heap;

const BIONIC_FILE_BYTES: usize = 152;
static STANDARD: [[u8; BIONIC_FILE_BYTES]; 3] = [[0; BIONIC_FILE_BYTES]; 3];

/// As on Android, there is no input.
static HOSTS: LazyLock<[usize; 3]> = LazyLock::new(|| unsafe {
    let input = libc::fopen(c"/dev/null".as_ptr(), c"r".as_ptr());
    [input, stderr, stderr].map(|it| it as usize)
});

/// glibc's functions that take a stream, by its place among their arguments.
const TAKERS: [&str; 4] = [
    "clearerr feof ferror fflush fgetc fgetwc fileno flockfile fprintf fscanf fseek fseeko fseeko64 \
     ftell ftello ftello64 funlockfile getc getc_unlocked getwc rewind vfprintf vfscanf",
    "fputc fputs fputwc putc putc_unlocked putwc ungetc ungetwc",
    "fgets",
    "fread fwrite",
];

unsafe extern "C" {
    static stderr: *mut FILE;
    #[link_name = "vasprintf"]
    fn host_vasprintf(out: *mut *mut c_char, format: *const c_char, rest: *mut VaList) -> c_int;
    #[link_name = "getdelim"]
    fn host_getdelim(
        line: *mut *mut c_char,
        room: *mut usize,
        end: c_int,
        stream: *mut FILE,
    ) -> isize;
}

fn host(stream: *mut FILE) -> *mut FILE {
    let offset = (stream as usize).wrapping_sub(STANDARD.as_ptr() as usize);
    if offset < size_of_val(&STANDARD) { HOSTS[offset / BIONIC_FILE_BYTES] as _ } else { stream }
}

/// Lets glibc's `function` take the standard streams, if it takes streams at all.
pub fn adapt(name: &str, function: usize) -> usize {
    let place = TAKERS.iter().position(|it| it.split(' ').any(|it| it == name));
    let Some(place) = place else { return function };
    let words = if ["fprintf", "fscanf"].contains(&name) { VARIADIC_WORDS } else { 0 };
    call::thunk(move |call| unsafe {
        call.integers[place] = host(call.integers[place] as _) as usize;
        call.pass_to(function, words)
    })
}

/// Variables and variadic functions.
pub fn other(name: &str) -> Option<usize> {
    let standard = ["stdin", "stdout", "stderr"].iter().position(|it| *it == name);
    match name {
        "__sF" => Some(STANDARD.as_ptr() as usize),
        "asprintf" => Some(call::thunk(|call| unsafe {
            let [out, format, ..] = call.integers;
            (vasprintf(out as _, format as _, &mut call.rest(2)) as usize).into()
        })),
        _ => standard.map(|it| &raw const *Box::leak(Box::new(&STANDARD[it])) as usize),
    }
}

unsafe fn own(stream: *mut FILE) -> *mut FILE {
    if !stream.is_null() {
        descriptors::own(libc::fileno(stream), Holder::Stream(stream as usize));
    }
    stream
}

c_functions!(
    fn fopen(path: *const c_char, mode: *const c_char) -> *mut FILE {
        own(libc::fopen(path, mode))
    }
    fn fdopen(descriptor: c_int, mode: *const c_char) -> *mut FILE {
        own(libc::fdopen(descriptor, mode))
    }
    fn tmpfile() -> *mut FILE {
        own(libc::tmpfile())
    }

    fn fclose(stream: *mut FILE) -> c_int {
        if host(stream) != stream {
            return 0;
        }
        descriptors::disown(libc::fileno(stream));
        libc::fclose(stream)
    }

    /// The stream keeps a buffer of its own, since the app's ends with its process.
    fn setvbuf(stream: *mut FILE, _buffer: *mut c_char, mode: c_int, size: usize) -> c_int {
        if host(stream) == stream {
            libc::setvbuf(stream, std::ptr::null_mut(), mode, size)
        } else {
            0
        }
    }

    fn setbuf(stream: *mut FILE, buffer: *mut c_char) {
        setvbuf(stream, buffer, if buffer.is_null() { libc::_IONBF } else { libc::_IOFBF }, 0);
    }

    /// bionic's `fpos_t` is only the offset.
    fn fgetpos(stream: *mut FILE, out: &mut i64) -> c_int {
        *out = libc::ftello(host(stream));
        (*out).min(0) as c_int
    }
    fn fsetpos(stream: *mut FILE, place: &i64) -> c_int {
        libc::fseeko(host(stream), *place, libc::SEEK_SET)
    }

    fn getdelim(line: *mut *mut c_char, room: *mut usize, end: c_int, stream: *mut FILE) -> isize {
        heap::disown(*line);
        let length = host_getdelim(line, room, end, host(stream));
        heap::own(*line);
        length
    }
    fn getline(line: *mut *mut c_char, room: *mut usize, stream: *mut FILE) -> isize {
        getdelim(line, room, b'\n'.into(), stream)
    }

    fn vasprintf(out: *mut *mut c_char, format: *const c_char, rest: *mut VaList) -> c_int {
        let length = host_vasprintf(out, format, rest);
        if length >= 0 {
            heap::own(*out);
        }
        length
    }
);
