//! Reads a file of items. Whatever it gives, the template must admit.
#![no_main]

use droidlink_items::Listing;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Ok(listing) = Listing::read(file) else { return };
    for template in droidlink_fuzz::templates() {
        let found = listing.items(template).into_iter().flatten();
        for values in found.flat_map(|found| found.rows).flat_map(|(_, values)| values) {
            assert!(template.form.fill(&values).is_some());
        }
    }
});
