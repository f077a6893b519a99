//! What can happen to a device while the app runs.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use droidlink_adb_stand_in::Cover;
use droidlink_device::protocol::Connection;
use droidlink_device::{Device, Error, Start};
use droidlink_model::Action;
use droidlink_package::{AGENT_CLASS, AGENT_PACKAGE};

use crate::support::{PACKAGE, assert_says, assert_shows, running, tap};

#[test]
fn a_swipe_lock_is_removed_and_a_secure_one_is_reported() {
    let (bench, mut device) = running();
    bench.phone.cover(Cover::SwipeLock);
    assert_shows(&device.start(Start::Fresh, None).unwrap(), "Home");

    bench.phone.cover(Cover::SecureLock);
    let refusals = [device.wait(0), device.start(Start::Cold, None)];
    bench.phone.cover(Cover::None);
    for refusal in refusals {
        assert!(matches!(refusal, Err(Error::Unavailable(_))), "{refusal:?}");
        assert_says(refusal, "the device one is locked. Unlock it, then run the same command");
    }
    assert_shows(&device.start(Start::Cold, None).unwrap(), "Home");
}

#[test]
fn a_dialog_of_the_system_is_closed_before_it_can_take_a_key() {
    let (bench, mut device) = running();
    device.start(Start::Fresh, None).unwrap();
    tap(&mut *device, &["Town"]);
    bench.phone.cover(Cover::Dialog);
    assert_shows(&device.wait(0).unwrap(), "Town Oslo");
    assert_shows(&device.perform(&Action::Back).unwrap(), "Home");
}

#[test]
fn a_dialog_that_outlasts_back_is_answered_only_if_that_agrees_to_nothing() {
    let (bench, mut device) = running();
    device.start(Start::Fresh, None).unwrap();
    for cover in [Cover::NotResponding, Cover::OldTarget] {
        bench.phone.cover(cover);
        assert_shows(&device.wait(0).unwrap(), "Home");
        assert!(device.screenshot().unwrap().rgba.len() > 4, "{cover:?}");
    }
    bench.phone.cover(Cover::Question);
    let refusal = device.wait(0);
    bench.phone.cover(Cover::None);
    assert_says(refusal, "the device one shows a dialog that Back does not close. Answer it");
}

#[test]
fn where_clearing_is_forbidden_the_app_is_installed_anew() {
    let (bench, mut device) = running();
    bench.phone.traits().lets_adb_clear = false;
    let starts = [(); 2].map(|()| {
        let fresh = device.start(Start::Fresh, None).unwrap();
        (fresh, tap(&mut *device, &["Count"]))
    });
    bench.phone.traits().lets_adb_clear = true;
    for (fresh, used) in starts {
        assert_shows(&fresh, "Counts 000");
        assert_shows(&used, "Counts 111");
    }
    let warnings = bench.warnings.lock();
    assert!(warnings.len() == 1 && warnings[0].contains("permission monitoring"), "{warnings:?}");
}

#[test]
fn a_process_outlives_the_kill_that_was_meant_for_the_last_one() {
    let (bench, mut device) = running();
    for start in [Start::Fresh, Start::Cold, Start::Fresh] {
        assert_eq!(device.start(start, None).unwrap().fault, None);
    }
    bench.adb(&["shell", "pm", "clear", "--user", "10", AGENT_PACKAGE]);
    let at_once = format!("am instrument -w -r --user 10 {AGENT_PACKAGE}/{AGENT_CLASS}");
    assert!(bench.adb(&["shell", &at_once]).1.contains("Process crashed"));
}

#[test]
fn another_app_that_got_in_front_is_recorded_and_left() {
    let (bench, mut device) = running();
    device.start(Start::Fresh, None).unwrap();
    tap(&mut *device, &["Town"]);
    bench.phone.cover(Cover::OtherApp);
    let outcome = device.wait(0).unwrap();
    assert_shows(&outcome, "Town Oslo");
    assert_eq!(outcome.started.iter().map(|start| &start.to).collect::<Vec<_>>(), [&None]);
}

#[test]
fn another_tool_that_drives_the_device_is_not_taken_for_a_crash() {
    let (bench, mut device) = running();
    bench.phone.cover(Cover::OtherTool);
    let refusal = device.start(Start::Cold, None);
    bench.phone.cover(Cover::None);
    assert_says(refusal, "gives its UI automation to another tool");
}

#[test]
fn a_screenshot_shows_nothing_but_the_app() {
    let (_, mut device) = running();
    device.start(Start::Fresh, None).unwrap();
    device.perform(&Action::Back).unwrap();
    assert_eq!(device.screenshot().unwrap().rgba, [255; 4]);
}

#[test]
fn a_lost_connection_is_not_blamed_on_the_app() {
    let (bench, mut device) = running();
    for (state, problem) in [
        (None, "the device one is not connected. Plug it in"),
        (Some("offline"), "the device one is offline"),
        (Some("device"), "the device one lost its connection for a moment"),
    ] {
        assert_shows(&device.start(Start::Cold, None).unwrap(), "Home");
        bench.phone.set_state(state);
        let refusal = device.wait(0);
        bench.phone.set_state(Some("device"));
        assert_says(refusal, problem);
    }
}

#[test]
fn an_emulator_grants_runtime_permissions_after_each_clearing() {
    let (bench, mut device) = running();
    for _ in 0..2 {
        device.start(Start::Fresh, None).unwrap();
    }
    let grants = |name| {
        bench.phone.ran(&format!("pm grant --user 10 {PACKAGE} android.permission.{name}")).len()
    };
    let clearings = bench.phone.ran(&format!("pm clear --user 10 {PACKAGE}")).len();
    assert_eq!((grants("CAMERA"), grants("INTERNET")), (clearings, 1));
}

#[test]
fn the_agent_admits_one_caller_from_adb_with_the_secret() {
    const ADB: u32 = 2000;
    const ANOTHER_APP: u32 = 10_456;
    let (bench, _device) = running();
    bench.adb(&["shell", "sleep", "1"]);
    let line = format!("am instrument -w -r --user 10 {AGENT_PACKAGE}/{AGENT_CLASS}");
    let mut adb = bench.server.adb();
    let mut am = adb.args(["-s", "one", "shell", &line]).stdout(Stdio::piped()).spawn().unwrap();
    let mut printed = BufReader::new(am.stdout.take().unwrap()).lines().map(Result::unwrap);
    let door = printed.next().unwrap();
    let (name, secret) = door.split_once('=').unwrap().1.split_once(' ').unwrap();
    let greet = |uid, secret: &str| {
        let mut socket = bench.phone.dial(name, uid)?;
        socket.write_all(secret.as_bytes()).ok()?;
        Connection::open(socket).ok()
    };
    assert!(greet(ANOTHER_APP, secret).is_none());
    assert!(greet(ADB, &"0".repeat(secret.len())).is_none());
    let admitted = greet(ADB, secret);
    assert!(admitted.is_some() && bench.phone.dial(name, ADB).is_none());

    drop(admitted);
    assert_eq!(printed.last().unwrap(), "INSTRUMENTATION_CODE: -1");
    assert!(am.wait().unwrap().success());
}
