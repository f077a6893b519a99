//! Translates a DEX file.
#![no_main]

use droidlink_translate::{Options, translate};
use rayon::ThreadPoolBuilder;

libfuzzer_sys::fuzz_target!(
    // On libFuzzer's own thread, the same input always takes the same branches.
    init: ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap(),
    |bytes: &[u8]| {
        let _ = translate(&[bytes], &Options::default(), std::io::sink());
    }
);
