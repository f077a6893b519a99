//! Checks against the real platform and a real app.

use std::collections::BTreeSet;

use droidlink_fixtures::{Tool, apidemos, tool_classpath};
use droidlink_translate::Options;

use crate::{java, translated};

const CHECKS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/translate/Checks.java");

#[test]
fn asm_accepts_every_method_of_apidemos_and_the_jar_is_reproducible() {
    let (jar, report) = translated(&apidemos(), &Options::default());
    assert_eq!(report.failures, []);
    let output =
        java(&tool_classpath(Tool::Dex2jar), &[CHECKS, "verify", jar.path().to_str().unwrap()]);
    assert_eq!(output.trim(), format!("{} classes, {} methods", report.classes, report.methods));
    let (again, _) = translated(&apidemos(), &Options::default());
    assert!(std::fs::read(jar.path()).unwrap() == std::fs::read(again.path()).unwrap());
}

#[test]
fn the_list_has_each_platform_interface_with_static_methods() {
    let android = tool_classpath(Tool::AndroidAll).remove(0);
    let output =
        java(&tool_classpath(Tool::Dex2jar), &[CHECKS, "interfaces", android.to_str().unwrap()]);
    assert!(
        output.contains("java/util/Comparator\n") && output.contains("android/os/IBinder\n"),
        "{output}"
    );
    let listed: BTreeSet<_> = include_str!("../../src/platform_interfaces.txt").lines().collect();
    assert_eq!(output.lines().filter(|name| !listed.contains(name)).collect::<Vec<_>>(), [""; 0]);
}
