//! What the tests share.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use droidlink_apk::App;
use droidlink_model::{Action, Intent, Kind, Link, LinkId, Screen, Step, Value};
use droidlink_package::{Options, Packaged, Signing};
use droidlink_record::RecordKey;
use droidlink_toolchain::Toolchain;
use tempfile::TempDir;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

pub const PACKAGE: &str = "org.droidlink.fixtures.links";

pub fn toolchain() -> Toolchain {
    Toolchain::locate().unwrap()
}

pub fn import(path: &Path) -> App {
    droidlink_package::import(&toolchain(), path, &|_| {}).unwrap()
}

pub fn fixture(name: &str) -> App {
    import(&droidlink_fixtures::apk(name))
}

/// A folder with copies of `files`.
pub fn folder_of(files: &[PathBuf]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for file in files {
        fs::copy(file, folder.path().join(file.file_name().unwrap())).unwrap();
    }
    folder
}

pub fn record_key() -> RecordKey {
    RecordKey::from_secret([7; 32]).unwrap()
}

/// Unsigned, for a site at `base_url`.
pub fn site(base_url: &str) -> Options {
    let base_url = Some(base_url.parse().unwrap());
    Options { base_url, record_key: Some(record_key()), ..Options::default() }
}

/// Signed with the fixtures' key.
pub fn signed() -> Options {
    let signing = Signing::Keystore {
        path: droidlink_fixtures::keystore(),
        alias: None,
        store_password: droidlink_fixtures::KEYSTORE_PASSWORD.into(),
        key_password: None,
    };
    Options { signing, ..site("https://example.com/app") }
}

pub fn link_of(activity: &str, steps: Vec<Step>) -> Link {
    Link {
        id: LinkId::of_path(activity, &steps),
        steps,
        page: None,
        parent: None,
        entry: Default::default(),
        found_by: Vec::new(),
        status: Default::default(),
        changed_at: 0,
        proof: Default::default(),
    }
}

/// A link that starts one of the `links` fixture's pages from its home screen.
pub fn link(class: &str, name: &str) -> Link {
    let component = format!("{PACKAGE}.{class}");
    let extras = [("name".to_owned(), Value::scalar(Kind::String, name))].into();
    let intent = Intent { component: component.clone(), extras, ..Intent::default() };
    let marks = ["#heading", "#lock_activity", "#lock_dialog"].map(String::from).into();
    let on = Screen { activity: format!("{PACKAGE}.MainActivity"), marks, ..Screen::default() };
    link_of(&component, vec![Step { action: Action::Intent { intent }, on }])
}

/// A linked app in a folder that goes with it.
pub struct Linked {
    pub packaged: Packaged,
    pub folder: TempDir,
}

impl Linked {
    pub fn new(app: &App, links: &[Link], options: &Options) -> Self {
        Self::attempt(app, links, options).unwrap()
    }

    pub fn attempt(
        app: &App,
        links: &[Link],
        options: &Options,
    ) -> droidlink_package::Result<Self> {
        let folder = TempDir::with_prefix("связь ").unwrap();
        let packaged =
            droidlink_package::package(&toolchain(), app, links, options, folder.path())?;
        Ok(Self { packaged, folder })
    }

    pub fn path(&self) -> &Path {
        &self.packaged.path
    }

    pub fn app(&self) -> App {
        import(self.path())
    }

    pub fn warns(&self, words: &str) -> bool {
        self.packaged.warnings.iter().any(|warning| warning.contains(words))
    }
}

/// Each entry's data as it lies in the archive, read by the `zip` crate rather than our reader.
pub fn raw_entries(path: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut archive = ZipArchive::new(File::open(path).unwrap()).unwrap();
    let indices = 0..archive.len();
    let read = |index| {
        let (mut entry, mut raw) = (archive.by_index_raw(index).unwrap(), Vec::new());
        entry.read_to_end(&mut raw).unwrap();
        (entry.name().to_owned(), raw)
    };
    indices.map(read).collect()
}

/// The names of the entries that were added, removed or changed.
pub fn differences(before: &Path, after: &Path) -> Vec<String> {
    let (before, after) = (raw_entries(before), raw_entries(after));
    let mut names: Vec<String> = before.keys().chain(after.keys()).cloned().collect();
    names.retain(|name| before.get(name) != after.get(name));
    names.sort();
    names.dedup();
    names
}

/// Writes an unaligned copy of `original`, with `changes` in place of the entries of their names.
pub fn rewrite(original: &Path, changes: &[(&str, &[u8], CompressionMethod)], copy: &Path) {
    let mut archive = ZipArchive::new(File::open(original).unwrap()).unwrap();
    let mut writer = ZipWriter::new(File::create(copy).unwrap());
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).unwrap();
        if changes.iter().all(|(name, ..)| *name != entry.name()) {
            writer.raw_copy_file(entry).unwrap();
        }
    }
    for (name, content, method) in changes {
        writer.start_file(*name, SimpleFileOptions::default().compression_method(*method)).unwrap();
        std::io::Write::write_all(&mut writer, content).unwrap();
    }
    writer.finish().unwrap();
}

/// What a program prints. It must be installed, and succeed.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    let output = command.env("LC_ALL", "C.UTF-8").output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{command:?} failed:\n{text}");
    text
}

/// A program of the JDK, set up for a short run.
pub fn jdk(program: &str) -> Command {
    let mut command = Command::new(toolchain().java_home().join("bin").join(program));
    command.arg(if program == "java" {
        "-XX:TieredStopAtLevel=1"
    } else {
        "-J-XX:TieredStopAtLevel=1"
    });
    command
}

#[track_caller]
pub fn apksigner_verify(apk: impl AsRef<OsStr>) -> String {
    let arguments = ["-JXX:TieredStopAtLevel=1", "verify", "--verbose", "--print-certs"];
    run(Command::new("apksigner").args(arguments).arg(apk))
}
