use std::fs;

use droidlink_apk::{App, Format, Toolkit};
use droidlink_fixtures::Fixture;
use zip::write::SimpleFileOptions;

use crate::support::{assert_refused, minimal_with, open, patch_directory, zip, zip_with};

/// The minimal app's base and its French split.
fn splits() -> [Vec<u8>; 2] {
    let files = Fixture::named("minimal").splits(&["fr"]);
    [0, 1].map(|index| fs::read(&files[index]).unwrap())
}

#[track_caller]
fn assert_has_both_splits(app: &App) {
    assert_eq!(app.format(), Format::Splits);
    let apks: Vec<_> = app.apks().iter().map(|apk| fs::read(apk).unwrap()).collect();
    assert!(apks == splits());
    assert_eq!(app.resources().find("string", "greeting").unwrap().variants.len(), 2);
}

#[test]
fn an_apk_is_recognised_by_content() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["APP.APK", "моё приложение", "app.aab"] {
        let path = folder.path().join(name);
        fs::copy(droidlink_fixtures::apk("minimal"), &path).unwrap();
        let app = App::open(&path).unwrap();
        assert_eq!((app.label(), app.format(), app.source()), ("Minimal", Format::Apk, &*path));
    }
}

#[test]
fn a_folder_of_splits_has_its_base_first() {
    let [base, french] = splits();
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("z.APK"), base).unwrap();
    fs::write(folder.path().join("a.apk"), french).unwrap();
    fs::write(folder.path().join("._a.apk"), "left by macOS").unwrap();
    assert_has_both_splits(&App::open(folder.path()).unwrap());
}

#[test]
fn an_xapk_is_unpacked_for_as_long_as_the_app_lives() {
    let [base, french] = splits();
    let entries = [("manifest.json", b"{}".to_vec()), ("fr.apk", french), ("org.app.apk", base)];
    let app = open(&zip(&entries)).unwrap();
    assert_has_both_splits(&app);
    let unpacked = app.apks()[0].clone();
    drop(app);
    assert!(!unpacked.exists());
}

#[test]
fn of_bundletools_variants_the_first_is_taken() {
    let [base, french] = splits();
    let whole = fs::read(droidlink_fixtures::apk("minimal")).unwrap();
    let entries = [
        ("toc.pb", Vec::new()),
        ("standalones/s.apk", whole.clone()),
        ("splits/base-master_2.apk", whole),
        ("splits/base-master.apk", base),
        ("splits/base-fr.apk", french),
    ];
    assert_has_both_splits(&open(&zip(&entries)).unwrap());
}

#[test]
fn no_entry_is_written_outside_the_folder() {
    let [base, french] = splits();
    let outside = tempfile::tempdir().unwrap();
    let absolute = outside.path().join("a.apk").display().to_string();
    let app = open(&zip(&[(format!("../../../..{absolute}"), base), (absolute, french)])).unwrap();
    assert_has_both_splits(&app);
    assert_eq!(fs::read_dir(outside.path()).unwrap().count(), 0);
}

#[test]
fn splits_must_make_one_app() {
    let [base, french] = splits();
    let other = fs::read(droidlink_fixtures::apk("declarations")).unwrap();
    assert_refused(open(&french), "no base APK");
    assert_refused(open(&zip(&[("a.apk", base.clone()), ("b.apk", base)])), "several base APKs");
    assert_refused(open(&zip(&[("a.apk", other), ("b.apk", french)])), "it mixes");
}

#[test]
fn dex_files_come_in_numeric_order_and_stop_at_a_gap() {
    let names: Vec<_> = (2..=11).chain([13]).rev().map(|n| format!("classes{n}.dex")).collect();
    let more: Vec<_> = names.iter().map(|name| (name.as_str(), name.as_bytes())).collect();
    let files = open(&zip(&minimal_with(&more))).unwrap().dex_files();
    let expected: Vec<_> = (2..=11).map(|n| format!("classes{n}.dex").into_bytes()).collect();
    assert!(files[0].starts_with(b"dex\n"));
    assert_eq!(files[1..], expected);
}

#[test]
fn oddities_that_android_accepts_are_accepted() {
    let entries = minimal_with(&[]);
    let patched = |offset, bytes: &[u8]| {
        let mut archive = zip(&entries);
        patch_directory(&mut archive, offset, bytes);
        archive
    };
    let mut commented = zip(&entries);
    commented.splice(commented.len() - 2.., *b"\x02\0hi");
    for (oddity, archive) in [
        ("an encryption flag", patched(8, &[1, 0])),
        ("an unknown method", patched(10, &[0x34, 0x12])),
        ("a wrong checksum", patched(16, &[0; 4])),
        ("a comment", commented),
        ("ZIP64", zip_with(&entries, SimpleFileOptions::default().large_file(true))),
    ] {
        assert_eq!(open(&archive).expect(oddity).label(), "Minimal");
    }
}

#[test]
fn native_toolkits_are_recognised() {
    for (entry, toolkit) in [
        ("lib/arm64-v8a/libflutter.so", Some(Toolkit::Flutter)),
        ("assets/index.android.bundle", Some(Toolkit::ReactNative)),
        ("lib/x86/libunity.so", Some(Toolkit::Unity)),
        ("lib/x86/libsqlite.so", None),
    ] {
        assert_eq!(open(&zip(&minimal_with(&[(entry, b"")]))).unwrap().toolkit(), toolkit);
    }
}
