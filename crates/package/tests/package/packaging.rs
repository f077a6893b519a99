use std::fs::{self, File};
use std::process::Command;

use droidlink_apk::Value;
use droidlink_apk::xml::{ANDROID, Attribute, Document, Node};
use droidlink_package::{Error, Options, PROXY_ACTIVITY, Signing, package};
use droidlink_toolchain::controller_dex;
use zip::CompressionMethod::{Deflated, Stored};
use zip::ZipArchive;

use crate::support::*;

#[test]
fn androids_tools_accept_the_linked_app() {
    let linked = Linked::new(&fixture("links"), &[link("Page", "a")], &signed());
    assert_eq!(linked.path(), linked.folder.path().join("linked.apk"));
    assert_eq!(fs::read_dir(&linked.folder).unwrap().count(), 1);

    let report = apksigner_verify(linked.path());
    // Its minSdk is 23.
    assert!(report.contains("(JAR signing): true") && report.contains("Scheme v2): true"));
    let [fingerprint] = &linked.packaged.fingerprints[..] else { panic!() };
    assert_eq!((fingerprint.len(), fingerprint), (95, &fingerprint.to_uppercase()));
    assert!(report.contains(&fingerprint.replace(':', "").to_lowercase()));
    run(Command::new("zipalign").args(["-c", "-p", "4"]).arg(linked.path()));
    let dump = ["dump", "xmltree", "--file", "AndroidManifest.xml"];
    assert!(run(Command::new("aapt2").args(dump).arg(linked.path())).contains(PROXY_ACTIVITY));
    let classes = run(Command::new("dexdump").arg(linked.path()));
    assert!(classes.contains(&PROXY_ACTIVITY.replace('.', "/")));
}

#[test]
fn the_controller_is_under_80_kb() {
    assert!(controller_dex().len() < 80 * 1024, "{} bytes", controller_dex().len());
}

#[test]
fn only_the_manifest_and_the_signature_change() {
    let app = fixture("links");
    let linked = Linked::new(&app, &[link("Page", "a")], &Options::default());
    let (signature, others): (Vec<_>, Vec<_>) = differences(app.source(), linked.path())
        .into_iter()
        .partition(|name| name.starts_with("META-INF/") && name.matches('/').count() == 1);
    assert_eq!(others, ["AndroidManifest.xml", "assets/droidlink/links.bin", "classes2.dex"]);
    assert_eq!(signature.len(), 3);
    assert_eq!(linked.app().dex_files(), [&app.dex_files()[0], controller_dex()]);
    assert_eq!(linked.packaged.fingerprints, [""; 0]);
}

#[test]
fn the_manifest_gains_the_proxy_and_keeps_attributes_newer_than_our_tools() {
    let app = fixture("minimal");
    let mut original: Document = app.manifest_xml().clone();
    original.root.child_mut("application").unwrap().attributes.push(Attribute {
        namespace: Some(ANDROID.into()),
        name: "fromTheFuture".into(),
        id: Some(0x0101_0fff),
        raw: None,
        value: Value::Hex(5),
    });
    let file = tempfile::NamedTempFile::new().unwrap();
    rewrite(app.source(), &[("AndroidManifest.xml", &original.to_bytes(), Deflated)], file.path());

    let linked =
        Linked::new(&import(file.path()), &[link("Page", "a")], &site("https://a.example"));
    let mut manifest = linked.app().manifest_xml().clone();
    let added = manifest.root.child_mut("application").unwrap().nodes.pop();
    let Some(Node::Element(proxy)) = added else { panic!("{added:?}") };
    assert_eq!(proxy.android("exported"), Some(&Value::Bool(true)));
    assert_eq!(manifest, original);
}

#[test]
fn stored_entries_are_aligned_after_signing() {
    let app = fixture("links");
    let table = app.read("resources.arsc").unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    let changes = [
        ("resources.arsc", table.as_slice(), Deflated),
        ("assets/odd", b"123", Stored),
        ("lib/x86/liba.so", b"1", Stored),
        ("lib/x86/libb.so", b"2", Stored),
    ];
    rewrite(app.source(), &changes, file.path());
    let linked = Linked::new(&import(file.path()), &[], &signed());

    let mut archive = ZipArchive::new(File::open(linked.path()).unwrap()).unwrap();
    for (name, ..) in changes {
        let entry = archive.by_name(name).unwrap();
        let alignment = if name.ends_with(".so") { 16 * 1024 } else { 4 };
        assert_eq!((entry.compression(), entry.data_start() % alignment), (Stored, 0), "{name}");
    }
}

