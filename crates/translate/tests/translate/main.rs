//! Runs translated code on the JVM.

mod dalvik;
mod differential;
mod hostile;
mod large;
mod platform;
mod random;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use droidlink_toolchain::Toolchain;
use droidlink_translate::{Options, Report, translate};
use tempfile::NamedTempFile;

fn dex_files(apk: &Path) -> Vec<Vec<u8>> {
    let mut archive = zip::ZipArchive::new(File::open(apk).unwrap()).unwrap();
    let mut names: Vec<String> =
        archive.file_names().filter(|name| name.ends_with(".dex")).map(Into::into).collect();
    names.sort();
    let read = |name: &String| {
        let mut bytes = Vec::new();
        archive.by_name(name).unwrap().read_to_end(&mut bytes).unwrap();
        bytes
    };
    names.iter().map(read).collect()
}

fn translated(apk: &Path, options: &Options) -> (NamedTempFile, Report) {
    // The assembled classes come last in a fixture, and must win.
    let mut files = dex_files(apk);
    files.reverse();
    let jar = tempfile::Builder::new().suffix(".jar").tempfile().unwrap();
    let report =
        translate(&files.iter().map(Vec::as_slice).collect::<Vec<_>>(), options, jar.as_file())
            .unwrap();
    (jar, report)
}

/// What a Java program prints. It must succeed.
fn java(classpath: &[PathBuf], arguments: &[&str]) -> String {
    let output = Command::new(Toolchain::locate().unwrap().java())
        .args([
            "-XX:+UnlockDiagnosticVMOptions",
            "-XX:-BytecodeVerificationRemote",
            "-XX:+UseSerialGC",
        ])
        .args(["-XX:TieredStopAtLevel=1", "-XX:+ErrorFileToStderr", "-cp"])
        .arg(std::env::join_paths(classpath).unwrap())
        .args(arguments)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn assert_same_lines(actual: &str, expected: &str) {
    for (number, (actual, expected)) in actual.lines().zip(expected.lines()).enumerate() {
        assert_eq!(actual, expected, "line {}", number + 1);
    }
    assert_eq!(actual.lines().count(), expected.lines().count());
}
