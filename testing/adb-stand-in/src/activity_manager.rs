//! `am`, after `Am.java`, `Instrument.java` and `ActivityManagerService.startInstrumentation`.

use std::io::{BufRead, BufReader};

use droidlink_apk::{App, Value};

use crate::device::Phone;
use crate::signature;
use crate::streams::{Exit, Streams, USER};

const CRASHED: &str = "INSTRUMENTATION_RESULT: shortMsg=Process crashed.\nINSTRUMENTATION_CODE: 0";

pub(crate) fn run(phone: &Phone, words: &[&str], streams: &mut Streams) -> Exit {
    let traits = phone.traits().clone();
    match words {
        ["get-current-user"] => streams.succeed(USER),
        ["get-started-user-state", USER] => {
            streams.succeed(if traits.is_decrypted { "RUNNING_UNLOCKED" } else { "RUNNING_LOCKED" })
        }
        ["force-stop", "--user", USER, _] => phone.stop_app(false).map(|()| 0),
        ["instrument", "-w", "-r", "--user", USER, name] => instrument(phone, name, streams),
        ["instrument", "-w", "-r", "--user", USER, "--no-hidden-api-checks", name]
            if traits.api >= 28 =>
        {
            instrument(phone, name, streams)
        }
        _ => streams.refuse(words),
    }
}

fn instrument(phone: &Phone, name: &str, streams: &mut Streams) -> Exit {
    let (app, test) = match find(phone, name) {
        Ok(pair) => pair,
        Err(reason) => {
            streams.succeed(&format!(
                "INSTRUMENTATION_STATUS: Error={reason}\n\
                 INSTRUMENTATION_STATUS: id=ActivityManagerService\n\
                 INSTRUMENTATION_STATUS_CODE: -1"
            ))?;
            return streams
                .fail(&format!("android.util.AndroidException: INSTRUMENTATION_FAILED: {name}"));
        }
    };
    let api = phone.traits().api;
    let prompt = phone.packages.lock().installed[&app.manifest().package].prompt(api);
    phone.prompts.lock().extend(prompt);
    if is_due_to_be_unplugged(phone) {
        phone.set_state(None);
        return Ok(1);
    }
    if !std::mem::take(&mut *phone.until_late_kill.lock()).is_zero() {
        return streams.succeed(CRASHED);
    }
    let mut is_complete = false;
    for line in BufReader::new(phone.instrument(&app, &test, name)?).lines() {
        let line = line?;
        if line.starts_with("INSTRUMENTATION_CODE") {
            is_complete = true;
            phone.remove_task();
        }
        streams.succeed(&line)?;
    }
    // Unless it is complete, the app took its JVM with it.
    if is_complete { Ok(0) } else { streams.succeed(CRASHED) }
}

fn is_due_to_be_unplugged(phone: &Phone) -> bool {
    let starts = &mut phone.traits().starts_until_unplugged;
    let is_due = *starts == Some(0);
    *starts = starts.and_then(|left| left.checked_sub(1));
    is_due
}

/// The target and the package of the instrumentation `PACKAGE/CLASS`.
fn find(phone: &Phone, name: &str) -> Result<(App, App), String> {
    let packages = phone.packages.lock();
    let app = |package: &str| Some(packages.installed.get(package)?.app.clone());
    let unknown = || format!("Unable to find instrumentation info for: ComponentInfo{{{name}}}");
    let (package, class) = name.split_once('/').ok_or_else(unknown)?;
    let test = app(package).ok_or_else(unknown)?;
    let target = (test.manifest_xml().root.children_named("instrumentation"))
        .find(|declared| declared.android("name").and_then(Value::as_str) == Some(class))
        .and_then(|declared| declared.android("targetPackage")?.as_str())
        .ok_or_else(unknown)?;
    let app = app(target)
        .ok_or_else(|| format!("Unable to find instrumentation target package: {target}"))?;
    if signature::signer(&app.apks()[0]) != signature::signer(&test.apks()[0]) {
        return Err(format!(
            "Permission Denial: package {package} does not have a signature matching the target \
             {target}"
        ));
    }
    Ok((app, test.clone()))
}
