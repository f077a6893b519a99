use std::fs;
use std::path::Path;

use droidlink_fixtures::Fixture;
use droidlink_package::{Error, Options, Signing, package};

use crate::support::*;

fn with(signing: Signing) -> Options {
    Options { signing, ..Options::default() }
}

fn keystore(path: &Path, alias: Option<&str>, store: &str, key: Option<&str>) -> Options {
    with(Signing::Keystore {
        path: path.to_owned(),
        alias: alias.map(Into::into),
        store_password: store.into(),
        key_password: key.map(Into::into),
    })
}

#[test]
fn the_development_key_is_private_kept_and_admitted() {
    let keys = tempfile::tempdir().unwrap();
    let options = with(Signing::Development { key_dir: keys.path().join("new") });
    let [first, second] =
        [(); 2].map(|()| Linked::new(&fixture("minimal"), &[], &options).packaged);
    assert!(first.used_development_key);
    assert_eq!((first.fingerprints.len(), &first.fingerprints), (1, &second.fingerprints));
    let files: Vec<_> = fs::read_dir(keys.path().join("new")).unwrap().flatten().collect();
    assert_eq!(files.len(), 1);
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&files[0].metadata().unwrap()) & 0o777, 0o600);
}

#[test]
fn a_key_inside_the_site_is_refused() {
    let out = tempfile::tempdir().unwrap();
    let options = with(Signing::Development { key_dir: out.path().join("site/keys") });
    let refused = package(&toolchain(), &fixture("minimal"), &[], &options, out.path());
    assert!(matches!(refused, Err(Error::KeyInSite { .. })));
    assert!(!out.path().join("site").exists());
}

#[test]
fn a_jks_key_signs_and_each_mistake_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let jks = folder.path().join("owner.jks");
    for alias in ["upload", "release"] {
        run(jdk("keytool")
            .args(["-genkeypair", "-storetype", "JKS", "-keyalg", "EC", "-dname", "CN=Owner"])
            .args([
                "-storepass",
                "store pass",
                "-keypass",
                "key pass",
                "-alias",
                alias,
                "-keystore",
            ])
            .arg(&jks));
    }
    let app = fixture("minimal");
    let right = keystore(&jks, Some("release"), "store pass", Some("key pass"));
    let linked = Linked::new(&app, &[], &right);
    assert!(apksigner_verify(linked.path()).contains("CN=Owner"));
    assert!(!linked.packaged.used_development_key);
    assert!(!format!("{right:?}").contains("pass"));

    for (options, words) in [
        (keystore(&jks, Some("release"), "guess", None), "the keystore's password is wrong"),
        (keystore(&jks, Some("release"), "store pass", None), "of the key 'release' is wrong"),
        (
            keystore(&jks, None, "store pass", None),
            "several keys. Give one of these aliases: release, upload",
        ),
        (keystore(&jks, Some("debug"), "store pass", None), "no key 'debug'"),
        (keystore(app.source(), None, "", None), "not a JKS or PKCS#12 keystore"),
    ] {
        let message = Linked::attempt(&app, &[], &options).err().unwrap().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn splits_stay_splits_and_share_one_key() {
    let originals = Fixture::named("minimal").splits(&["fr"]);
    let given = folder_of(&originals);
    let app = import(given.path());
    let keys = tempfile::tempdir().unwrap();
    let options = with(Signing::Development { key_dir: keys.path().into() });
    // The folder of an earlier run is replaced.
    let earlier = Linked::new(&app, &[], &Options::default());
    let packaged = package(&toolchain(), &app, &[], &options, earlier.folder.path()).unwrap();

    let linked = import(&packaged.path);
    assert_eq!(linked.apks().len(), 2);
    for apk in linked.apks() {
        assert!(
            apksigner_verify(apk)
                .contains(&packaged.fingerprints[0].replace(':', "").to_lowercase())
        );
    }
    let changed = differences(&originals[1], &linked.apks()[1]);
    assert!(changed.iter().all(|name| name.starts_with("META-INF/")), "{changed:?}");
}
