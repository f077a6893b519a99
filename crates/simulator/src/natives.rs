//! The host's part in running an app's native libraries: which ones it has, and which are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use droidlink_apk::{App, Toolkit};
use parking_lot::Mutex;

use crate::error::{Context, Error, Result};

/// `crates/bionic`. It is empty where it cannot run.
pub(crate) const BIONIC: &[u8] =
    include_bytes!(concat!(env!("OUT_DIR"), "/libdroidlink_bionic.so"));
pub(crate) const SYSTEM_LIBRARIES: &str = include_str!("../../bionic/src/system-libraries.txt");

const ABI: &str = "x86_64";
const LONGEST_CAUSE: usize = 400;

/// Fills the folder that stands for `/system/lib64`. SoLoader only looks whether its files exist.
pub(crate) fn write_system(folder: &Path) -> io::Result<()> {
    SYSTEM_LIBRARIES.lines().try_for_each(|name| fs::write(folder.join(name), []))?;
    fs::write(folder.join("libdroidlink_bionic.so"), BIONIC)
}

/// The processor and the file name of an entry that Android would install as a library.
fn library(entry: &str) -> Option<(&str, &str)> {
    let (abi, name) = entry.strip_prefix("lib/")?.split_once('/')?;
    (name.ends_with(".so") && !name.contains(['/', '\\', '\0'])).then_some((abi, name))
}

/// Why none of the app's libraries can run here, if it has any, and then what would help.
pub(crate) fn obstacle(app: &App) -> Option<[String; 2]> {
    let abis: BTreeSet<&str> = app.entry_names().filter_map(library).map(|it| it.0).collect();
    let device = "connect a phone or an emulator and pass --device";
    if abis.is_empty() {
        None
    } else if BIONIC.is_empty() {
        Some(["the simulator runs native libraries only on x86-64 Linux", device].map(String::from))
    } else if abis.contains(ABI) {
        None
    } else {
        let abis = Vec::from_iter(abis).join(" and ");
        Some([
            format!("its native libraries are for {abis} alone, and the simulator needs {ABI}"),
            format!("give a build that has {ABI} too, such as the app bundle, or {device}"),
        ])
    }
}

/// Refuses an app of which the simulator could show nothing.
pub(crate) fn check_runnable(app: &App) -> Result<()> {
    let has_libraries = app.entry_names().any(|it| library(it).is_some());
    let cause = match (app.toolkit(), obstacle(app)) {
        (Some(Toolkit::ReactNative), Some(obstacle)) => obstacle.join("; "),
        (Some(Toolkit::ReactNative), None) if !has_libraries => {
            format!(
                "it has no native libraries; give it with its split for {ABI}, or pass --device"
            )
        }
        (Some(Toolkit::ReactNative) | None, _) => return Ok(()),
        (Some(toolkit), _) => return Err(Error::NeedsDevice { app: app.source().into(), toolkit }),
    };
    Err(Error::NoEngine { app: app.source().to_owned(), cause })
}

/// Makes `folder` the app's `nativeLibraryDir`, if it has libraries that can run, and says so.
pub(crate) fn unpack(app: &App, folder: &Path) -> Result<bool> {
    for archive in app.archives().filter(|_| !BIONIC.is_empty()) {
        for entry in archive.entries() {
            let Some((ABI, name)) = library(&entry.name) else { continue };
            fs::create_dir_all(folder).cannot("create", folder)?;
            let path = folder.join(name);
            let mut file = File::create(&path).cannot("write", &path)?;
            archive.expand(entry, &mut file).map_err(io::Error::other).cannot("unpack", &path)?;
        }
    }
    Ok(folder.exists())
}

/// The libraries that are left to stand-ins, because with them the app would have no page at all.
#[derive(Default)]
pub(crate) struct Refusals {
    /// By the library's name.
    causes: Mutex<BTreeMap<String, String>>,
    has_launched: AtomicBool,
}

impl Refusals {
    /// Whether a first launch has ended, and so has shown which libraries the app starts with.
    pub fn has_launched(&self) -> bool {
        self.has_launched.load(Ordering::Relaxed)
    }

    pub fn note_launch(&self) {
        self.has_launched.store(true, Ordering::Relaxed);
    }

    /// Decides whether a failure leaves its library out from now on. Any other is its page's.
    pub fn consider(&self, library: &str, failure: &str, was_loading: bool) -> bool {
        let mut causes = self.causes.lock();
        let is_refused = was_loading || causes.contains_key(library) || !self.has_launched();
        if is_refused {
            let cause = failure.chars().take(LONGEST_CAUSE).collect();
            causes.entry(library.to_owned()).or_insert(cause);
        }
        is_refused
    }

    /// Each begins with its library's name.
    pub fn causes(&self) -> Vec<String> {
        self.causes.lock().values().cloned().collect()
    }

    pub fn to_json(&self) -> String {
        serde_json::json!(*self.causes.lock()).to_string()
    }
}
