//! Reads a native library, and checks what its loader relies on.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(library) = droidlink_elf::Library::parse(bytes) {
        assert!(library.is_within(bytes));
    }
});
