//! What the user decides about the network.

use std::io;
use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crate::{Certificates, Mapping, Proxies, Recording};

/// Gives a name's addresses. It may block.
pub type Resolver = Arc<dyn Fn(&str) -> io::Result<Vec<IpAddr>> + Send + Sync>;

/// The default allows nothing.
#[derive(Clone)]
pub struct Settings {
    /// What the app may connect to: `HOST`, `HOST:PORT`, `*.DOMAIN`, or `*` for every public host.
    pub allow_hosts: Vec<String>,
    /// Hosts that other servers answer for, and that are thereby allowed. Of equals, the first wins.
    pub mappings: Vec<Mapping>,
    /// Authorities to trust, besides the system's.
    pub authorities: Certificates,
    /// The user's own proxies. The default takes them from the environment.
    pub proxies: Proxies,
    /// The most requests a second that go to one server.
    pub requests_per_second: f64,
    /// The most that the cache holds. With 0 there is none.
    pub cache_bytes: u64,
    /// How long the cache keeps an answer, if not for the whole run.
    pub max_age: Option<Duration>,
    /// Where [`crate::Network::save_recording`] writes.
    pub record: Option<PathBuf>,
    /// Answers in place of every server. No connection is then made.
    pub replay: Option<Arc<Recording>>,
    /// Values that no recording may hold, such as the login's.
    pub secrets: Vec<String>,
    /// Looks names up in place of the system.
    pub resolver: Option<Resolver>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            allow_hosts: Vec::new(),
            mappings: Vec::new(),
            authorities: Certificates::default(),
            proxies: Proxies::of_environment(),
            requests_per_second: 10.0,
            cache_bytes: 256 << 20,
            max_age: None,
            record: None,
            replay: None,
            secrets: Vec::new(),
            resolver: None,
        }
    }
}
