//! A build and the agent on a device: putting them there, and making the app's data fresh.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::time::Duration;

use droidlink_apk::App;
use droidlink_package::Instrumented;

use crate::claim::Claim;
use crate::{Error, Handset, Options, Result};

/// A large app over Wi-Fi, or a question on the phone's screen.
const INSTALL_TIME: Duration = Duration::from_secs(600);
/// From Android 14 on, the installer refuses apps with an old target unless told otherwise.
const TARGET_BLOCK_API: u32 = 34;

/// What is to be done about a refusal that holds one of some words.
const REMEDIES: [(&[&str], &str); 5] = [
    (
        &[
            "INSUFFICIENT_STORAGE",
            "enough space",
            "No space left",
            "No suitable storage",
            "Failed to allocate",
        ],
        "is out of space. Free some",
    ),
    (
        &["UPDATE_INCOMPATIBLE", "VERSION_DOWNGRADE", "ALREADY_EXISTS"],
        "has the app for another user or profile, and it was left as it is. Uninstall it there",
    ),
    (&["NO_MATCHING_ABIS"], "cannot run the app's native code. Give a build for its processor"),
    (&["MISSING_SPLIT"], "needs more of the app's split APKs. Give all of them"),
    (
        &["USER_RESTRICTED", "VERIFICATION_FAILURE", "INSTALL_FAILED_ABORTED"],
        "does not let adb install the app. Allow that on its screen or in its developer options",
    ),
];

pub(crate) struct Installation {
    pub package: String,
    /// The build's digest.
    pub build: String,
    code_path: String,
    /// The permissions to grant after each clearing.
    grants: Vec<String>,
}

impl Installation {
    /// Replaces what we installed before, and the owner's copy of the app only if allowed to.
    pub fn new(
        claim: &mut Claim,
        app: &App,
        files: &Instrumented,
        options: &Options,
    ) -> Result<Self> {
        let (handset, manifest) = (claim.handset.clone(), app.manifest());
        let package = &manifest.package;
        handset.require_api("the app", manifest.min_sdk)?;
        claim.sweep()?;
        if is_known(&handset, package)? {
            if !options.replace_app {
                return Err(Error::NeedsConsent {
                    serial: handset.serial,
                    package: package.clone(),
                });
            }
            handset.shell(&["pm", "uninstall", package])?;
            if is_known(&handset, package)? {
                return Err(handset.problem(format!(
                    "has {package} as part of its system, which cannot be replaced. Name another"
                )));
            }
        }
        let code_path = claim.own(package, || install(&handset, &files.app))?;
        install(&handset, std::slice::from_ref(&files.agent))?;

        // A phone holds its owner's contacts, messages and photos, and a crawl publishes.
        let may_grant = options.grant_permissions || handset.is_emulator;
        let grants = if may_grant { manifest.permissions.clone() } else { Vec::new() };
        Ok(Self { package: package.clone(), build: app.digest().to_owned(), code_path, grants })
    }

    /// Deletes the app's data, if the app is still the one that we installed.
    pub fn clear(&mut self, handset: &Handset) -> Result<()> {
        let (package, user) = (self.package.as_str(), handset.user.as_str());
        if handset.code_path(package)?.as_ref() != Some(&self.code_path) {
            return Err(handset.problem(format!(
                "no longer has DroidLink's copy of {package}. Leave that app alone during a run"
            )));
        }
        handset.shell(&["pm", "clear", "--user", user, package])?;
        // Clearing revokes them. Those that are no runtime permissions fail, and are tried once.
        let mut granted = Vec::new();
        for permission in &self.grants {
            if handset.attempt(&["pm", "grant", "--user", user, package, permission])?.succeeded {
                granted.push(permission.clone());
            }
        }
        self.grants = granted;
        Ok(())
    }
}

/// Also if it was uninstalled with its data kept. adb may not look at every other user.
fn is_known(handset: &Handset, package: &str) -> Result<bool> {
    let listed =
        handset.shell(&["pm", "list", "packages", "-u", "--user", &handset.user, package])?;
    Ok(listed.lines().any(|line| line.strip_prefix("package:") == Some(package)))
}

fn install(handset: &Handset, apks: &[PathBuf]) -> Result<()> {
    let mut arguments = vec!["-s", &handset.serial, "install-multiple", "-t"];
    arguments.extend(["--user", &handset.user]);
    if handset.api >= TARGET_BLOCK_API {
        arguments.push("--bypass-low-target-sdk-block");
    }
    let files = apks.iter().map(|apk| apk.as_os_str());
    let arguments: Vec<&OsStr> = arguments.into_iter().map(OsStr::new).chain(files).collect();
    let said = handset.adb.run(&arguments, INSTALL_TIME)?;
    if said.succeeded {
        return Ok(());
    }
    handset.adb.check(&handset.serial)?;
    let known = REMEDIES.iter().find(|(signs, _)| signs.iter().any(|it| said.text.contains(it)));
    Err(match known {
        Some((_, remedy)) => handset.problem(*remedy),
        None => handset.failure("adb install-multiple", said.reason()),
    })
}
