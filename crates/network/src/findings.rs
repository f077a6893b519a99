//! What became of the app's requests, by host.

use std::collections::BTreeMap;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

const MAX_LISTED_HOSTS: usize = 1000;
const MAX_DETAIL_CHARS: usize = 200;

/// Something that the app's owner should hear of, the gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Trouble {
    /// The server's certificate is not trusted.
    Certificate,
    /// TLS failed for another reason.
    Tls,
    /// The server was not found, refused the connection, broke it or did not answer in time.
    Unreachable,
    /// It answered 5xx, even when asked again.
    ServerError,
    /// It answered 429, even when asked again.
    Throttled,
    /// The recording that is replayed lacks the request.
    NotRecorded,
    /// The app refuses our certificate, and there is no server with its own to pass it on to.
    PinsUnmet,
    /// The server answered 401 or 403.
    Denied,
    /// Only a wildcard allows the host, and its address is not public.
    Private,
    /// Nothing allows the host.
    Refused,
    /// TLS could not be opened, and passes as it is.
    PassedThrough,
    /// The server failed, but answered when asked again.
    Flaky,
}

/// How often a trouble occurred.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Occurrences {
    pub count: u64,
    /// Of the last one. It may be empty, and may hold a server's text.
    pub detail: String,
}

/// All that is known of one host that the app asked for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct HostFindings {
    /// Its name or address, as the app knows it.
    pub host: String,
    /// The app's requests, whether or not the cache answered them.
    pub requests: u64,
    /// The requests that went to the server.
    pub sent: u64,
    pub troubles: BTreeMap<Trouble, Occurrences>,
    /// Whether the host was allowed, and yet failed to give something other than an image.
    pub was_failing: bool,
}

impl HostFindings {
    /// Whether every attempt was let through.
    pub fn is_allowed(&self) -> bool {
        ![Trouble::Refused, Trouble::Private].iter().any(|it| self.troubles.contains_key(it))
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.requests += other.requests;
        self.sent += other.sent;
        self.was_failing |= other.was_failing;
        for (trouble, Occurrences { count, detail }) in other.troubles {
            let own = self.troubles.entry(trouble).or_default();
            *own = Occurrences { count: own.count + count, detail };
        }
    }
}

#[derive(Default)]
pub(crate) struct Ledger(Mutex<BTreeMap<String, HostFindings>>);

impl Ledger {
    pub fn update(&self, host: &str, change: impl FnOnce(&mut HostFindings)) {
        let mut hosts = self.0.lock();
        if hosts.len() >= MAX_LISTED_HOSTS && !hosts.contains_key(host) {
            // Names that the app makes up must not crowd out a server that fails.
            let dispensable = hosts.values().find(|it| !it.was_failing && it.sent == 0);
            let Some(name) = dispensable.map(|it| it.host.clone()) else { return };
            hosts.remove(&name);
        }
        let new = || HostFindings { host: host.to_owned(), ..HostFindings::default() };
        change(hosts.entry(host.to_owned()).or_insert_with(new));
    }

    pub fn note(&self, host: &str, trouble: Trouble, detail: &str) {
        self.update(host, |findings| {
            let occurrences = findings.troubles.entry(trouble).or_default();
            occurrences.count += 1;
            occurrences.detail = detail.chars().take(MAX_DETAIL_CHARS).collect();
        });
    }

    /// Notes a trouble that has kept content from the app.
    pub fn note_loss(&self, host: &str, trouble: Trouble, detail: &str) {
        self.note(host, trouble, detail);
        if trouble <= Trouble::PinsUnmet {
            self.update(host, |findings| findings.was_failing = true);
        }
    }

    pub fn all(&self) -> Vec<HostFindings> {
        self.0.lock().values().cloned().collect()
    }

    pub fn take(&self) -> Vec<HostFindings> {
        std::mem::take(&mut *self.0.lock()).into_values().collect()
    }
}
