//! The id that an app makes up for its install, and sends with every request.
//!
//! Each fresh start has another, so no two starts would share an answer if it counted.

use hyper::HeaderMap;
use hyper::header::{HeaderName, HeaderValue};

use crate::words::{is_among, words};

const NAMES: &str = "anonymous device guid install installation uuid";
const OWNERS: &str = "account auth authorization customer key member session token user";

/// The headers that hold it, with their values.
#[derive(Clone, Debug, Default)]
pub(crate) struct InstallId(Vec<(HeaderName, HeaderValue)>);

impl InstallId {
    /// In the first request of a process, when neither a server nor a tap has given the app an id.
    pub fn of_first_request(headers: &HeaderMap) -> Self {
        let holds_it = |(name, value): &(&HeaderName, &HeaderValue)| {
            let has = |list| words(name.as_str()).iter().any(|word| is_among(word, list));
            has(NAMES) && !has(OWNERS) && is_random_uuid(value.as_bytes())
        };
        Self(headers.iter().filter(holds_it).map(|(n, v)| (n.clone(), v.clone())).collect())
    }

    pub fn is_in(&self, name: &HeaderName, value: &HeaderValue) -> bool {
        self.0.iter().any(|(own_name, own_value)| own_name == name && own_value == value)
    }
}

/// Version 4, with or without its hyphens.
fn is_random_uuid(value: &[u8]) -> bool {
    let digits: Vec<u8> = value.iter().copied().filter(|byte| *byte != b'-').collect();
    digits.len() == 32 && digits.iter().all(u8::is_ascii_hexdigit) && digits[12] == b'4'
}
