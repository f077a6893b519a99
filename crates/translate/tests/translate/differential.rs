//! Programs must print the same after javac, D8 or R8, and translation as after javac alone.

use std::path::PathBuf;

use droidlink_fixtures::Fixture;
use droidlink_translate::Options;

use crate::{assert_same_lines, java, random, translated};

const MAIN: &str = "programs.Main";

fn programs() -> Fixture {
    // Another seed makes other programs: `TRANSLATE_SEED=7 cargo test -p droidlink-translate differential`.
    let seed = std::env::var("TRANSLATE_SEED")
        .map_or(1, |seed| seed.parse().expect("the seed is a number"));
    Fixture::named("translation").file("src/Generated.java", random::program(seed))
}

/// Compares the output in the interpreter, and again with every method compiled by each of `tiers`.
fn check(fixture: &Fixture, tiers: &[u8]) {
    let expected = java(&[fixture.classes()], &[MAIN]);
    assert!(expected.lines().count() > 1000, "{expected}");
    let (jar, report) = translated(&fixture.apk(), &Options::default());
    assert_eq!(report.failures, []);
    let classpath = [jar.path().to_owned()];
    assert_same_lines(&java(&classpath, &[MAIN]), &expected);
    for &tier in tiers {
        assert_same_lines(&compiled(&classpath, tier), &expected);
    }
}

/// The program's own output, once the JVM's log has shown that it compiled every method that ran.
fn compiled(classpath: &[PathBuf], tier: u8) -> String {
    let log = tempfile::NamedTempFile::new().unwrap();
    let output = java(
        classpath,
        &[
            "-Xcomp",
            if tier == 1 { "-XX:TieredStopAtLevel=1" } else { "-XX:TieredStopAtLevel=4" },
            if tier == 1 { "-XX:+TieredCompilation" } else { "-XX:-TieredCompilation" },
            "-XX:CompileCommand=quiet",
            "-XX:CompileCommand=compileonly,programs.*::*",
            "-XX:+PrintCompilation",
            "-XX:-DisplayVMOutput",
            "-XX:+LogVMOutput",
            &format!("-XX:LogFile={}", log.path().display()),
            // Goes to standard output, where it would spoil the comparison.
            "-Xlog:monitormismatch=info",
            MAIN,
        ],
    );
    let log = std::fs::read_to_string(log.path()).unwrap();
    assert!(log.contains("programs.Main::main"), "nothing was compiled: {log}");
    let refused: Vec<_> = log.lines().filter(|line| line.contains("COMPILE SKIPPED")).collect();
    assert_eq!(refused, [""; 0]);
    output
}

#[test]
fn d8_in_debug_mode() {
    check(&programs().setting("debug", true), &[1]);
}

#[test]
fn d8_without_desugaring() {
    check(&programs().setting("dex-args", vec!["--no-desugaring"]), &[1]);
}

#[test]
fn r8_in_full_mode() {
    // One package, so that the options above find all the classes.
    let rules = include_str!("../../../../android/fixtures/translation/rules.pro");
    check(
        &programs()
            .setting("shrink", true)
            .file("rules.pro", format!("{rules}-repackageclasses programs\n")),
        &[1, 4],
    );
}