#[test]
fn the_controller_follows_the_apps_last_dex_file() {
    let app = fixture("minimal");
    let file = tempfile::NamedTempFile::new().unwrap();
    rewrite(app.source(), &[("classes2.dex", b"full", Deflated)], file.path());
    let linked = Linked::new(&import(file.path()), &[], &Options::default());
    assert_eq!(linked.app().dex_files()[1..], [b"full", controller_dex()]);
}

#[test]
fn a_stray_encryption_flag_is_dropped() {
    let app = fixture("minimal");
    let mut bytes = fs::read(app.source()).unwrap();
    for at in 0..bytes.len() {
        if bytes[at..].starts_with(b"PK\x01\x02") {
            bytes[at + 8] |= 1;
        }
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let linked = Linked::new(&import(file.path()), &[], &Options::default());
    let mut archive = ZipArchive::new(File::open(linked.path()).unwrap()).unwrap();
    assert!(!archive.by_name("classes.dex").unwrap().encrypted());
}

#[test]
fn packaging_is_repeatable_and_replaces_an_earlier_part() {
    let (app, links) = (fixture("links"), [link("Page", "a")]);
    let direct = Linked::new(&app, &links, &signed());
    let earlier = Linked::new(&app, &[link("PageOnTop", "b")], &site("https://old.example"));
    let again = Linked::new(&earlier.app(), &links, &signed());
    assert!(fs::read(direct.path()).unwrap() == fs::read(again.path()).unwrap());
}

#[test]
fn code_that_is_no_longer_ours_is_never_replaced() {
    let earlier = Linked::new(&fixture("minimal"), &[], &Options::default());
    let file = tempfile::NamedTempFile::new().unwrap();
    rewrite(earlier.path(), &[("classes2.dex", b"merged with the app's", Deflated)], file.path());
    let refused = Linked::attempt(&import(file.path()), &[], &Options::default());
    assert!(matches!(refused, Err(Error::Unlinkable { .. })));
}

#[test]
fn a_failure_leaves_the_last_output_whole() {
    let app = fixture("minimal");
    let good = Linked::new(&app, &[], &Options::default());
    let before = fs::read(good.path()).unwrap();
    let path = good.folder.path().join("absent.jks");
    let signing =
        Signing::Keystore { path, alias: None, store_password: "".into(), key_password: None };
    let options = Options { signing, ..Options::default() };
    let failure = package(&toolchain(), &app, &[link("Page", "a")], &options, good.folder.path());
    assert!(failure.unwrap_err().to_string().contains("absent.jks"));
    assert!(fs::read(good.path()).unwrap() == before);
    assert_eq!(fs::read_dir(&good.folder).unwrap().count(), 1);
}

#[test]
fn no_permission_is_added_and_without_internet_no_site_is_embedded() {
    let embeds_site = |linked: &Linked| {
        let table = linked.app().read("assets/droidlink/links.bin").unwrap();
        String::from_utf8_lossy(&table).contains("https://")
    };
    let offline = Linked::new(&fixture("minimal"), &[], &site("https://a.example"));
    assert_eq!(offline.app().manifest().permissions, [""; 0]);
    assert!(offline.warns("INTERNET") && !embeds_site(&offline));

    let online = Linked::new(&fixture("links"), &[], &site("https://example.org/pages"));
    assert!(online.packaged.warnings.is_empty() && embeds_site(&online));
    let no_base_url = Options { base_url: None, ..site("https://a.example") };
    assert!(!embeds_site(&Linked::new(&fixture("links"), &[], &no_base_url)));
}

#[test]
fn old_sdk_levels_are_warned_of() {
    let linked = Linked::new(&fixture("declarations"), &[], &Options::default());
    assert!(linked.warns("minSdk is 19"));
    assert!(linked.warns("Android 14") && linked.warns("--bypass-low-target-sdk-block"));
}

#[test]
fn the_proxy_runs_in_the_launchers_process() {
    let linked = Linked::new(&fixture("declarations"), &[], &Options::default()).app();
    assert_eq!(
        linked.manifest().component(PROXY_ACTIVITY).unwrap().process.as_deref(),
        Some(":ui")
    );
}
