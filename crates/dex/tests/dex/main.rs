//! Reads real and damaged DEX files.

mod dump;
mod format;

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::process::Command;

use droidlink_dex::Dex;
use droidlink_fixtures::{Fixture, Tool, apidemos, apk, tool_classpath};
use droidlink_toolchain::Toolchain;

/// The number of opcodes that the format defines.
const OPCODES: usize = 224;

fn dex_files(apk: &Path) -> Vec<Vec<u8>> {
    let mut archive = zip::ZipArchive::new(File::open(apk).unwrap()).unwrap();
    let names: BTreeSet<String> =
        archive.file_names().filter(|name| name.ends_with(".dex")).map(Into::into).collect();
    let read = |name: &String| {
        let mut bytes = Vec::new();
        archive.by_name(name).unwrap().read_to_end(&mut bytes).unwrap();
        bytes
    };
    names.iter().map(read).collect()
}

#[test]
fn agrees_with_dexlib2_on_apidemos_and_on_every_opcode() {
    let programs = Fixture::named("translation").setting("dex-args", vec!["--no-desugaring"]).apk();
    let apps = [apidemos(), programs, apk("dalvik")];
    let output = Command::new(Toolchain::locate().unwrap().java())
        .args(["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp"])
        .arg(std::env::join_paths(tool_classpath(Tool::Dexlib2)).unwrap())
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/dex/Dump.java"))
        .args(&apps)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let reference = String::from_utf8(output.stdout).unwrap();
    let mut reference = reference.lines();
    for bytes in apps.iter().flat_map(|app| dex_files(app)) {
        let dex = &Dex::parse(&bytes).unwrap()[0];
        for class in dex.classes() {
            for line in dump::class(dex, class).unwrap() {
                assert_eq!(Some(line.as_str()), reference.next(), "in {}", class.descriptor);
            }
        }
    }
    assert_eq!(reference.collect::<Vec<_>>(), [format!("{OPCODES} opcodes seen, all but []")]);
}
