//! Tells search engines which URLs changed, by the IndexNow protocol.

use std::collections::BTreeSet;
use std::time::Duration;

use droidlink_model::BaseUrl;
use droidlink_repository::{Changes, Repository};
use serde_json::json;
use ureq::http::Uri;

use crate::{Error, Result};

/// The repository's document of URLs that no engine has accepted yet.
const PENDING: &str = "index_now_pending";
/// The protocol's limit.
const URLS_PER_REQUEST: usize = 10_000;
const TIME_LIMIT: Duration = Duration::from_secs(60);

/// A search engine's IndexNow endpoint, and the key that proves the site to be the owner's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IndexNow {
    endpoint: Uri,
    key: String,
}

impl IndexNow {
    /// The endpoint that passes URLs on to every engine that takes part.
    pub const SHARED_ENDPOINT: &str = "https://api.indexnow.org/indexnow";

    /// Checks the settings. The owner makes up the key; it is published with the site.
    pub fn new(endpoint: &str, key: &str) -> Result<Self> {
        let in_key = |c: char| c.is_ascii_alphanumeric() || c == '-';
        if !(8..=128).contains(&key.len()) || !key.chars().all(in_key) {
            return Err(Error::IndexNowSetting("a key of 8 to 128 letters, digits and hyphens"));
        }
        match endpoint.parse::<Uri>() {
            Ok(endpoint) if matches!(endpoint.scheme_str(), Some("https" | "http")) => {
                Ok(Self { endpoint, key: key.to_owned() })
            }
            _ => Err(Error::IndexNowSetting("an endpoint that starts with https://")),
        }
    }

    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    /// The file of the site that holds the key. It vouches for the URLs in and below its folder.
    pub(crate) fn key_file(&self) -> String {
        format!("{}.txt", self.key)
    }

    /// Sends the pending URLs, and returns their number. Those not accepted stay pending.
    pub(crate) fn submit(&self, repository: &Repository, base: &BaseUrl) -> Result<usize> {
        let mut urls: Vec<String> = repository.document(PENDING)?.unwrap_or_default();
        // After a move, the key cannot vouch for the old address.
        urls.retain(|url| url.starts_with(&format!("{base}/")));
        let mut sent = 0;
        for batch in urls.chunks(URLS_PER_REQUEST) {
            let failed = |problem| Error::IndexNow { endpoint: self.endpoint.to_string(), problem };
            self.post(base, batch).map_err(failed)?;
            sent += batch.len();
            store_pending(repository, json!(urls[sent..]))?;
        }
        Ok(sent)
    }

    fn post(&self, base: &BaseUrl, urls: &[String]) -> std::result::Result<(), String> {
        let key_location = format!("{base}/{}", self.key_file());
        let body = json!({
            "host": base.host(),
            "key": self.key,
            "keyLocation": key_location,
            "urlList": urls,
        });
        // This fails only if a provider is there already.
        #[allow(deprecated, reason = "ring lacks post-quantum secrecy, but these URLs are public")]
        rustls::crypto::ring::default_provider().install_default().ok();
        let request = ureq::post(&self.endpoint).config().http_status_as_error(false);
        let request = request.max_redirects(0).timeout_global(Some(TIME_LIMIT)).build();
        let response =
            request.content_type("application/json; charset=utf-8").send(body.to_string());
        match response.map_err(|error| error.to_string())?.status().as_u16() {
            200 | 202 => Ok(()),
            403 => Err(format!("it found no key at {key_location}, so upload the site first")),
            422 => Err("it says that they do not belong to the key's host".to_owned()),
            429 => Err("it has had too many requests".to_owned()),
            status => Err(format!("it answered with status {status}")),
        }
    }
}

/// Adds to the pending URLs. This comes before the site changes, so that a crash loses none.
pub(crate) fn enqueue(repository: &Repository, urls: impl Iterator<Item = String>) -> Result<()> {
    let mut pending: BTreeSet<String> = repository.document(PENDING)?.unwrap_or_default();
    pending.extend(urls);
    store_pending(repository, json!(pending))
}

fn store_pending(repository: &Repository, urls: serde_json::Value) -> Result<()> {
    let documents = vec![(PENDING.to_owned(), urls)];
    Ok(repository.commit(&Changes { documents, ..Changes::default() })?)
}
