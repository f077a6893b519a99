//! What is put on a device, what is taken off, and what is never touched.

use std::fs;

use droidlink_adb::Options;
use droidlink_apk::App;
use droidlink_device::{Device, Start};
use droidlink_fixtures::Fixture;
use droidlink_package::AGENT_PACKAGE;

use crate::support::{APP, Bench, PACKAGE, assert_says, open};

#[test]
fn the_owners_copy_is_replaced_only_with_consent() {
    let bench = Bench::new();
    bench.phone.install(APP.source());
    let code_path = || bench.adb(&["shell", "pm", "path", "--user", "10", PACKAGE]).1;
    let owners = code_path();
    let refusal = open(&bench.rack(Options::default()).unwrap(), &APP);
    assert_says(refusal, "is installed on the device one already, and was left as it is");
    assert_eq!((code_path(), bench.phone.ran("pm clear").len()), (owners.clone(), 0));

    let rack = bench.rack(Options { replace_app: true, ..Options::default() }).unwrap();
    let mut device = open(&rack, &APP).unwrap();
    assert_eq!(bench.phone.packages(), [AGENT_PACKAGE, PACKAGE]);
    assert_ne!(code_path(), owners);
    assert_says(open(&rack, &APP), "every device of this run is in use");

    // The owner installs it again during the run.
    bench.phone.install(APP.source());
    assert_says(device.start(Start::Fresh, None), "no longer has DroidLink's copy");
    drop((device, rack));
    assert_eq!(
        (bench.phone.packages(), bench.phone.ran("pm clear").len()),
        (vec![PACKAGE.into()], 0)
    );
}

#[test]
fn what_an_unplugged_run_left_is_removed_by_the_next_without_consent() {
    let bench = Bench::new();
    let rack = bench.rack(Options::default()).unwrap();
    let mut device = open(&rack, &APP).unwrap();
    bench.phone.traits().starts_until_unplugged = Some(0);
    assert_says(device.start(Start::Fresh, None), "the device one is not connected");
    assert_eq!(bench.phone.ran("pm grant"), [""; 0], "a phone grants nothing unasked");
    drop((device, rack));
    assert!(bench.warnings.lock()[0].contains("may still be on the device one"));
    assert_eq!(bench.phone.packages(), [AGENT_PACKAGE, PACKAGE]);

    // The next run is of another app, in splits, on the oldest Android.
    bench.phone.set_state(Some("device"));
    bench.phone.traits().api = 26;
    let folder = tempfile::tempdir().unwrap();
    for apk in Fixture::named("minimal").splits(&["fr"]) {
        fs::copy(&apk, folder.path().join(apk.file_name().unwrap())).unwrap();
    }
    let (rack, splits) =
        (bench.rack(Options::default()).unwrap(), App::open(folder.path()).unwrap());
    let before = bench.phone.ran("cmd package install-write").len();
    drop(open(&rack, &splits).unwrap());
    drop(open(&rack, &splits).unwrap());
    assert_eq!(bench.phone.packages(), [AGENT_PACKAGE, &splits.manifest().package]);
    assert_eq!(bench.phone.ran("cmd package install-write").len() - before, 3);
    drop(rack);
    assert!(bench.phone.is_empty());
}

#[test]
fn a_device_that_refuses_the_app_is_left_as_it_was() {
    let bench = Bench::new();
    let rack = bench.rack(Options::default()).unwrap();
    // No room for the app, then room for the app and not for the agent.
    for free_bytes in [0, 2 * fs::metadata(APP.source()).unwrap().len()] {
        bench.phone.traits().free_bytes = free_bytes;
        assert_says(open(&rack, &APP), "the device one is out of space. Free some");
    }
    assert_eq!(bench.phone.packages(), [PACKAGE]);

    bench.phone.install_for_work(APP.source());
    assert_says(open(&rack, &APP), "has the app for another user or profile");
    let removals = bench.phone.ran(&format!("pm uninstall {PACKAGE}"));
    drop(rack);
    assert!(bench.phone.is_empty());
    assert_eq!(bench.phone.ran(&format!("pm uninstall {PACKAGE}")), removals);
}

#[test]
fn android_asks_nothing_of_the_user_for_an_app_with_an_old_target() {
    let aged = |target| {
        let fixture = Fixture::named("device").setting("min-sdk", 21);
        App::open(fixture.setting("target-sdk", target).apk()).unwrap()
    };
    let bench = Bench::new();
    let refusal = open(&bench.rack(Options::default()).unwrap(), &aged(22));
    assert_says(refusal, "API level 22 only with its permissions. Pass --grant-permissions");
    assert!(bench.phone.is_empty());

    for (target, grant_permissions, prompt) in [(22, true, "review"), (32, false, "notifications")]
    {
        let bench = Bench::new();
        let rack = bench.rack(Options { grant_permissions, ..Options::default() }).unwrap();
        let mut device = open(&rack, &aged(target)).unwrap();
        // No process need run: the question would come before it.
        let mut prompts_after = |start| {
            bench.phone.traits().starts_until_unplugged = Some(0);
            assert_says(device.start(start, None), "is not connected");
            bench.phone.set_state(Some("device"));
            bench.phone.prompts()
        };
        assert_eq!([Start::Fresh, Start::Fresh].map(&mut prompts_after), [[""; 0]; 2]);
        bench.adb(&["shell", "pm", "clear", "--user", "10", PACKAGE]);
        assert_eq!(prompts_after(Start::Cold), [prompt]);
        drop((device, rack));
        assert!(bench.phone.is_empty());
    }
}
