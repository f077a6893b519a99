//! A build and the agent on a device: putting them there, and making the app's data fresh.

use std::ffi::OsStr;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use droidlink_apk::App;
use droidlink_package::Instrumented;
use droidlink_scratch::Scratch;

use crate::claim::Claim;
use crate::{Error, Handset, Options, Result};

/// A large app over Wi-Fi, or a question on the phone's screen.
const INSTALL_TIME: Duration = Duration::from_secs(600);
/// From Android 14 on, the installer refuses apps with an old target unless told otherwise.
const TARGET_BLOCK_API: u32 = 34;
/// From Android 10 on, an app whose target is too old to ask for permissions starts only once
/// they have been reviewed. Clearing undoes that, and only the installer can always redo it.
const REVIEW_API: u32 = 29;
const FIRST_TARGET_THAT_ASKS: u32 = 23;
/// From Android 13 on, the system asks about notifications for these targets until it is answered.
const NOTIFICATIONS_API: u32 = 33;
const TARGETS_ASKED_FOR: Range<u32> = FIRST_TARGET_THAT_ASKS..NOTIFICATIONS_API;
const NOTIFICATIONS: &str = "android.permission.POST_NOTIFICATIONS";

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

/// The files to install, and the folder that holds them.
pub(crate) type Signed = Arc<(Instrumented, Scratch)>;

pub(crate) struct Installation {
    pub package: String,
    /// The build's digest.
    pub build: String,
    code_path: String,
    /// The permissions to grant after each clearing.
    grants: Vec<String>,
    files: Signed,
    /// Whether the installer is to pass the review of its permissions.
    skips_review: bool,
    is_asked_about_notifications: bool,
    has_warned: bool,
}

impl Installation {
    /// Replaces what we installed before, and the owner's copy of the app only if allowed to.
    pub fn new(claim: &mut Claim, app: &App, files: Signed, options: &Options) -> Result<Self> {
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
        // A phone holds its owner's contacts, messages and photos, and a crawl publishes.
        let may_grant = options.grant_permissions || handset.is_emulator;
        let is_reviewed = handset.api >= REVIEW_API && manifest.target_sdk < FIRST_TARGET_THAT_ASKS;
        let skips_review = is_reviewed && may_grant;
        let code_path = claim.own(package, || install(&handset, &files.0.app, skips_review))?;
        if is_reviewed
            && !may_grant
            && handset.shell(&["dumpsys", "package", package])?.contains("REVIEW_REQUIRED")
        {
            return Err(handset.problem(format!(
                "starts an app that targets API level {} only with its permissions. Pass \
                 --grant-permissions",
                manifest.target_sdk
            )));
        }
        install(&handset, std::slice::from_ref(&files.0.agent), false)?;
        let asks = may_grant && !skips_review;
        Ok(Self {
            package: package.clone(),
            build: app.digest().to_owned(),
            code_path,
            grants: if asks { manifest.permissions.clone() } else { Vec::new() },
            files,
            skips_review,
            is_asked_about_notifications: handset.api >= NOTIFICATIONS_API
                && TARGETS_ASKED_FOR.contains(&manifest.target_sdk),
            has_warned: false,
        })
    }

    /// Deletes the app's data, if the app is still the one that we installed.
    pub fn clear(&mut self, claim: &mut Claim) -> Result<()> {
        let (handset, package) = (&claim.handset.clone(), &*self.package.clone());
        let user = handset.user.as_str();
        if handset.code_path(package)?.as_ref() != Some(&self.code_path) {
            return Err(handset.problem(format!(
                "no longer has DroidLink's copy of {package}. Leave that app alone during a run"
            )));
        }
        if self.skips_review || !self.clear_in_place(claim)? {
            handset.shell(&["pm", "uninstall", package])?;
            let again = || install(handset, &self.files.0.app, self.skips_review);
            self.code_path = claim.own(package, again)?;
        }
        if self.is_asked_about_notifications {
            // As if the user had refused. If this fails, the agent closes the question with Back.
            let flag = ["pm", "set-permission-flags", "--user", user, package];
            handset.attempt(&[&flag[..], &[NOTIFICATIONS, "user-set"]].concat())?;
        }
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

    /// False if the device's maker forbids that.
    fn clear_in_place(&mut self, claim: &Claim) -> Result<bool> {
        let handset = &claim.handset;
        let said = handset.attempt(&["pm", "clear", "--user", &handset.user, &self.package])?;
        if !said.succeeded && !said.text.contains("SecurityException") {
            return Err(handset.failure("pm clear", said.reason()));
        }
        if !said.succeeded && !std::mem::replace(&mut self.has_warned, true) {
            (claim.warn)(&format!(
                "the device {} does not let adb clear an app's data, so the app is installed anew \
                 each time, which is slow. In its developer options, turn on \"USB debugging \
                 (Security settings)\" (Xiaomi) or \"Disable permission monitoring\" (OPPO, realme)",
                handset.serial
            ));
        }
        Ok(said.succeeded)
    }
}

/// Also if it was uninstalled with its data kept. adb may not look at every other user.
fn is_known(handset: &Handset, package: &str) -> Result<bool> {
    let listed =
        handset.shell(&["pm", "list", "packages", "-u", "--user", &handset.user, package])?;
    Ok(listed.lines().any(|line| line.strip_prefix("package:") == Some(package)))
}

fn install(handset: &Handset, apks: &[PathBuf], with_permissions: bool) -> Result<()> {
    let mut arguments = vec!["-s", &handset.serial, "install-multiple", "-t"];
    arguments.extend(["--user", &handset.user]);
    if with_permissions {
        arguments.push("-g");
    }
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
