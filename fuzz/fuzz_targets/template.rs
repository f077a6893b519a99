//! Reads a text as a template's URL and as an owner's pattern. Values must come back from the
//! steps that they fill, and from the URL that they make.
#![no_main]

use droidlink_model::{BaseUrl, UrlPattern};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for template in droidlink_fuzz::templates() {
        let Some(values) = template.values_in_url(text) else { continue };
        let Some(steps) = template.form.fill(&values) else { continue };
        assert_eq!(template.form.values_in(&steps).as_ref(), Some(&values));
        let url = template.url_of(&BaseUrl::of_package("org.app"), &values);
        assert_eq!(template.values_in_url(&url), Some(values));
    }
    if let Ok(pattern) = text.parse::<UrlPattern>() {
        assert_eq!(pattern.to_string().parse().as_ref(), Ok(&pattern));
        pattern.values(text, &pattern.names());
    }
});
