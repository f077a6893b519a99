//! The app's only way to the network: a proxy on a Unix socket for each phone.
//!
//! `front` speaks to the app, which it does not trust. It asks the `guard` about each connection,
//! opens TLS, and hands each HTTP request to the `layers`, of which the last speaks to the server.
//! What is not HTTP, or cannot be opened, passes as bytes. `docs/network.md` has the behaviour.

mod authority;
mod content;
mod dial;
mod error;
mod findings;
mod front;
mod guard;
mod har;
mod identity;
mod impatience;
mod install_id;
mod json;
mod layers;
mod line;
mod mapping;
mod message;
mod proxies;
mod purpose;
mod rules;
mod session;
mod settings;
mod trust;
mod turns;
mod unlist;
mod words;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, thread};

use parking_lot::Mutex;
use tokio::runtime::{self, Handle};
use tokio::sync::oneshot;

use crate::authority::Authority;
use crate::dial::Dialer;
pub use crate::error::{Error, Result};
use crate::findings::Ledger;
pub use crate::findings::{HostFindings, Occurrences, Trouble};
use crate::guard::Guard;
pub use crate::har::Recording;
use crate::layers::{Cache, Layer, Pace, Recorder, Remap, Replay, Retry, Upstream, Witness};
pub use crate::line::{Line, bind};
pub use crate::mapping::Mapping;
pub use crate::proxies::Proxies;
pub use crate::session::Counts;
pub use crate::settings::{Resolver, Settings};
pub use crate::trust::Certificates;
pub use crate::turns::Turns;

/// The network of one run. Clones share everything, and the last one's end is the proxy's.
#[derive(Clone)]
pub struct Network {
    core: Arc<Core>,
    runtime: Handle,
    _running: Arc<oneshot::Sender<()>>,
}

/// What the connections of all phones share.
struct Core {
    guard: Guard,
    authority: Authority,
    /// What the app's TLS should trust, besides the public authorities.
    trusted: Certificates,
    /// The hosts for which the app refuses our certificate.
    pinned: Mutex<HashSet<String>>,
    cache: Cache,
    recorder: Option<Arc<Recorder>>,
    pace: Arc<Pace>,
    dialer: Arc<Dialer>,
    ledger: Arc<Ledger>,
}

impl Network {
    /// Checks the settings, and starts the proxy's thread.
    pub fn start(settings: Settings) -> Result<Self> {
        let core = Arc::new(Core::assemble(&settings)?);
        let runtime = runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(Error::Start)?;
        let (handle, (running, stopped)) = (runtime.handle().clone(), oneshot::channel());
        // Shared turns may own a runtime, which must not be dropped inside this one.
        let pace = core.pace.clone();
        let run = move || {
            let _ = runtime.block_on(stopped);
            drop(runtime);
            drop(pace);
        };
        thread::Builder::new().name("network".to_owned()).spawn(run).map_err(Error::Start)?;
        Ok(Self { core, runtime: handle, _running: Arc::new(running) })
    }

    /// Makes the limit on requests one with other networks', here or on other machines.
    pub fn share_turns(&self, turns: Arc<dyn Turns>) {
        *self.core.pace.turns.lock() = turns;
    }

    /// Listens on a new socket, for one phone.
    pub fn line(&self, socket: &Path) -> Result<Line> {
        Line::open(self, socket).map_err(|source| Error::file("listen on", socket, source))
    }

    /// The authorities that the app must trust: the run's own, and the user's.
    pub fn authorities(&self) -> &Certificates {
        &self.core.trusted
    }

    /// What became of each host that the app has asked for, by name.
    pub fn findings(&self) -> Vec<HostFindings> {
        self.core.ledger.all()
    }

    /// The findings since the last call, for another network to [absorb](Self::absorb).
    pub fn take_findings(&self) -> Vec<HostFindings> {
        self.core.ledger.take()
    }

    /// Adds what another network of the same run has found.
    pub fn absorb(&self, findings: HostFindings) {
        self.core.ledger.update(&findings.host.clone(), |own| own.merge(findings));
    }

    /// Empties the cache and forgets the findings, so that the app sees the world as it is now.
    pub fn begin_anew(&self) {
        self.core.cache.clear();
        self.core.ledger.take();
    }

    /// Writes all that was recorded so far to [`Settings::record`]. Returns how many answers were
    /// left out because the recording was full.
    pub fn save_recording(&self) -> Result<usize> {
        self.core.recorder.as_ref().map_or(Ok(0), |recorder| recorder.save())
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Network").finish_non_exhaustive()
    }
}

impl Core {
    /// Stacks the layers, from the server up.
    fn assemble(settings: &Settings) -> Result<Self> {
        let ledger = Arc::new(Ledger::default());
        let dialer = Arc::new(Dialer::new(settings));
        let pace = Arc::new(Pace::new(settings, Upstream::new(&dialer), ledger.clone())?);
        let mut next: Arc<dyn Layer> = Arc::new(Remap(Retry::new(pace.clone(), ledger.clone())));
        if let Some(recording) = &settings.replay {
            next = Arc::new(Replay::new(recording.clone(), &settings.secrets));
        }
        let mut recorder = None;
        if let Some(file) = &settings.record {
            next = recorder.insert(Arc::new(Recorder::new(file, &settings.secrets, next)?)).clone();
        }
        let cache = Cache::new(settings, Witness { next, ledger: ledger.clone() });

        let (guard, authority) = (Guard::new(settings)?, Authority::new()?);
        let mut trusted = Certificates::from(authority.certificate());
        trusted.extend(&settings.authorities);
        if !settings.allow_hosts.is_empty() || !settings.mappings.is_empty() {
            trusted.extend(&Certificates::of_environment());
        }
        let pinned = Mutex::default();
        Ok(Self { guard, authority, trusted, pinned, cache, recorder, pace, dialer, ledger })
    }
}
