//! Runs an app on the JVM, behind the [`Device`](droidlink_device::Device) trait.
//!
//! [`Simulator::prepare`] translates the app's code. Each [`Phone`] that it boots is a confined JVM
//! running `android/simulator`, whose only way out is its line to the [`Network`].

mod browser;
mod build;
mod confinement;
mod error;
mod farewell;
mod history;
mod instrumented;
mod jvm;
mod natives;
mod phone;
mod programs;
mod runtime;
mod translation;
mod workshop;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use droidlink_apk::App;
use droidlink_network::HostFindings;
pub use droidlink_network::{Network, Turns};
use droidlink_toolchain::Toolchain;
use droidlink_translate::Report;

pub use crate::browser::find_browser;
use crate::build::Build;
pub use crate::confinement::{Confinement, confinement_status};
pub use crate::error::{Error, Result};
pub use crate::instrumented::InstrumentedPhone;
use crate::phone::Idle;
pub use crate::phone::Phone;
use crate::workshop::Workshop;

/// How to run an app. The default confines it and gives it no network.
#[derive(Clone, Debug)]
pub struct Options {
    /// What the app may connect to: `HOST`, `HOST:PORT`, `*.DOMAIN`, or `*` for every public host.
    pub allow_hosts: Vec<String>,
    /// The most requests a second that all phones together send to one host.
    pub requests_per_second: f64,
    /// Makes that limit one with other simulators', here or on other machines.
    pub turns: Option<Arc<dyn Turns>>,
    /// The network to use, in place of one made of the three settings above, which has no cache.
    pub network: Option<Network>,
    /// Whether to run the app on a machine that cannot confine it. One that can still does.
    pub trust_app: bool,
    /// Android resource qualifiers that change the display or language, such as `fr-w600dp`.
    pub qualifiers: String,
    /// The longest that one request may take. Most hangs are noticed long before.
    pub deadline: Duration,
    /// When every request fails, even one under way, so that a command can end on time.
    pub ends_at: Option<Instant>,
    /// Whether each process loads the app's classes anew, where it would else reset them. That is
    /// many times slower, and the reference that resetting is tested against.
    pub reload_classes: bool,
    /// The Chromium behind WebViews, or why there is none. They then only read their pages' text.
    pub browser: std::result::Result<PathBuf, String>,
    /// Whether to copy the app's and the framework's log to standard error.
    pub verbose: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            allow_hosts: Vec::new(),
            requests_per_second: 10.0,
            turns: None,
            network: None,
            trust_app: false,
            qualifiers: String::new(),
            deadline: Duration::from_secs(180),
            ends_at: None,
            reload_classes: false,
            browser: find_browser(),
            verbose: false,
        }
    }
}

/// A host that the app tried to reach.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RequestedHost {
    /// Its name or address.
    pub host: String,
    /// Whether every attempt was let through.
    pub allowed: bool,
}

impl From<&HostFindings> for RequestedHost {
    fn from(findings: &HostFindings) -> Self {
        Self { host: findings.host.clone(), allowed: findings.is_allowed() }
    }
}

/// One build of an app, ready to run. Clones share everything.
#[derive(Clone)]
pub struct Simulator {
    idle: Idle,
    workshop: Arc<Workshop>,
    build: Arc<Build>,
}

impl Simulator {
    /// Translates `app`, or finds its translation in the cache, and fetches the runtime if need be.
    pub fn prepare(
        toolchain: &Toolchain,
        app: &App,
        options: Options,
        progress: &dyn Fn(&str),
    ) -> Result<Self> {
        natives::check_runnable(app)?;
        let workshop = Arc::new(Workshop::new(toolchain, options, progress)?);
        let build = workshop.stage(app, progress)?;
        Ok(Self { idle: Idle::default(), workshop, build })
    }

    /// A simulator for another build of the app, which shares this one's warm JVMs and network.
    ///
    /// Builds that share a JVM are not confined from one another.
    pub fn with_app(&self, app: &App, progress: &dyn Fn(&str)) -> Result<Self> {
        natives::check_runnable(app)?;
        Ok(Self { build: self.workshop.stage(app, progress)?, ..self.clone() })
    }

    /// A phone on which the app has never run. Its JVM is that of a dropped phone if there is one,
    /// and otherwise starts now, in the background.
    pub fn boot(&self) -> Result<Phone> {
        Phone::new(self.workshop.clone(), self.idle.clone(), &self.build)
    }

    /// What the translator made of the app's code.
    pub fn translation(&self) -> &Report {
        &self.build.report
    }

    /// Whether the app runs confined. It does not only if [`Options::trust_app`] let it.
    pub fn confinement(&self) -> &Confinement {
        &self.workshop.confinement
    }

    /// Why the app's WebViews have run no scripts, if it has made one and got no browser.
    pub fn browser_trouble(&self) -> Option<&str> {
        self.workshop.browsers.trouble.get().map(String::as_str)
    }

    /// Why native libraries of the app's have been left to stand-ins so far, in lines.
    pub fn native_troubles(&self) -> Vec<String> {
        self.build
            .obstacle
            .iter()
            .flatten()
            .cloned()
            .chain(self.workshop.refusals.causes())
            .collect()
    }

    /// The hosts that the app has asked for on any phone, by name.
    pub fn requested_hosts(&self) -> Vec<RequestedHost> {
        self.workshop.network.findings().iter().map(RequestedHost::from).collect()
    }
}
