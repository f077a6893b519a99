//! What the first release made still opens, and what it offered is still there.
//!
//! A test notes facts about the program, one a line. Today's must include those of that release.

use std::collections::BTreeSet;
use std::fs;
use std::io::{BufRead, BufReader, Cursor, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Stdio};

use droidlink_test_postgres::Postgres;
use serde_json::Value;

use crate::samples::IN_POSTGRES;
use crate::user::{User, files, text};

const FOLDER: &[u8] = include_bytes!("../samples/first-release/folder.zip");
/// Names that release's program, to have the facts written and not checked.
const RELEASED_PROGRAM: &str = "DROIDLINK_FIRST_RELEASE";
const BASE_URL: &str = "https://example.com/news";
const ACTIVITY: &str = "org.droidlink.fixtures.shortcuts.DetailActivity";
const LINK: &str = "org.droidlink.fixtures.shortcuts.DetailActivity/00e7f357e4a58324";

struct Witness {
    user: User,
    facts: BTreeSet<String>,
}

impl Witness {
    /// A user in the folder that the first release left.
    fn new() -> Self {
        let mut user = User::new();
        user.program = std::env::var_os(RELEASED_PROGRAM).map_or(user.program.clone(), Into::into);
        zip::ZipArchive::new(Cursor::new(FOLDER)).unwrap().extract(user.path("")).unwrap();
        Self { user, facts: BTreeSet::new() }
    }

    /// Notes a command's exit code and the fields of any JSON, and returns what it printed.
    fn run(&mut self, line: &str) -> String {
        let output = self.user.attempt(&line.split_whitespace().collect::<Vec<_>>());
        let (printed, code) = (text(&output.stdout), output.status.code().unwrap());
        eprint!("{line}: {}", text(&output.stderr));
        self.facts.insert(format!("{line}: exits with {code}"));
        if line.contains("--json") {
            self.note_json(line, &printed);
        }
        printed
    }

    /// Notes each line that a command prints, too.
    fn quote(&mut self, line: &str) {
        let printed = self.run(line);
        self.facts.extend(printed.lines().map(|it| format!("{line}: prints {it}")));
    }

    fn note_json(&mut self, subject: &str, json: &str) {
        for value in serde_json::Deserializer::from_str(json).into_iter() {
            self.note_fields(format!("{subject}: "), &value.unwrap());
        }
    }

    fn note_fields(&mut self, path: String, value: &Value) {
        let kind = match value {
            Value::Object(fields) => {
                fields.iter().for_each(|(key, it)| self.note_fields(format!("{path}.{key}"), it));
                return;
            }
            Value::Array(items) => {
                items.iter().for_each(|item| self.note_fields(format!("{path}[]"), item));
                "a list"
            }
            Value::String(_) => "text",
            Value::Number(_) => "a number",
            Value::Bool(_) => "true or false",
            Value::Null => "null",
        };
        self.facts.insert(format!("{path} is {kind}"));
    }

    /// Notes the answer to each route of a `serve` with these arguments.
    fn browse(&mut self, name: &str, arguments: &[&str], routes: &[String]) {
        let mut serve = self.user.command(&[&["serve", "--port", "0"], arguments].concat());
        let mut server = Server(serve.stdout(Stdio::piped()).spawn().unwrap());
        let mut greeting = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut greeting).unwrap();
        let address = greeting.rsplit("http://").next().unwrap().trim_end_matches(['/', '\n']);
        for route in routes {
            let (mut stream, mut answer) = (TcpStream::connect(address).unwrap(), Vec::new());
            write!(stream, "GET /{route} HTTP/1.0\r\nHost: {address}\r\n\r\n").unwrap();
            stream.read_to_end(&mut answer).unwrap();
            let answer = text(&answer);
            let (head, body) = answer.split_once("\r\n\r\n").unwrap();
            let media = head.lines().find_map(|line| line.strip_prefix("content-type: "));
            let media = media.unwrap_or("nothing").split(';').next().unwrap();
            let (subject, status) = (format!("{name} /{route}"), head.split(' ').nth(1).unwrap());
            self.facts.insert(format!("{subject}: answers {status} with {media}"));
            // The description of the API is prose; the API itself is held.
            if media.contains("json") && !route.ends_with("openapi.json") {
                self.note_json(&subject, body);
            }
        }
    }

    fn hold_against(self, sample: &str) {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/first-release");
        let path = path.join(sample);
        if std::env::var_os(RELEASED_PROGRAM).is_some() {
            return fs::write(path, Vec::from_iter(self.facts).join("\n") + "\n").unwrap();
        }
        let released = fs::read_to_string(path).unwrap();
        let lost: Vec<&str> = released.lines().filter(|it| !self.facts.contains(*it)).collect();
        assert!(lost.is_empty(), "no longer true:\n{}", lost.join("\n"));
    }
}

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

