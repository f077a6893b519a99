//! The agent's APK, as Google's tools read it, and as the stand-in insists on it.

use std::collections::BTreeSet;
use std::process::Command;

use droidlink_dex::Dex;
use droidlink_package::{AGENT_CLASS, AGENT_PACKAGE, instrument};
use droidlink_toolchain::{controller_dex, instrumentation_dex};

use crate::support::{APP, Bench, PACKAGE, TOOLCHAIN, path};

fn output(program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn it_is_a_signed_instrumentation_that_runs_only_in_our_copy_of_the_app() {
    let folder = tempfile::tempdir().unwrap();
    let keys = TOOLCHAIN.cache_dir().join("devices");
    let files = instrument(&TOOLCHAIN, &APP, &keys, folder.path()).unwrap();
    let agent = path(&files.agent);
    let verified = output("apksigner", &["verify", "--verbose", "--print-certs", agent]);
    assert!(verified.contains("(APK Signature Scheme v2): true"), "{verified}");
    let manifest = output("aapt2", &["dump", "xmltree", "--file", "AndroidManifest.xml", agent]);
    for attribute in [
        format!("package=\"{AGENT_PACKAGE}\""),
        format!("name(0x01010003)=\"{AGENT_CLASS}\""),
        format!("targetPackage(0x01010021)=\"{PACKAGE}\""),
        "minSdkVersion(0x0101020c)=26".to_owned(),
    ] {
        assert!(manifest.contains(&attribute), "{attribute}:\n{manifest}");
    }

    let bench = Bench::new();
    bench.phone.install(&files.app[0]);
    let signer = bench.choose(&["one"], None).unwrap()[0].app_links(PACKAGE).unwrap().fingerprints;
    assert!(verified.contains(&signer[0].replace(':', "").to_lowercase()), "{verified}");

    bench.phone.install(APP.source());
    bench.phone.install(&files.agent);
    let line = format!("am instrument -w -r --user 10 {AGENT_PACKAGE}/{AGENT_CLASS}");
    let (code, printed, _) = bench.adb(&["shell", &line]);
    assert!(code == 1 && printed.contains("does not have a signature matching"), "{printed}");
}

/// Its classes come first in the process, so they would run in place of the link's own.
#[test]
fn it_hides_no_class_of_a_linked_apps_controller() {
    let classes = |dex| -> BTreeSet<String> {
        let files = Dex::parse(dex).unwrap();
        files[0].classes().iter().map(|class| class.descriptor.to_string()).collect()
    };
    let (agent, controller) = (classes(instrumentation_dex()), classes(controller_dex()));
    assert!(agent.contains("Lorg/droidlink/controller/LinkRunner;"));
    assert_eq!(agent.intersection(&controller).next(), None);
}
