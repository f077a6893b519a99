//! Opens a file as an app (an APK, or a container of splits), expands it, and analyses its code.
#![no_main]

use std::io::{Write, sink};

use droidlink_apk::App;

libfuzzer_sys::fuzz_target!(init: droidlink_fuzz::use_one_thread(), |bytes: &[u8]| {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let Ok(app) = App::open(&file) else { return };
    let _ = (app.label(), app.toolkit());
    for archive in app.archives() {
        for entry in archive.entries() {
            let _ = archive.expand(entry, &mut sink());
        }
    }
    let _ = droidlink_analyze::analyze(&app).edges();
});
