//! `liblog`, which writes to the same log as Java.

use std::ffi::{CStr, c_char, c_int};
use std::ptr::{null, null_mut};

use crate::c::stdio::vasprintf;
use crate::call::{self, VaList};
use crate::{crash, heap, java};

const INFO: c_int = 4;
const FATAL: c_int = 7;

pub fn variadic(name: &str) -> Option<usize> {
    let log: unsafe fn([usize; 6], &call::Call) -> c_int = match name {
        "__android_log_print" => |[priority, tag, format, ..], call| unsafe {
            __android_log_vprint(priority as c_int, tag as _, format as _, &mut call.rest(3))
        },
        "__android_log_buf_print" => |[_, priority, tag, format, ..], call| unsafe {
            __android_log_vprint(priority as c_int, tag as _, format as _, &mut call.rest(4))
        },
        "syslog" => |[_, format, ..], call| unsafe {
            __android_log_vprint(INFO, null(), format as _, &mut call.rest(2))
        },
        "__android_log_assert" => |[claim, tag, format, ..], call| unsafe {
            match format {
                0 => __android_log_write(FATAL, tag as _, claim as _),
                _ => __android_log_vprint(FATAL, tag as _, format as _, &mut call.rest(3)),
            };
            crash::fail("aborted")
        },
        _ => return None,
    };
    Some(call::thunk(move |call| (unsafe { log(call.integers, call) } as usize).into()))
}

c_functions!(
    fn __android_log_write(priority: c_int, tag: *const c_char, text: *const c_char) -> c_int {
        if priority == FATAL && !text.is_null() {
            crash::note_last_words(CStr::from_ptr(text).to_string_lossy().into_owned());
        }
        let (tag, text) = (java::c_string(tag), java::c_string(text));
        upcall!(c"log", c"(JLjava/lang/String;Ljava/lang/String;)V", priority, tag.0, text.0);
        1
    }

    fn __android_log_buf_write(
        _buffer: c_int,
        priority: c_int,
        tag: *const c_char,
        text: *const c_char,
    ) -> c_int {
        __android_log_write(priority, tag, text)
    }

    fn __android_log_vprint(
        priority: c_int,
        tag: *const c_char,
        format: *const c_char,
        rest: *mut VaList,
    ) -> c_int {
        let mut text = null_mut();
        if vasprintf(&mut text, format, rest) >= 0 {
            __android_log_write(priority, tag, text);
            heap::free(text);
        }
        1
    }

    fn __android_log_is_loggable(priority: c_int, _tag: *const c_char, least: c_int) -> c_int {
        (priority >= least).into()
    }
);
