//! Recordings, in HAR 1.2.

mod format;
mod redact;

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::SystemTime;

use serde::Deserialize;

pub(crate) use self::format::{Entry, Request, Response};
pub(crate) use self::redact::Redactor;
use self::redact::{placeholders, without_numbers};
use crate::identity::{Era, Identity};
use crate::message::Origin;
use crate::{Error, Result};

pub(crate) const MAX_FILE_BYTES: u64 = 256 << 20;
pub(crate) const MAX_ENTRIES: usize = 100_000;

/// The answers of a HAR file, ready to be replayed.
pub struct Recording {
    era: Era,
    hosts: HashSet<String>,
    /// By the request without its headers and secrets.
    entries: HashMap<Identity, Vec<Recorded>>,
}

struct Recorded {
    traits: HashSet<String>,
    response: Response,
}

impl Recording {
    /// Reads a file of at most 256 MiB and 100,000 entries.
    pub fn read(path: &Path) -> Result<Self> {
        let refuse = |reason| Error::Recording { path: path.to_owned(), reason };
        let unreadable = |source| Error::file("read", path, source);
        let file = File::open(path).map_err(unreadable)?;
        check_size(file.metadata().map_err(unreadable)?.len()).map_err(refuse)?;
        let mut bytes = Vec::new();
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        Self::parse(&bytes).map_err(refuse)
    }

    /// As [`Self::read`]. The error is the reason.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Har {
            log: Log,
        }
        #[derive(Deserialize)]
        struct Log {
            #[serde(deserialize_with = "format::bounded::<_, _, MAX_ENTRIES>")]
            entries: Vec<Entry>,
        }
        check_size(bytes.len() as u64)?;
        let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
        let har: Har = serde_json::from_slice(bytes).map_err(|it| format!("it is no HAR: {it}"))?;
        let times = har.log.entries.iter().filter_map(Entry::began);
        let era = Era { began: times.min().unwrap_or_else(SystemTime::now) };
        let mut recording = Self { era, hosts: HashSet::new(), entries: HashMap::new() };
        for (index, entry) in har.log.entries.into_iter().enumerate() {
            recording.add(entry).map_err(|reason| format!("entry {}: {reason}", index + 1))?;
        }
        Ok(recording)
    }

    fn add(&mut self, Entry { mut request, response, .. }: Entry) -> Result<(), &'static str> {
        // Browsers also list `data:` URLs, requests that they gave up, and answers of no use alone.
        let url = request.url.split('#').next().unwrap_or_default().parse::<hyper::Uri>().ok();
        let Some((origin, url)) = url.and_then(|url| Some((Origin::of(&url)?, url))) else {
            return Ok(());
        };
        if response.status < 200 || response.status == 304 {
            return Ok(());
        }
        response.to_answer(false)?;
        let query = url.query().map(|query| format!("?{query}")).unwrap_or_default();
        request.url = format!("{origin}{}{query}", url.path());
        let traits = traits(&request);
        // Another program's recording still has its secrets.
        Redactor::hide_by_name(&mut request);
        self.entries
            .entry(self.identify(&request)?)
            .or_default()
            .push(Recorded { traits, response });
        self.hosts.insert(origin.host);
        Ok(())
    }

    pub(crate) fn hosts(&self) -> HashSet<String> {
        self.hosts.clone()
    }

    fn identify(&self, hidden: &Request) -> Result<Identity, &'static str> {
        let body = hidden.body()?;
        let text = str::from_utf8(&body).ok().map(without_numbers);
        let body = text.as_deref().map_or(&body[..], str::as_bytes);
        Ok(self.era.of_call(&hidden.method, &without_numbers(&hidden.url), body))
    }

    /// The answer to a request, given as the app sent it and with its secrets hidden. Of several,
    /// it is the one to the likest request, a success before an error, and then the first.
    pub(crate) fn find(&self, sent: &Request, hidden: &Request) -> Option<&Response> {
        let wanted = traits(sent);
        let merit =
            |it: &&Recorded| (it.traits.intersection(&wanted).count(), it.response.status < 400);
        let candidates = self.entries.get(&self.identify(hidden).ok()?)?;
        candidates.iter().rev().max_by_key(merit).map(|it| &it.response)
    }
}

/// What tells requests of one URL apart: their headers, and the secrets that a replay handed out.
fn traits(request: &Request) -> HashSet<String> {
    let headers =
        request.headers.iter().map(|it| format!("{}:{}", it.name.to_lowercase(), it.value));
    let body = request.post_data.iter().map(|data| &data.text);
    headers.chain(body.chain([&request.url]).flat_map(|text| placeholders(text))).collect()
}

fn check_size(bytes: u64) -> Result<(), String> {
    let limit = MAX_FILE_BYTES >> 20;
    (bytes <= MAX_FILE_BYTES).then_some(()).ok_or(format!("it is over the limit of {limit} MiB"))
}
