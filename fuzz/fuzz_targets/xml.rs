//! Reads binary XML as a manifest, and checks that writing it loses nothing.
#![no_main]

use droidlink_apk::xml::Document;
use droidlink_apk::{Manifest, Resources};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(document) = Document::parse(bytes) else { return };
    if let Ok(manifest) = Manifest::from_xml(&document, &Resources::default()) {
        let _ = manifest.launcher();
    }
    assert_eq!(Document::parse(&document.to_bytes()), Ok(document));
});
