//! Reads all that a DEX file holds.
#![no_main]

use droidlink_dex::Dex;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for dex in &Dex::parse(bytes).unwrap_or_default() {
        for class in dex.classes() {
            let _ = dex.annotations(class);
            for code in class.methods.iter().filter_map(|method| method.code) {
                let _ = (dex.decode(&code), dex.lines(&code), dex.written_fields(&code, drop));
            }
        }
    }
});
