//! The environment, which is each process's own.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_int};
use std::ptr::null;
use std::sync::Mutex;

use crate::heap;
use crate::host_lock::locked;

const INITIAL: [(&CStr, &CStr); 3] =
    [(c"ANDROID_DATA", c"/data"), (c"ANDROID_ROOT", c"/system"), (c"EXTERNAL_STORAGE", c"/sdcard")];

/// What the app has set, with zero for what it has unset.
static CHANGES: Mutex<BTreeMap<Vec<u8>, usize>> = Mutex::new(BTreeMap::new());

pub fn release() {
    locked(&CHANGES).clear();
}

c_functions!(
    fn getenv(name: *const c_char) -> *const c_char {
        let name = CStr::from_ptr(name);
        let initial = INITIAL.iter().find(|it| it.0 == name).map_or(null(), |it| it.1.as_ptr());
        locked(&CHANGES).get(name.to_bytes()).map_or(initial, |it| *it as *const c_char)
    }

    fn setenv(name: *const c_char, value: *const c_char, overwrites: c_int) -> c_int {
        if overwrites != 0 || getenv(name).is_null() {
            let value = heap::copy(CStr::from_ptr(value).to_bytes());
            locked(&CHANGES).insert(CStr::from_ptr(name).to_bytes().to_vec(), value as usize);
        }
        0
    }

    fn unsetenv(name: *const c_char) -> c_int {
        locked(&CHANGES).insert(CStr::from_ptr(name).to_bytes().to_vec(), 0);
        0
    }

    fn putenv(pair: *const c_char) -> c_int {
        let bytes = CStr::from_ptr(pair).to_bytes();
        let Some(end) = bytes.iter().position(|it| *it == b'=') else { return unsetenv(pair) };
        locked(&CHANGES).insert(bytes[..end].to_vec(), pair.add(end + 1) as usize);
        0
    }
);
