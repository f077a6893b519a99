use std::cell::Cell;
use std::fs;

use droidlink_apk::{Format, digest_of_file};
use droidlink_fixtures::{Fixture, Tool, tool_classpath};
use droidlink_package::{Error, Options, PROXY_ACTIVITY};
use fastrand::Rng;
use zip::CompressionMethod::Deflated;

use crate::support::*;

const MANIFEST: &str = "base/manifest/AndroidManifest.xml";

#[test]
fn a_bundle_stays_a_bundle_that_bundletool_and_jarsigner_accept() {
    let bundle = Fixture::named("links").bundle();
    let (app, links) = (import(&bundle), [link("Page", "a")]);
    assert_eq!((app.format(), app.digest()), (Format::Bundle, &*digest_of_file(&bundle).unwrap()));
    let linked = Linked::new(&app, &links, &signed());
    assert!(linked.path().ends_with("linked.aab"));

    run(jdk("java")
        .arg("-cp")
        .arg(std::env::join_paths(tool_classpath(Tool::Bundletool)).unwrap())
        .args(["com.android.tools.build.bundletool.BundleToolMain", "validate", "--bundle"])
        .arg(linked.path()));
    assert!(run(jdk("jarsigner").arg("-verify").arg(linked.path())).contains("jar verified"));
    let mut changed = differences(&bundle, linked.path());
    changed.retain(|name| !name.starts_with("META-INF/"));
    assert_eq!(changed, ["base/assets/droidlink/links.bin", "base/dex/classes2.dex", MANIFEST]);

    let converted = linked.app();
    let from_apk = Linked::new(&fixture("links"), &links, &site("https://example.com/app")).app();
    let proxy = converted.manifest().component(PROXY_ACTIVITY).unwrap();
    assert_eq!(Some(proxy), from_apk.manifest().component(PROXY_ACTIVITY));
    assert!(converted.dex_files() == from_apk.dex_files());

    let again = Linked::new(&converted, &links, &signed());
    assert!(fs::read(again.path()).unwrap() == fs::read(linked.path()).unwrap());
}

#[test]
fn a_conversion_is_cached_by_content() {
    let bundle = Fixture::named("links").bundle();
    import(&bundle);
    let renamed = tempfile::NamedTempFile::new().unwrap();
    fs::copy(bundle, &renamed).unwrap();
    let converted = Cell::new(false);
    let app = droidlink_package::import(&toolchain(), renamed.path(), &|_| converted.set(true));
    assert_eq!((app.unwrap().source(), converted.get()), (renamed.path(), false));
}

#[test]
fn a_broken_bundle_gives_one_line() {
    let broken = tempfile::NamedTempFile::new().unwrap();
    rewrite(&Fixture::named("links").bundle(), &[(MANIFEST, b"junk", Deflated)], broken.path());
    let error = droidlink_package::import(&toolchain(), broken.path(), &|_| {}).unwrap_err();
    assert!(matches!(error, Error::Bundle { .. }) && !error.to_string().contains('\n'), "{error}");
}

#[test]
fn a_mutated_manifest_never_panics_the_packager() {
    let bundle = Fixture::named("links").bundle();
    let original = droidlink_apk::Archive::open(&bundle).unwrap().read(MANIFEST).unwrap();
    let mutant = tempfile::NamedTempFile::new().unwrap();
    let app = fixture("links").made_from_bundle(mutant.path(), String::new());
    let refused = (0..100).filter(|&seed| {
        let (mut random, mut manifest) = (Rng::with_seed(seed), original.clone());
        for _ in 0..8 {
            manifest[random.usize(..original.len())] = random.u8(..);
        }
        rewrite(&bundle, &[(MANIFEST, &manifest, Deflated)], mutant.path());
        Linked::attempt(&app, &[], &Options::default()).is_err()
    });
    assert!((1..100).contains(&refused.count()));
}

/// An `XmlNode` of aapt2's, with an attribute `name` unless that is empty.
fn element(tag: &str, name: &str, children: &[Vec<u8>]) -> Vec<u8> {
    let field = |number: u8, content: &[u8]| {
        let length = [content.len() as u8 | 0x80, (content.len() >> 7) as u8];
        [&[number << 3 | 2], &length[..], content].concat()
    };
    let mut parts = vec![field(3, tag.as_bytes())];
    if !name.is_empty() {
        parts.push(field(4, &[field(2, b"name"), field(3, name.as_bytes())].concat()));
    }
    parts.extend(children.iter().map(|child| field(5, child)));
    field(1, &parts.concat())
}

#[test]
fn a_module_that_a_phone_may_lack_is_warned_of() {
    let nested =
        |tags: &[&str]| tags.iter().rfold(vec![], |inner, tag| vec![element(tag, "", &inner)]);
    for (delivery, is_optional) in [
        (&["module", "delivery", "on-demand"][..], true),
        (&["module", "delivery", "install-time", "conditions"], true),
        (&["module", "delivery", "install-time"], false),
    ] {
        let activity = element("activity", &format!("{PACKAGE}.Page"), &[]);
        let parts = [nested(delivery).remove(0), element("application", "", &[activity])];
        let manifest = element("manifest", "", &parts);
        let bundle = tempfile::NamedTempFile::new().unwrap();
        let module = ("maps/manifest/AndroidManifest.xml", &manifest[..], Deflated);
        rewrite(&Fixture::named("links").bundle(), &[module], bundle.path());
        let app = fixture("links").made_from_bundle(bundle.path(), String::new());
        let links = [link("Page", "a"), link("PageOnTop", "a")];
        let linked = Linked::new(&app, &links, &site("https://example.org/pages"));
        assert_eq!(linked.warns("module maps"), is_optional, "{delivery:?}");
        assert_eq!(linked.warns("(1 of them)"), is_optional, "{delivery:?}");
    }
}
