//! `--device`, on the stand-in adb server.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use droidlink_adb_stand_in::{Phone, StandIn};
use droidlink_fixtures::{Fixture, apk};

use crate::user::{User, text, url};

const BUILD: [&str; 6] = ["build", "APP.APK", "-o", "out", "--device", "all"];

fn user_of(server: &StandIn) -> User {
    let mut user = User::new();
    user.environment = vec![("ADB_SERVER_SOCKET", server.address().leak()), ("ANDROID_SERIAL", "")];
    user
}

/// Starts a build, and does something to its process once it has come to `stage`.
fn disturb(user: &User, stage: &str, disturbance: impl FnOnce(u32)) -> (Option<i32>, String) {
    // Tests that a shell runs in the background would pass on a SIGINT that is ignored.
    let mut command = user.command_through(&["env", "--default-signal=INT"], &BUILD);
    let mut run = command.process_group(0).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(run.stderr.take().unwrap()).lines().map(Result::unwrap);
    let before: Vec<String> = log.by_ref().take_while(|line| !line.starts_with(stage)).collect();
    assert!(run.try_wait().unwrap().is_none(), "it never came to {stage}: {before:#?}");
    disturbance(run.id());
    let after = log.collect::<Vec<_>>().join("\n");
    (run.wait().unwrap().code(), after)
}

fn wait_until(what: &str, is_so: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !is_so() {
        assert!(Instant::now() < deadline, "it never came about that {what}");
        sleep(Duration::from_millis(50));
    }
}

fn starts(phone: &Phone) -> usize {
    phone.ran("am instrument").len()
}

#[test]
fn two_devices_give_the_simulators_urls_through_an_unplugging_and_ctrl_c() {
    let sample = Fixture::at(concat!(env!("CARGO_MANIFEST_DIR"), "/../../samples/night-sky"));
    let simulated = User::new();
    simulated.build(&sample.apk(), &["--unsigned"]);

    let server = StandIn::start();
    let (user, one, two) = (user_of(&server), server.plug_in("one"), server.plug_in("two"));
    two.traits().api = 26;
    user.copy(&sample.apk(), "APP.APK");

    let (code, log) = disturb(&user, "Crawling", |_| {
        wait_until("both devices crawl", || starts(&one) > 0 && starts(&two) > 0);
        two.set_state(None);
    });
    assert!(code == Some(1) && log.contains("error: the device two is not connected"), "{log}");
    assert!(one.is_empty() && !two.is_empty());

    two.set_state(Some("device"));
    let (code, _) = disturb(&user, "Verifying", |process| {
        let before = starts(&one);
        wait_until("links are being opened", || starts(&one) > before + 1);
        let signal = format!("kill -INT -{process}");
        assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    });
    assert_eq!(code, None);
    wait_until("Ctrl-C left both devices clean", || one.is_empty() && two.is_empty());

    let last = user.attempt(&BUILD);
    let log = text(&last.stderr);
    assert!(last.status.success() && !log.contains("Crawling"), "{log}");
    let (links, expected) = (user.expect_pages(&sample), simulated.links());
    assert_eq!(
        links.values().map(url).collect::<Vec<_>>(),
        expected.values().map(url).collect::<Vec<_>>()
    );
    let places: BTreeSet<_> = links.values().map(|link| link["on"].as_str().unwrap()).collect();
    assert_eq!(places, ["Stand-in one (Android 15)", "Stand-in two (Android 15)"].into());

    let before = starts(&two);
    let page = user.json(&["open", "out/linked.apk", url(&links["Mars"]), "--device", "one"]);
    assert_eq!(page["activity"], links["Mars"]["activity"]);
    assert!(page["text"].as_str().unwrap().contains("Mars"), "{page}");
    let checked = user.run(&["check", "out", "out/linked.apk", "--device", "two"]);
    assert!(checked.starts_with("25 of 25 links land"), "{checked}");
    assert!(starts(&two) >= before + 25 && one.is_empty() && two.is_empty());
}

#[test]
fn a_flutter_app_is_sent_to_a_device_and_installed_there_with_consent() {
    let server = StandIn::start();
    let (mut user, phone) = (user_of(&server), server.plug_in("one"));
    let flutter = Fixture::named("minimal").file("root/lib/x86_64/libflutter.so", "code").apk();
    user.copy(&flutter, "app.apk");
    assert!(user.refusal(&["open", "app.apk"]).contains("pass --device"));

    server.plug_in("two");
    let open = ["open", "app.apk", "--device", "any"];
    assert!(user.refusal(&open).contains("several devices are connected: one, two"));
    user.environment.push(("ANDROID_SERIAL", "one"));
    phone.install(&flutter);
    assert!(user.refusal(&open).contains("pass --replace-app"));

    // The cable spares a JVM: the app has got as far as being started.
    phone.traits().starts_until_unplugged = Some(0);
    let log = text(&user.attempt(&[&open[..], &["--replace-app"]].concat()).stderr);
    assert!(starts(&phone) == 1 && log.contains("the device one is not connected"), "{log}");
}

#[test]
fn doctor_reports_devices_and_app_links() {
    let server = StandIn::start();
    let (user, phone) = (user_of(&server), server.plug_in("one"));
    phone.install(&apk("device"));
    phone.traits().verified_hosts.push("towns.example".to_owned());
    let doctor = |expected: &[&str]| {
        let package = "org.droidlink.fixtures.device";
        let output = user.attempt(&["doctor", "--device", "any", "--package", package]);
        let report = text(&output.stdout).split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(expected.iter().all(|line| report.contains(line)), "{report}");
        assert_eq!(output.status.code(), Some(3));
    };
    doctor(&[
        "ok Device one: Stand-in one (Android 15)",
        "ok App Links towns.example: verified",
        "missing App Links www.towns.example: not verified (1024); /.well-known/assetlinks.json",
    ]);
    phone.set_state(Some("unauthorized"));
    doctor(&["missing Device the device one has not authorized this computer"]);
}

#[test]
fn doctor_links_an_app_of_its_own_on_the_device_and_leaves_nothing() {
    let server = StandIn::start();
    let (user, phone) = (user_of(&server), server.plug_in("one"));
    // The owner's settings are for another app.
    user.write("droidlink.toml", "[crawl]\ndepth = 0");
    let doctor = |code, expected: &[&str]| {
        let output = user.attempt(&["doctor", "--device", "any"]);
        let report = text(&output.stdout).split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(expected.iter().all(|line| report.contains(line)), "{report}");
        assert_eq!(output.status.code(), Some(code), "{report}");
        assert!(phone.is_empty() && !user.path("out").exists());
    };
    doctor(0, &["ok Self-test Volga, by a tap", "ok Self-test 5 of 5 links land", "API 35, droid"]);
    phone.traits().free_bytes = 0;
    doctor(3, &["while linking: the device one is out of space", "0 of 5 links land"]);
}
