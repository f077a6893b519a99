//! Reads a recording, which also hides the secrets of its requests and builds its answers.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = droidlink_network::Recording::parse(bytes);
});
