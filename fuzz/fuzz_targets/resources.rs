//! Reads a resource table, and follows each of its references.
#![no_main]

use droidlink_apk::Resources;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(resources) = Resources::parse(bytes) else { return };
    for resource in resources.iter() {
        let _ = resource.value().map(|value| resources.resolve(value).to_string());
        resource.files().for_each(drop);
    }
});
