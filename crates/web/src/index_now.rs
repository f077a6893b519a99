//! Tells search engines which URLs changed, by the IndexNow protocol.
//!
//! An engine fetches what it is told of, so URLs wait until the host shows the edition of the site
//! in which they changed. DroidLink uploads nothing, and so asks the host.

use std::collections::BTreeSet;
use std::time::{Duration, SystemTime};

use droidlink_model::{BaseUrl, digest};
use droidlink_repository::{Changes, Repository};
use serde_json::json;
use ureq::Agent;
use ureq::http::Uri;

use crate::{Error, Result};

/// The repository's document of URLs that no engine has accepted yet.
const PENDING: &str = "index_now_pending";
/// The repository's document, and the site's file, with a name for the site as it is now.
const EDITION: &str = "index_now_edition";
pub(crate) const EDITION_FILE: &str = "indexnow.edition.txt";
const LONGEST_FILE: u64 = 1024;
/// The protocol's limit.
const URLS_PER_REQUEST: usize = 10_000;
const TIME_LIMIT: Duration = Duration::from_secs(60);

/// A search engine's IndexNow endpoint, and the key that proves the site to be the owner's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IndexNow {
    endpoint: Uri,
    key: String,
}

/// Why URLs have not been announced yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delay {
    /// The host lacks the key, or shows an earlier edition of the site.
    NotUploaded,
    /// The host does not say what it shows.
    HostIsSilent,
    /// The engine answered 202. It drops the URLs if it then does not find the key.
    KeyNotValidated,
}

impl std::fmt::Display for Delay {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::NotUploaded => {
                "upload the site, then publish again; its KEY.txt must answer 200 to this machine"
            }
            Self::HostIsSilent => "the site's host did not give the key file; publish again later",
            Self::KeyNotValidated => "the engine has yet to check the key; publish again later",
        })
    }
}

/// What became of the pending URLs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Submission {
    pub accepted: usize,
    pub waiting: Option<(usize, Delay)>,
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

    /// Sends the pending URLs, if the host has their pages. Those not accepted stay pending.
    pub(crate) fn submit(&self, repository: &Repository, base: &BaseUrl) -> Result<Submission> {
        let mut urls: Vec<String> = repository.document(PENDING)?.unwrap_or_default();
        // After a move, the key cannot vouch for the old address.
        urls.retain(|url| url.starts_with(&format!("{base}/")));
        if urls.is_empty() {
            return Ok(Submission::default());
        }
        if let Err(delay) = self.check_host(base, repository.document(EDITION)?) {
            return Ok(Submission { accepted: 0, waiting: Some((urls.len(), delay)) });
        }
        let mut left: BTreeSet<&String> = urls.iter().collect();
        for batch in urls.chunks(URLS_PER_REQUEST) {
            let failed = |problem| Error::IndexNow { endpoint: self.endpoint.to_string(), problem };
            if self.post(base, batch).map_err(failed)? {
                batch.iter().for_each(|url| _ = left.remove(url));
                store(repository, [(PENDING, json!(left))])?;
            }
        }
        let waiting = (!left.is_empty()).then_some((left.len(), Delay::KeyNotValidated));
        Ok(Submission { accepted: urls.len() - left.len(), waiting })
    }

    fn check_host(
        &self,
        base: &BaseUrl,
        edition: Option<String>,
    ) -> std::result::Result<(), Delay> {
        if fetch(base, &self.key_file())?.as_ref() != Some(&self.key) {
            return Err(Delay::NotUploaded);
        }
        // `serve`, behind a proxy that adds the key, names no edition and always has the latest.
        match fetch(base, EDITION_FILE)? {
            hosted @ Some(_) if hosted != edition => Err(Delay::NotUploaded),
            _ => Ok(()),
        }
    }

    /// False if the engine has not validated the key yet.
    fn post(&self, base: &BaseUrl, urls: &[String]) -> std::result::Result<bool, String> {
        let key_location = format!("{base}/{}", self.key_file());
        let body = json!({
            "host": base.host(),
            "key": self.key,
            "keyLocation": key_location,
            "urlList": urls,
        });
        let request = agent().post(&self.endpoint).config().max_redirects(0).build();
        let response =
            request.content_type("application/json; charset=utf-8").send(body.to_string());
        match response.map_err(|error| error.to_string())?.status().as_u16() {
            200 => Ok(true),
            202 => Ok(false),
            403 => Err(format!("it found no key at {key_location}; does the host let it in?")),
            422 => Err("it says that they do not belong to the key's host".to_owned()),
            429 => Err("it has had too many requests".to_owned()),
            status => Err(format!("it answered with status {status}")),
        }
    }
}

fn agent() -> Agent {
    // This fails only if a provider is there already.
    #[allow(deprecated, reason = "ring lacks post-quantum secrecy, but these URLs are public")]
    rustls::crypto::ring::default_provider().install_default().ok();
    let config = Agent::config_builder().http_status_as_error(false);
    config.timeout_global(Some(TIME_LIMIT)).build().into()
}

/// A small file of the hosted site, or `None` if the host has none.
fn fetch(base: &BaseUrl, file: &str) -> std::result::Result<Option<String>, Delay> {
    let request = agent().get(format!("{base}/{file}")).header("cache-control", "no-cache");
    let mut response = request.call().or(Err(Delay::HostIsSilent))?;
    match response.status().as_u16() {
        200 => {
            // What is longer is a host's page for all that it lacks.
            let text = response.body_mut().with_config().limit(LONGEST_FILE).read_to_string();
            Ok(Some(text.or(Err(Delay::NotUploaded))?.trim().to_owned()))
        }
        // A storage bucket answers 403 for a file that it lacks.
        403 | 404 | 410 => Ok(None),
        _ => Err(Delay::HostIsSilent),
    }
}

/// Adds to the pending URLs, and returns the name of the edition that has them. This comes before
/// the site changes, so that a crash loses none.
pub(crate) fn enqueue(repository: &Repository, urls: Vec<String>) -> Result<String> {
    if let Some(edition) = repository.document(EDITION)?.filter(|_| urls.is_empty()) {
        return Ok(edition);
    }
    let edition = digest(format!("{:?}", SystemTime::now()).as_bytes());
    let mut pending: BTreeSet<String> = repository.document(PENDING)?.unwrap_or_default();
    pending.extend(urls);
    store(repository, [(PENDING, json!(pending)), (EDITION, json!(edition))])?;
    Ok(edition)
}

fn store<const N: usize>(
    repository: &Repository,
    documents: [(&str, serde_json::Value); N],
) -> Result<()> {
    let documents = documents.map(|(name, body)| (name.to_owned(), body)).into();
    Ok(repository.commit(&Changes { documents, ..Changes::default() })?)
}
