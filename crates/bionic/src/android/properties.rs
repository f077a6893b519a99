//! System properties, which are those that Java sees.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;

use crate::{heap, java};

/// `PROP_VALUE_MAX`, with the zero at its end.
const VALUE_BYTES: usize = 92;

unsafe fn value(name: *const c_char) -> Vec<u8> {
    let value = upcall!(c"property", c"(Ljava/lang/String;)[B", java::c_string(name).0);
    java::bytes(value).unwrap_or_default()
}

c_functions!(
    fn __system_property_get(name: *const c_char, out: *mut u8) -> c_int {
        let mut value = value(name);
        value.truncate(VALUE_BYTES - 1);
        out.copy_from(value.as_ptr(), value.len());
        *out.add(value.len()) = 0;
        value.len() as c_int
    }

    /// The handle is a copy of the name.
    fn __system_property_find(name: *const c_char) -> *mut u8 {
        if value(name).is_empty() {
            null_mut()
        } else {
            heap::copy(CStr::from_ptr(name).to_bytes())
        }
    }

    fn __system_property_read_callback(
        name: *const c_char,
        receive: unsafe extern "C" fn(*mut c_void, *const c_char, *const u8, u32),
        data: *mut c_void,
    ) {
        let mut value = [0; VALUE_BYTES];
        __system_property_get(name, value.as_mut_ptr());
        receive(data, name, value.as_ptr(), 0);
    }
);
