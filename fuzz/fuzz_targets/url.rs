//! Reads a text as a link and as a base URL. What is accepted must read the same once written.
#![no_main]

use droidlink_model::{BaseUrl, LinkId};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let stand_in = BaseUrl::of_package("org.example.app");
    for id in [LinkId::from_url(text), text.parse()].into_iter().flatten() {
        assert_eq!(id.to_string().parse().as_ref(), Ok(&id));
        assert_eq!(LinkId::from_url(&stand_in.url(&id)), Ok(id));
    }
    if let Ok(base) = text.parse::<BaseUrl>() {
        assert_eq!(base.to_string().parse().as_ref(), Ok(&base));
        let id = LinkId::of_path("org.example.Detail", &[]);
        assert_eq!(LinkId::from_url(&base.url(&id)), Ok(id));
    }
});
