//! The app's own native libraries.

use std::sync::LazyLock;

use droidlink_device::{Device, Start};
use droidlink_fixtures::{Fixture, apk};
use droidlink_model::FaultKind;
use droidlink_simulator::{Options, Simulator};

use crate::network::{Server, allowing};
use crate::{open, prepare, said, screen, tap};

static NATIVES: LazyLock<Simulator> = LazyLock::new(|| natives(Options::default()));

fn natives(options: Options) -> Simulator {
    prepare(&apk("natives"), options).unwrap()
}

#[track_caller]
fn probe(name: &str) -> Vec<String> {
    said(open(&mut NATIVES.boot().unwrap(), Start::Fresh, name))
}

#[test]
fn calls_cross_jni_both_ways_in_every_process() {
    let expected =
        ["1.234567875E7", "number words", "1 2.5 3 4.5 5 6 7 é🌙", "initialized", "thrown"];
    let reloading = natives(Options { reload_classes: true, ..Options::default() });
    for mut phone in [NATIVES.boot().unwrap(), reloading.boot().unwrap()] {
        for _ in 0..2 {
            assert_eq!(said(open(&mut phone, Start::Fresh, "calls")), expected);
        }
    }
}

#[test]
fn data_are_laid_out_as_in_bionic() {
    let expected = [
        "relock 0 16",
        "page 4096",
        "printed 10",
        "digits 4 0",
        "jumped 3 99",
        "handler 1 4 99",
        "matched 0, guard 1",
        "0 No such file or directory",
    ];
    assert_eq!(probe("layouts"), expected);
}

#[test]
fn assets_properties_pixels_and_files_are_the_apps() {
    let said = probe("ndk");
    assert_eq!(said[..5], ["Read from an asset", "API 35", "ff102030", "AB", "input 0"]);
    // What SoLoader asks.
    assert_eq!(said[5..], ["unpacked true", "x86_64 /system/bin/app_process64"]);
}

#[test]
fn native_threads_keep_the_apps_time_and_are_waited_for() {
    assert_eq!(probe("threads"), ["detached -2, own 5, waited 110", "destructor", "looper 1 ! 7"]);
    assert_eq!(probe("clock"), ["40 40"]);
    assert_eq!(probe("flood"), ["drained 1048576"]);
}

#[test]
fn a_new_process_inherits_nothing_and_needs_no_new_jvm() {
    let mut phone = NATIVES.boot().unwrap();
    let first = said(open(&mut phone, Start::Fresh, "hoard"));
    assert_eq!(first[..2], ["visit 1, variable 0, memory 1", "leaked descriptors 0"]);
    for start in [Start::Fresh, Start::Cold, Start::Fresh, Start::Cold] {
        assert_eq!(said(open(&mut phone, start, "hoard")), first);
    }
    let again = said(open(&mut phone, Start::Warm, "hoard"));
    assert!(again[0].starts_with("visit 2, variable 1") && again[1].ends_with('1'), "{again:?}");
}

#[test]
fn native_sockets_reach_only_what_is_allowed() {
    let (server, other) = (Server::start(), Server::start());
    let mut phone = natives(allowing(&server.address)).boot().unwrap();
    let mut get = |address: &str| {
        let (host, port) = address.split_once(':').unwrap();
        said(open(&mut phone, Start::Fresh, &format!("get?host={host}&port={port}")))
    };
    assert_eq!(get(&server.address), ["<p>Hello</p>"]);
    assert_eq!(get(&other.address), ["refused 111"]);
    assert_eq!(get("api.invalid:80"), ["unknown host 7"]);
    assert_eq!(other.requests.try_iter().count(), 0);
}

#[test]
fn a_native_crash_names_its_library_and_costs_one_page() {
    let simulator = natives(Options::default());
    let mut phone = simulator.boot().unwrap();
    // Also if that page is the first to be asked for.
    assert!(open(&mut phone, Start::Fresh, "lack").fault.is_some());
    for (button, message) in [
        ("Fault", "libprobes.so crashed with SIGSEGV at libprobes.so+0x"),
        ("Abort", "libprobes.so aborted: no stars tonight"),
        ("Lack", "libprobes.so called glClear, which the simulator lacks"),
        ("Misuse JNI", "libprobes.so crashed with SIGSEGV in a JNI function"),
    ] {
        screen(phone.start(Start::Fresh, None).unwrap());
        let fault = tap(&mut phone, button).fault.expect(button);
        assert!(fault.kind == FaultKind::Crash && fault.message.starts_with(message), "{fault:?}");
        assert_eq!(fault.stack.contains("Main.crash"), button != "Misuse JNI", "{fault:?}");
    }
    assert_eq!(simulator.native_troubles(), [""; 0]);
}

#[test]
fn a_library_that_cannot_load_is_left_to_stand_ins() {
    let fixture = Fixture::named("natives").file("root/lib/x86_64/libtext.so", "/* Words */");
    let simulator = prepare(&fixture.apk(), Options::default()).unwrap();
    let mut phone = simulator.boot().unwrap();
    let lack = "libstillborn.so called glClear, which the simulator lacks";
    let expected = [lack, "libtext.so is not an ELF shared library", "stands in with 0"];
    assert_eq!(said(open(&mut phone, Start::Fresh, "unloadable")), expected);
    assert_eq!(simulator.native_troubles(), [lack]);
}

#[test]
fn so_is_one_that_would_keep_the_app_from_starting() {
    let fixture = Fixture::named("natives").setting("target-sdk", 34);
    let simulator = prepare(&fixture.apk(), Options::default()).unwrap();
    screen(open(&mut simulator.boot().unwrap(), Start::Fresh, "lack"));
    let lack = "libprobes.so called glClear, which the simulator lacks";
    assert_eq!(simulator.native_troubles(), [lack]);
}

#[test]
fn an_app_with_arm_libraries_alone_is_told_what_to_do() {
    let with = |library: &str| {
        let fixture = Fixture::named("minimal").file(&format!("root/lib/arm64-v8a/{library}"), "x");
        prepare(&fixture.apk(), Options::default())
    };
    let refusal = with("libreactnative.so").err().unwrap().to_string();
    for message in [refusal, with("libmaps.so").unwrap().native_troubles().join("; ")] {
        assert!(message.contains("arm64-v8a alone") && message.contains("--device"), "{message}");
    }
    assert_eq!(prepare(&apk("minimal"), Options::default()).unwrap().native_troubles(), [""; 0]);
}
