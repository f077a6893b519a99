//! Translates a DEX file.
#![no_main]

use droidlink_translate::{Options, translate};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = translate(&[bytes], &Options::default(), std::io::sink());
});
