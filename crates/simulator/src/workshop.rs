//! What all builds and phones of one simulator share: files and the network.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{env, fs};

use droidlink_apk::App;
use droidlink_network::{Network, Settings};
use droidlink_scratch::Scratch;
use droidlink_toolchain::Toolchain;
use parking_lot::Mutex;
use tempfile::TempDir;

use crate::Options;
use crate::browser::{Dock, Launcher};
use crate::build::Build;
use crate::confinement::{Confinement, confinement_status};
use crate::error::{Context, Error, Result};
use crate::natives::Refusals;
use crate::runtime::Runtime;

const AUTHORITIES: &str = "authorities.pem";

/// The socket in a machine's folder at which a browser starts.
pub(crate) const BROWSER: &str = "browser";

pub(crate) struct Workshop {
    pub options: Options,
    pub runtime: Runtime,
    pub confinement: Confinement,
    pub browsers: Arc<Launcher>,
    pub network: Network,
    /// Whether new JVMs load the app's classes for each process.
    pub reloads: AtomicBool,
    pub refusals: Refusals,
    toolchain: Toolchain,
    /// By the app's digest.
    staged: Mutex<HashMap<String, Arc<Build>>>,
    /// Last, so that it is deleted after the JVMs have ended.
    folder: Scratch,
}

impl Workshop {
    pub fn new(toolchain: &Toolchain, options: Options, progress: &dyn Fn(&str)) -> Result<Self> {
        let confinement = confinement_status();
        if let Confinement::Unavailable(reason) = &confinement
            && !options.trust_app
        {
            return Err(Error::Unconfined(reason.clone()));
        }
        let temporary = env::temp_dir();
        let folder = Scratch::new(&temporary).cannot("write to", &temporary)?;
        let builds = folder.path().join("builds");
        fs::create_dir(&builds).cannot("create", &builds)?;
        let network = options.network.clone().map_or_else(|| own_network(&options), Ok)?;
        let authorities = folder.path().join(AUTHORITIES);
        fs::write(&authorities, network.authorities().to_pem()).cannot("write", &authorities)?;
        let runtime = Runtime::resolve(toolchain, progress)?;
        let browsers = Arc::new(Launcher {
            program: options.browser.clone(),
            confinement: confinement.clone(),
            fonts: runtime.native.join("fonts"),
            trouble: Default::default(),
        });
        Ok(Self {
            network,
            runtime,
            browsers,
            reloads: options.reload_classes.into(),
            options,
            confinement,
            refusals: Refusals::default(),
            toolchain: toolchain.clone(),
            staged: Mutex::default(),
            folder,
        })
    }

    /// The folder that every JVM may read its app from.
    pub fn builds(&self) -> PathBuf {
        self.folder.path().join("builds")
    }

    /// The file of certificates that every JVM trusts besides its own.
    pub fn authorities(&self) -> PathBuf {
        self.folder.path().join(AUTHORITIES)
    }

    /// An app that cannot write misbehaves, which must not be taken for its nature.
    pub fn check_room(&self) -> Result<(), droidlink_device::Error> {
        if !self.folder.is_full() {
            return Ok(());
        }
        let disk = env::temp_dir();
        Err(droidlink_device::Error::Unavailable(format!(
            "no space is left in {} for the app's storage; free some, or set TMPDIR",
            disk.display()
        )))
    }

    /// A new folder for one machine's own files.
    pub fn machine_folder(&self) -> Result<TempDir> {
        tempfile::tempdir_in(self.folder.path()).cannot("write to", self.folder.path())
    }

    /// Where the JVM of a machine's folder gets its browser.
    pub fn dock(&self, folder: &Path) -> Result<Dock> {
        let socket = folder.join(BROWSER);
        Dock::open(self.browsers.clone(), &socket, folder.join("browsing"))
            .cannot("listen on", &socket)
    }

    pub fn stage(&self, app: &App, progress: &dyn Fn(&str)) -> Result<Arc<Build>> {
        let mut staged = self.staged.lock();
        if let Some(build) = staged.get(app.digest()) {
            return Ok(build.clone());
        }
        let name = app.digest().to_owned();
        let build = Arc::new(Build::stage(app, &self.toolchain, &self.builds(), name, progress)?);
        staged.insert(build.name.clone(), build.clone());
        Ok(build)
    }
}

fn own_network(options: &Options) -> Result<Network> {
    let network = Network::start(Settings {
        allow_hosts: options.allow_hosts.clone(),
        requests_per_second: options.requests_per_second,
        cache_bytes: 0,
        ..Settings::default()
    })?;
    options.turns.iter().for_each(|turns| network.share_turns(turns.clone()));
    Ok(network)
}
