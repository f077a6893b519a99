//! Adds the proxy to a bundle's manifest. Adding it again must change nothing.
#![no_main]

// The module alone, since its crate would bring the whole toolchain.
#[path = "../../crates/package/src/manifest/proto.rs"]
mod proto;

use droidlink_apk::Value;
use droidlink_apk::xml::Element;

const PROXY_ACTIVITY: &str = "org.droidlink.controller.ProxyActivity";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let proxy = Element::new("activity").with("name", Value::String(PROXY_ACTIVITY.to_owned()));
    if let Ok(linked) = proto::in_proto(bytes, &proxy) {
        assert_eq!(proto::in_proto(&linked, &proxy), Ok(linked));
    }
});
