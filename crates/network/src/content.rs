//! Reads headers and bodies.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::MultiGzDecoder;
use hyper::HeaderMap;
use hyper::header::{AsHeaderName, CONTENT_ENCODING};

/// A longer answer is streamed: it is not kept, recorded or edited.
pub(crate) const MAX_BODY_BYTES: usize = 16 << 20;

pub(crate) fn decoded<'a>(headers: &HeaderMap, body: &'a [u8]) -> Option<Cow<'a, [u8]>> {
    match &*text_of(headers, CONTENT_ENCODING).to_ascii_lowercase() {
        _ if body.is_empty() => Some(body.into()),
        "" | "identity" => Some(body.into()),
        "gzip" => {
            let mut content = Vec::new();
            let mut decoder = MultiGzDecoder::new(body).take(MAX_BODY_BYTES as u64 + 1);
            (decoder.read_to_end(&mut content).ok()? <= MAX_BODY_BYTES).then(|| content.into())
        }
        _ => None,
    }
}

/// Empty if the header is missing or not text.
pub(crate) fn text_of(headers: &HeaderMap, name: impl AsHeaderName) -> &str {
    headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}
