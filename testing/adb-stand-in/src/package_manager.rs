//! `pm`, after `PackageManagerShellCommand.java` and `DomainVerificationDebug.java`.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};

use droidlink_apk::App;
use tempfile::TempDir;

use crate::device::{Phone, Traits};
use crate::packages::{Package, Packages};
use crate::signature;
use crate::streams::{Exit, Streams, USER};

/// The runtime permissions among those that the tests' apps ask for.
const RUNTIME_PERMISSIONS: [&str; 2] =
    ["android.permission.CAMERA", "android.permission.READ_CONTACTS"];
const NOTIFICATIONS: &str = "android.permission.POST_NOTIFICATIONS";

impl Package {
    /// What `ActivityStarter` or `PermissionPolicyService` puts before the app as it starts.
    pub fn prompt(&self, api: u32) -> Option<&'static str> {
        let manifest = self.app.manifest();
        let has_any = RUNTIME_PERMISSIONS.iter().any(|it| manifest.uses_permission(it));
        match manifest.target_sdk {
            ..23 if api >= 29 && has_any && !self.is_reviewed => Some("review"),
            23..33 if api >= 33 && !self.has_answer_on_notifications => Some("notifications"),
            _ => None,
        }
    }
}

pub(crate) fn dump(phone: &Phone, name: &str, streams: &mut Streams) -> Exit {
    let api = phone.traits().api;
    let prompt = phone.packages.lock().installed.get(name).and_then(|it| it.prompt(api));
    let flag = if prompt == Some("review") { "REVIEW_REQUIRED" } else { "" };
    streams.succeed(&format!(
        "      runtime permissions:\n        {}: granted=true, flags=[ {flag}]",
        RUNTIME_PERMISSIONS[0]
    ))
}

pub(crate) fn run(phone: &Phone, words: &[&str], streams: &mut Streams) -> Exit {
    let (traits, packages) = (phone.traits().clone(), &mut *phone.packages.lock());
    let app = |name: &str| packages.installed.get(name).map(|package| &package.app);
    match *words {
        ["list", "packages", "-u", "--user", USER, filter] => {
            let mut names = packages.installed.keys().filter(|name| name.contains(filter));
            names.try_fold(0, |_, name| streams.succeed(&format!("package:{name}")))
        }
        ["path", "--user", USER, name] => match packages.installed.get(name) {
            Some(package) => streams.succeed(&format!("package:{}", package.path)),
            None => Ok(1),
        },
        ["uninstall", name] | ["uninstall", "--user", USER, name] => {
            match packages.installed.remove(name) {
                Some(_) => phone.stop_app(true).and_then(|()| streams.succeed("Success")),
                None => streams.succeed("Failure [DELETE_FAILED_INTERNAL_ERROR]").and(Ok(1)),
            }
        }
        ["clear", "--user", USER, _] if !traits.lets_adb_clear => streams.fail(
            "Security exception: adb clearing user data is forbidden.\n\n\
             java.lang.SecurityException: adb clearing user data is forbidden.",
        ),
        ["clear", "--user", USER, name] => match packages.installed.get_mut(name) {
            Some(package) => {
                (package.is_reviewed, package.has_answer_on_notifications) = (false, false);
                phone.remove_task();
                phone.stop_app(true).and_then(|()| streams.succeed("Success"))
            }
            None => streams.fail("Failed"),
        },
        ["set-permission-flags", "--user", USER, name, NOTIFICATIONS, "user-set"]
            if traits.api >= 33 =>
        {
            match packages.installed.get_mut(name) {
                Some(package) => package.has_answer_on_notifications = true,
                None => return streams.fail("Error: package not found"),
            }
            Ok(0)
        }
        ["grant", "--user", USER, name, permission] => {
            let is_asked = app(name).is_some_and(|app| app.manifest().uses_permission(permission));
            if is_asked && RUNTIME_PERMISSIONS.contains(&permission) {
                return Ok(0);
            }
            streams.fail(&format!(
                "java.lang.SecurityException: Permission {permission} is not a changeable \
                 permission type"
            ))
        }
        ["get-app-links", name] if traits.api >= 31 => match app(name) {
            Some(app) => streams.succeed(&describe_links(app, &traits)),
            None => streams.fail(&format!("Error: package {name} unavailable")),
        },
        ["get-app-link", "--user", USER, name] if traits.api < 31 => match app(name).map(hosts) {
            Some(hosts) if !hosts.is_empty() => {
                let all = hosts.iter().all(|host| traits.verified_hosts.contains(host));
                streams.succeed(if all { "always : 200000000" } else { "ask" })
            }
            _ => streams.fail(&format!("Error: package {name} does not handle web links.")),
        },
        ["install-create", "-S", size, ref options @ ..] => {
            packages.create_session(&traits, size, options, streams)
        }
        ["install-write", "-S", size, session, name, "-"]
            if packages.sessions.contains_key(session) =>
        {
            let size = size.parse().map_err(io::Error::other)?;
            let mut file = File::create(packages.sessions[session].0.path().join(name))?;
            let written = io::copy(&mut streams.input.take(size), &mut file)?;
            streams.succeed(&format!("Success: streamed {written} bytes"))
        }
        ["install-commit", session] => match packages.commit(session) {
            Ok(()) => streams.succeed("Success"),
            Err(reason) => streams.succeed(&format!("Failure [{reason}]")).and(Ok(1)),
        },
        _ => streams.refuse(words),
    }
}