#[test]
fn every_command_keeps_its_arguments_and_flags() {
    let mut witness = Witness::new();
    let overview = witness.run("--help");
    let listed = overview.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let commands = listed.lines().filter_map(|line| line[2..].split(' ').next());
    for command in commands.filter(|it| !matches!(*it, "" | "help")) {
        let help = witness.run(&format!("{command} -h"));
        let terms = help.lines().map(str::trim_start).filter(|it| it.starts_with(['-', '<', '[']));
        let terms = terms.filter_map(|line| line.split("  ").next());
        // A description that wraps may begin a line in the same way.
        let is_term = |term: &&str| !term.contains([':', ';']) && term.split(' ').count() <= 3;
        for term in terms.filter(is_term) {
            witness.facts.extend(term.split(", ").map(|form| format!("{command}: takes {form}")));
        }
    }
    witness.hold_against("flags.txt");
}

#[test]
fn its_dir_and_its_linked_app_give_the_same_answers_and_exit_codes() {
    let mut witness = Witness::new();
    witness.user.write("junk/broken.apk", "no archive");
    witness.quote("links out");
    witness.quote(&format!("open out/linked.apk {BASE_URL}/{LINK}/"));
    for line in [
        "links out --json --all",
        "graph out --json",
        "graph out --dot",
        "graph out --mermaid",
        "inspect app.apk --json",
        "open app.apk --json",
        "check out out/linked.apk --json -j1",
        "translate app.apk -o app.jar",
        "copy out copied",
        "completions bash",
        "manual",
        "--version",
        "init",
        "links nowhere",
        "build junk/broken.apk",
        "worker",
        "",
        "links out --no-such-flag",
        "graph out --json --dot",
        "compat junk",
    ] {
        witness.run(line);
    }
    witness.hold_against("answers.txt");
}

#[test]
fn a_new_build_in_its_dir_keeps_the_urls_the_keys_and_the_files() {
    let mut witness = Witness::new();
    let keys = files(&witness.user.path("out/keys"));
    witness.run("build app.apk -o out -j1");
    assert!(keys == files(&witness.user.path("out/keys")), "the keys have changed");
    witness.quote("links out");
    let statement = witness.user.read("out/site/.well-known/assetlinks.json");
    let statement: Value = serde_json::from_str(&statement).unwrap();
    witness.facts.insert(format!("assetlinks.json: names {}", statement[0]["target"]));
    let out = witness.user.path("out");
    for file in files(&out).into_keys() {
        let name = file.strip_prefix(&out).unwrap().display().to_string();
        // Only our own pages name these.
        if !name.contains("report-files") && !name.contains("site-search") {
            witness.facts.insert(format!("out: holds {name}"));
        }
    }
    witness.hold_against("build.txt");
}

#[test]
fn the_server_keeps_its_routes() {
    let mut witness = Witness::new();
    let fixed = "index.html search.html?q=engine robots.txt sitemap.xml links.jsonl links.csv \
        .well-known/assetlinks.json site-assets/site.css site-assets/site.js site-assets/icon.png \
        health no-such-page api/v1/app api/v1/links?limit=2 api/v1/links?limit=0 \
        api/v1/search?q=engine api/v1/openapi.json";
    let mut routes: Vec<String> = fixed.split(' ').map(str::to_owned).collect();
    routes.extend([
        String::new(),
        format!("{ACTIVITY}/"),
        LINK.into(),
        format!("api/v1/links/{LINK}"),
    ]);
    routes.extend(["", "link.bin", "screenshot.png", "qr.svg"].map(|it| format!("{LINK}/{it}")));
    witness.browse("one app", &["out"], &routes);

    let database = Postgres::common().database();
    database.sql(&format!("SET ROLE tester;\n{IN_POSTGRES}"));
    let of_all = ["", "search.html?q=engine", "health", "api/v1/apps", "api/v1/search?q=engine"];
    let mut routes = Vec::from(of_all.map(str::to_owned));
    let app = "apps/org.droidlink.fixtures.shortcuts";
    routes.extend(["", "api/v1/app", &format!("{LINK}/")].map(|it| format!("{app}/{it}")));
    witness.browse("all apps", &["--repository", &database.url()], &routes);
    witness.hold_against("routes.txt");
}
