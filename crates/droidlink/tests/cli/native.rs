//! Apps that are nothing without their native libraries, on the real SQLCipher and React Native.

use droidlink_adb_stand_in::StandIn;
use droidlink_fixtures::Fixture;

use crate::user::{User, url};

#[test]
fn notes_in_an_encrypted_database_are_linked() {
    let (user, fixture) = (User::new(), Fixture::named("vault"));
    let summary = user.build(&fixture.apk(), &[]);
    let text = user.expect_pages(&fixture)["Spare keys"]["text"].to_string();
    assert!(text.contains("Encrypted by SQLCipher 4.6.1"), "{text}");
    assert!(!summary.contains("Stand-ins"), "{summary}");
}

#[test]
fn a_react_native_apps_screens_are_linked_and_open_on_a_device() {
    let (mut user, fixture) = (User::new(), Fixture::named("react-native"));
    user.build(&fixture.apk(), &[]);
    let links = user.expect_pages(&fixture);
    // The list's last row, which is no view until the list has moved.
    assert_eq!(links["Deneb"]["abstract"], "Deneb is the brightest star of Cygnus.");
    let lock = links["Log book"]["text"].to_string();
    assert!(lock.contains("Enter your PIN") && !lock.contains("meteor"), "{lock}");

    let server = StandIn::start();
    let _phone = server.plug_in("one");
    user.environment = vec![("ADB_SERVER_SOCKET", server.address().leak()), ("ANDROID_SERIAL", "")];
    let shown = user.run(&["open", "out/linked.apk", url(&links["Deneb"]), "--device", "one"]);
    assert!(shown.contains("Cygnus"), "{shown}");
}

#[test]
fn the_other_engine_and_architecture_give_the_same_pages() {
    for (overlay, about) in [
        ("jsc", "JavaScriptCore and the old architecture"),
        ("new-architecture", "Hermes and the new architecture"),
    ] {
        let (user, fixture) = (User::new(), Fixture::named("react-native").overlay(overlay));
        user.build(&fixture.apk(), &[]);
        let text = user.expect_pages(&fixture)["About this guide"]["text"].to_string();
        assert!(text.contains(about), "{text}");
    }
}

#[test]
fn the_summary_says_why_libraries_did_not_run() {
    let fixture = Fixture::named("minimal").file("root/lib/armeabi-v7a/libmaps.so", "code");
    let summary = User::new().build(&fixture.apk(), &[]);
    assert!(summary.contains("Stand-ins") && summary.contains("armeabi-v7a alone"), "{summary}");
}
