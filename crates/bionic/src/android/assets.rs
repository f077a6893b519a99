//! `AAssetManager`, which is a reference to Java's. An open asset is a copy in memory.

use std::ffi::{c_char, c_int};
use std::ptr::{null, null_mut};

use jni_sys::jobject;

use crate::heap;
use crate::java::{self, Strength};

/// Also serves a folder, whose bytes are its files' names, each with a zero after it.
pub struct Asset {
    bytes: *mut u8,
    length: usize,
    position: usize,
}

unsafe fn open(array: i64) -> *mut Asset {
    java::bytes(array).map_or(null_mut(), |it| {
        heap::place(Asset { bytes: heap::copy(&it), length: it.len(), position: 0 })
    })
}

c_functions!(
    fn AAssetManager_fromJava(_env: usize, manager: jobject) -> jobject {
        java::hold(manager, Strength::Strong)
    }

    fn AAssetManager_open(manager: jobject, name: *const c_char) -> *mut Asset {
        let name = java::c_string(name);
        open(upcall!(
            c"readAsset",
            c"(Landroid/content/res/AssetManager;Ljava/lang/String;)[B",
            manager,
            name.0
        ))
    }

    fn AAssetManager_openDir(manager: jobject, name: *const c_char) -> *mut Asset {
        let name = java::c_string(name);
        open(upcall!(
            c"listAssets",
            c"(Landroid/content/res/AssetManager;Ljava/lang/String;)[B",
            manager,
            name.0
        ))
    }

    fn AAsset_getBuffer(asset: &Asset) -> *const u8 {
        asset.bytes
    }
    fn AAsset_getLength(asset: &Asset) -> usize {
        asset.length
    }
    fn AAsset_getRemainingLength(asset: &Asset) -> usize {
        asset.length - asset.position
    }
    fn AAsset_isAllocated(_asset: &Asset) -> c_int {
        1
    }

    /// Declines, as Android does for a compressed asset.
    fn AAsset_openFileDescriptor(_asset: &Asset) -> c_int {
        -1
    }

    fn AAsset_read(asset: &mut Asset, out: *mut u8, most: usize) -> c_int {
        let count = most.min(AAsset_getRemainingLength(asset)).min(c_int::MAX as usize);
        out.copy_from(asset.bytes.add(asset.position), count);
        asset.position += count;
        count as c_int
    }

    fn AAsset_seek(asset: &mut Asset, offset: isize, from: c_int) -> isize {
        let start = [0, asset.position, asset.length].get(from as usize).copied();
        let place =
            start.and_then(|it| it.checked_add_signed(offset)).filter(|it| *it <= asset.length);
        asset.position = place.unwrap_or(asset.position);
        place.map_or(-1, |it| it as isize)
    }

    fn AAsset_close(asset: *mut Asset) {
        heap::free((*asset).bytes);
        heap::free(asset);
    }

    fn AAssetDir_getNextFileName(folder: &mut Asset) -> *const c_char {
        if folder.position == folder.length {
            return null();
        }
        let name = folder.bytes.add(folder.position).cast();
        folder.position += libc::strlen(name) + 1;
        name
    }

    fn AAssetDir_rewind(folder: &mut Asset) {
        folder.position = 0;
    }
    fn AAssetDir_close(folder: *mut Asset) {
        AAsset_close(folder)
    }
);
