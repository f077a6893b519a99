//! Translates a DEX file.
#![no_main]

use droidlink_translate::{Options, translate};

libfuzzer_sys::fuzz_target!(init: droidlink_fuzz::use_one_thread(), |bytes: &[u8]| {
    let _ = translate(&[bytes], &Options::default(), std::io::sink());
});
