//! A user in an empty folder.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use droidlink_fixtures::Fixture;
use serde_json::Value;

pub struct User {
    folder: tempfile::TempDir,
    pub program: PathBuf,
    pub environment: Vec<(&'static str, &'static str)>,
}

/// Links by title.
pub type Links = BTreeMap<String, Value>;

impl User {
    pub fn new() -> Self {
        let folder = tempfile::Builder::new().prefix("droid link ß").tempdir().unwrap();
        Self { folder, program: env!("CARGO_BIN_EXE_droidlink").into(), environment: Vec::new() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn copy(&self, app: &Path, name: &str) {
        self.write(name, std::fs::read(app).unwrap());
    }

    pub fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        self.command_through(&[], arguments)
    }

    /// A command that `wrapper` runs: a program and its options, such as those of `prlimit`.
    pub fn command_through(&self, wrapper: &[&str], arguments: &[impl AsRef<OsStr>]) -> Command {
        let words = [wrapper, &[self.program.to_str().unwrap()]].concat();
        let mut command = Command::new(words[0]);
        command.args(&words[1..]).args(arguments);
        command.env_remove("DROIDLINK_REPOSITORY");
        command.current_dir(self.folder.path()).envs(self.environment.clone());
        command
    }

    pub fn attempt(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Runs a command that must succeed, and returns what it printed.
    pub fn run(&self, arguments: &[&str]) -> String {
        let output = self.attempt(arguments);
        let (out, log) = (text(&output.stdout), text(&output.stderr));
        assert!(output.status.success(), "{arguments:?}: {}\n{out}\n{log}", output.status);
        out
    }

    /// Runs a command that must fail with one line, and returns that.
    pub fn refusal(&self, arguments: &[&str]) -> String {
        only_line(&self.attempt(&[arguments, &["--quiet"]].concat()))
    }

    pub fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.run(&[arguments, &["--json"]].concat())).unwrap()
    }

    /// Builds `app` into `out`, and returns the summary. Tests run side by side, so with one job.
    pub fn build(&self, app: &Path, options: &[&str]) -> String {
        self.copy(app, "APP.APK");
        self.run(&[&["build", "APP.APK", "-o", "out", "--jobs", "1"], options].concat())
    }

    /// Runs SQL on the repository in `out` with SQLite's own shell, and returns what it printed.
    pub fn sql(&self, script: &str) -> String {
        let mut shell = Command::new("sqlite3");
        shell.arg("-bail").arg(self.path("out/droidlink.db"));
        let mut shell = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        shell.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
        let output = shell.wait_with_output().unwrap();
        assert!(output.status.success(), "sqlite3 refused {script:.200}");
        text(&output.stdout).trim().to_owned()
    }

    /// Every link in `out`, whatever its status.
    pub fn links(&self) -> Links {
        let listing = self.run(&["links", "out", "--json", "--all"]);
        let links = listing.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let by_title: Links =
            links.map(|link| (link["title"].as_str().unwrap().to_owned(), link)).collect();
        assert_eq!(by_title.len(), listing.lines().count(), "two links have one title:\n{listing}");
        by_title
    }

    /// Checks that exactly the fixture's pages have verified links, and returns every link.
    pub fn expect_pages(&self, fixture: &Fixture) -> Links {
        let links = self.links();
        let verified = links.iter().filter(|(_, link)| link["verified"] == true);
        let mut expected = fixture.pages();
        expected.sort();
        let listing = self.run(&["links", "out", "--all"]);
        assert_eq!(
            verified.map(|(title, _)| title.clone()).collect::<Vec<_>>(),
            expected,
            "\n{listing}"
        );
        assert!(links.values().all(|link| link["status"] != "failed"), "{listing}");
        links
    }
}

/// The message of a quiet command that must have failed with one line.
#[track_caller]
pub fn only_line(output: &Output) -> String {
    let message = text(&output.stderr);
    assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{message}");
    message
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// What a link's steps do: `intent`, `tap` and so on.
pub fn deeds(link: &Value) -> Vec<&str> {
    link["steps"].as_array().unwrap().iter().map(|step| step["do"].as_str().unwrap()).collect()
}

pub fn url(link: &Value) -> &str {
    link["url"].as_str().unwrap()
}

/// Every file under a folder, with its content.
pub fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path));
        } else {
            found.insert(path.clone(), std::fs::read(path).unwrap());
        }
    }
    found
}