impl Packages {
    pub fn add(&mut self, app: App, files: Option<TempDir>, is_reviewed: bool) {
        self.count += 1;
        let (name, count) = (app.manifest().package.clone(), self.count);
        let path = format!("/data/app/~~{count}==/{name}-{count}==/base.apk");
        let package =
            Package { app, path, is_reviewed, has_answer_on_notifications: false, _files: files };
        self.installed.insert(name, package);
    }

    fn create_session(
        &mut self,
        traits: &Traits,
        size: &str,
        options: &[&str],
        streams: &mut Streams,
    ) -> Exit {
        let is_known = |option: &&str| {
            ["-t", "-g", "--user", USER].contains(option)
                || (*option == "--bypass-low-target-sdk-block" && traits.api >= 34)
        };
        if !options.iter().all(is_known) {
            return streams.refuse(options);
        }
        if size.parse::<u64>().map_err(io::Error::other)? > traits.free_bytes {
            return streams.fail(
                "\nException occurred while executing 'install-create':\n\
                 android.os.ParcelableException: java.io.IOException: Requested internal only, but \
                 not enough space",
            );
        }
        self.count += 1;
        self.sessions.insert(self.count.to_string(), (TempDir::new()?, options.contains(&"-g")));
        streams.succeed(&format!("Success: created install session [{}]", self.count))
    }

    fn commit(&mut self, session: &str) -> Result<(), String> {
        let (files, grants_all) = self.sessions.remove(session).ok_or("no such session")?;
        let app =
            App::open(files.path()).map_err(|it| format!("INSTALL_FAILED_INVALID_APK: {it}"))?;
        let signers: BTreeSet<_> = app.apks().iter().map(|apk| signature::signer(apk)).collect();
        if signers.contains(&None) {
            return Err("INSTALL_PARSE_FAILED_NO_CERTIFICATES".to_owned());
        }
        if signers.len() > 1 {
            return Err("INSTALL_FAILED_INVALID_APK: signatures are inconsistent".to_owned());
        }
        let present = self.installed.values().map(|package| &package.app).chain(&self.for_work);
        let mut copies = present.filter(|it| it.manifest().package == app.manifest().package);
        if copies.any(|copy| !signers.contains(&signature::signer(&copy.apks()[0]))) {
            return Err("INSTALL_FAILED_UPDATE_INCOMPATIBLE".to_owned());
        }
        self.add(app, Some(files), grants_all);
        Ok(())
    }
}

/// The hosts that an app asks to have verified.
fn hosts(app: &App) -> BTreeSet<String> {
    let filters = app.manifest().components.iter().flat_map(|component| &component.filters);
    let data = filters.filter(|filter| filter.auto_verify).flat_map(|filter| &filter.data);
    data.filter_map(|data| data.host.clone()).collect()
}

fn describe_links(app: &App, traits: &Traits) -> String {
    let state = |host: String| {
        let state = if traits.verified_hosts.contains(&host) { "verified" } else { "1024" };
        format!("\n      {host}: {state}")
    };
    let states: String = hosts(app).into_iter().map(state).collect();
    if states.is_empty() {
        return states;
    }
    format!(
        "  {}:\n    ID: 00000000-0000-4000-8000-000000000000\n    Signatures: [{}]\n    \
         Domain verification state:{states}",
        app.manifest().package,
        signature::signer(&app.apks()[0]).unwrap_or_default()
    )
}
