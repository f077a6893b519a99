//! `libjnigraphics`. Locked pixels are a copy, which unlocking writes back.

use std::ffi::{c_int, c_void};

use jni_sys::jobject;

use crate::java::{self, Local};
use crate::process;

const SUCCESS: c_int = 0;
const BAD_PARAMETER: c_int = -1;

c_functions!(
    fn AndroidBitmap_getInfo(_env: usize, bitmap: jobject, out: *mut u8) -> c_int {
        let info =
            java::bytes(upcall!(c"describeBitmap", c"(Landroid/graphics/Bitmap;)[B", bitmap));
        let Some(info) = info else { return BAD_PARAMETER };
        if !out.is_null() {
            out.copy_from(info.as_ptr(), info.len());
        }
        SUCCESS
    }

    fn AndroidBitmap_lockPixels(
        _env: usize,
        bitmap: jobject,
        out: Option<&mut *mut c_void>,
    ) -> c_int {
        let pixels = Local(upcall!(
            c"lockPixels",
            c"(Landroid/graphics/Bitmap;)Ljava/nio/ByteBuffer;",
            bitmap
        ) as _);
        if pixels.0.is_null() {
            return BAD_PARAMETER;
        }
        if let Some(out) = out {
            *out = process::in_java(|| jni!(GetDirectBufferAddress, pixels.0));
        }
        SUCCESS
    }

    fn AndroidBitmap_unlockPixels(_env: usize, bitmap: jobject) -> c_int {
        if upcall!(c"unlockPixels", c"(Landroid/graphics/Bitmap;)J", bitmap) != 0 {
            SUCCESS
        } else {
            BAD_PARAMETER
        }
    }
);
