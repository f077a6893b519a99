//! The NDK's own libraries, as far as they work without a screen, a speaker or a camera.

mod assets;
mod bitmaps;
mod log;
pub mod looper;
mod properties;

pub fn find(name: &str) -> Option<usize> {
    let parts =
        [assets::find, bitmaps::find, log::find, log::variadic, looper::find, properties::find];
    parts.iter().find_map(|find| find(name))
}

pub fn release() {
    looper::release();
}
