//! The phones and emulators that `--device` names.

use std::sync::{Arc, Once, OnceLock};

use anyhow::{Result, anyhow};
use droidlink_adb::{Adb, AppLinks, Handset, HostState, Options, Phone, Rack, Report};
use droidlink_apk::App;
use droidlink_toolchain::Toolchain;

use crate::observer::Observer;
use crate::options::Running;
use crate::setup::Setup;

const INTERNET: &str = "android.permission.INTERNET";

/// adb is not asked until a device is needed.
pub struct Handsets {
    toolchain: Arc<Toolchain>,
    names: Vec<String>,
    options: Options,
    observer: Arc<dyn Observer>,
    rack: OnceLock<Result<Rack, droidlink_adb::Error>>,
    network_warning: Once,
}

/// A line of `doctor`: what was looked at, and its state or the remedy.
pub type Finding = (&'static str, Result<String, String>);

impl Handsets {
    /// `None` without `--device`.
    pub fn asked_for(toolchain: &Arc<Toolchain>, setup: &Setup) -> Option<Self> {
        let Setup { config, running, observer, .. } = setup;
        let Running { device, replace_app, grant_permissions, verbose, .. } = running.clone();
        if device.is_empty() {
            return None;
        }
        if !config.crawl.qualifiers.is_empty() {
            observer.warn("a device keeps its own display and language; `qualifiers` is ignored");
        }
        if verbose {
            observer.warn("a device keeps the app's log; `adb logcat` shows it");
        }
        Some(Self {
            toolchain: toolchain.clone(),
            names: device,
            options: Options { replace_app, grant_permissions },
            observer: observer.clone(),
            rack: OnceLock::new(),
            network_warning: Once::new(),
        })
    }

    pub fn rack(&self) -> Result<&Rack> {
        let rack = self.rack.get_or_init(|| {
            let observer = self.observer.clone();
            let warn: Report = Arc::new(move |message| observer.warn(message));
            let handsets = choose(&Adb::from_environment()?, &self.names)?;
            Rack::new(&self.toolchain, handsets, self.options, &warn)
        });
        rack.as_ref().map_err(|error| anyhow!("{error}"))
    }

    /// One if they cannot be had, so that a worker gets to say why.
    pub fn count(&self) -> usize {
        self.rack().map_or(1, |rack| rack.handsets().len())
    }

    pub fn open(&self, app: &App) -> Result<Phone> {
        let phone = self.rack()?.open(app, &|stage| self.observer.status(stage))?;
        if app.manifest().uses_permission(INTERNET) {
            self.network_warning.call_once(|| {
                self.observer.warn(
                    "on a device the app reaches every host, at any rate; to keep it from real \
                     servers, take the device offline",
                );
            });
        }
        Ok(phone)
    }
}

fn choose(adb: &Adb, names: &[String]) -> droidlink_adb::Result<Vec<Handset>> {
    let preferred = std::env::var("ANDROID_SERIAL").ok().filter(|serial| !serial.is_empty());
    adb.choose(names, preferred.as_deref())
}

/// What `doctor` says of adb and of the devices, each followed by what `look_closer` finds.
pub fn examine(names: &[String], look_closer: &dyn Fn(&Handset) -> Vec<Finding>) -> Vec<Finding> {
    let adb = match Adb::from_environment() {
        Ok(adb) => adb,
        Err(error) => return vec![("adb", Err(error.to_string()))],
    };
    let client = format!("{}, with the server at {}", adb.program().display(), adb.address());
    let mut findings = vec![("adb", Ok(client))];
    let handsets = choose(&adb, names).unwrap_or_else(|error| {
        findings.push(("Device", Err(error.to_string())));
        Vec::new()
    });
    for handset in handsets {
        findings.push(("Device", Ok(format!("{}: {}", handset.serial(), handset.name()))));
        findings.extend(look_closer(&handset));
    }
    findings
}

/// Whether a device has verified the App Links of an installed app.
pub fn app_links(handset: &Handset, package: &str) -> Vec<Finding> {
    let verdicts = match handset.app_links(package) {
        Ok(links) => judge(&links),
        Err(error) => vec![Err(error.to_string())],
    };
    verdicts.into_iter().map(|verdict| ("App Links", verdict)).collect()
}

fn judge(links: &AppLinks) -> Vec<Result<String, String>> {
    if links.hosts.is_empty() {
        return vec![Err("the app has no host to verify; link it with --base-url".to_owned())];
    }
    let certificate = match &links.fingerprints[..] {
        [] => "the app's certificate".to_owned(),
        fingerprints => fingerprints.join(" or "),
    };
    let verdict = |verdict: &HostState| {
        let (host, state) = (verdict.host.as_deref().unwrap_or("the app's hosts"), &verdict.state);
        if verdict.opens_app() {
            return Ok(format!("{host}: {state}"));
        }
        Err(format!(
            "{host}: not verified ({state}); /.well-known/assetlinks.json there must list \
             {certificate} when the app is installed"
        ))
    };
    links.hosts.iter().map(verdict).collect()
}
