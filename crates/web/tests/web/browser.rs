//! Runs the scenarios of `tests/browser` in headless Chromium.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use droidlink_repository::terms::terms;
use droidlink_web::{ServeOptions, write_report};
use serde_json::json;

use crate::sample::{ARABIC_PAGE, BASE, HOSTILE, HOSTILE_PAGE, Sample, gone, recipe};
use crate::support::{Nginx, Server, program};
use crate::templates::add_templates;

const SCENARIOS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/browser");

/// The scenarios' packages, installed once for each version of their lock file.
static NODE_MODULES: LazyLock<PathBuf> = LazyLock::new(|| {
    let lock = fs::read(Path::new(SCENARIOS).join("package-lock.json")).unwrap();
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(droidlink_model::digest(&lock));
    if !folder.join("installed").exists() {
        fs::create_dir_all(&folder).unwrap();
        for file in ["package.json", "package-lock.json"] {
            fs::copy(Path::new(SCENARIOS).join(file), folder.join(file)).unwrap();
        }
        let mut npm = Command::new(program("npm", "npm"));
        succeed(
            npm.args(["ci", "--ignore-scripts", "--no-audit", "--no-fund"]).current_dir(&folder),
        );
        fs::write(folder.join("installed"), "").unwrap();
    }
    folder.join("node_modules")
});

fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn visit(scenario: &str, host: &str, root: &str) {
    let arabic = recipe(ARABIC_PAGE);
    let texts = [
        "Crème BRÛLÉE, ΟΔΟΣ; İstanbul ılık ﬁn ① 2.47 soft\u{ad}ly",
        "東京ﾀﾜｰへ、がっこう abc漢字𠮷 서울에서 ข้าวผัด",
        "بِسْمِ ٱللَّهِ عَلَىٰ فارسی שָׁלוֹם धर्मक्षेत्रे क्\u{200d}ष",
        &"long".repeat(20),
    ];
    let facts = json!({
        "chromium": program("chromium", "chromium"),
        "host": host,
        "root": root,
        "appName": format!("Cook {HOSTILE}"),
        "hostile": HOSTILE,
        "hostileUrl": format!("{BASE}/{}/", recipe(HOSTILE_PAGE)),
        "template": "org.app.Article/00000000000000bb/",
        "arabicByQuery": format!("{}?{}", arabic.activity(), arabic.hash()),
        "arabicIntent": format!(
            "intent://example.org/links/{arabic}/#Intent;scheme=org.example.cook-book.link;\
             package=org.example.cook_book;S.browser_fallback_url=https%3A%2F%2Fplay.google.com\
             %2Fstore%2Fapps%2Fdetails%3Fid%3Dorg.example.cook_book;end"
        ),
        "goneByQuery": format!("{}?{}", gone().activity(), gone().hash()),
        "searches": [
            ["烤鸭", ["北京烤鸭"]],
            ["الشام", ["حُمُّص بِالطَّحِينَة"]],
            ["step9x149 simmer", ["Recipe 9"]],
            ["secret", []],
            [HOSTILE, [HOSTILE]],
        ],
        "terms": texts.map(|text| (text, terms(text))),
    });
    let mut node = Command::new(program("node", "nodejs"));
    node.arg(Path::new(SCENARIOS).join(scenario)).arg(facts.to_string());
    succeed(node.env("NODE_PATH", &*NODE_MODULES));
}

#[test]
fn the_site_works_on_nginx_under_a_sub_path() {
    let sample = Sample::new();
    add_templates(&sample);
    sample.publish();
    let nginx = Nginx::start(&sample.site());
    visit("site.cjs", "nginx", &format!("http://{}/links/", nginx.address));
}

#[test]
fn the_site_works_from_disk() {
    let sample = Sample::new();
    sample.publish();
    visit("site.cjs", "disk", &format!("file://{}/", sample.site().display()));
}

#[test]
fn the_site_works_on_our_server() {
    let sample = Sample::new();
    add_templates(&sample);
    let server = Server::start(&sample.repository, ServeOptions::default());
    visit("site.cjs", "server", &format!("http://{}/", server.address));
}

#[test]
fn the_report_works_from_disk() {
    let sample = Sample::new();
    add_templates(&sample);
    let report = sample.folder.path().join("report");
    write_report(&sample.repository, &report).unwrap();
    visit("report.cjs", "disk", &format!("file://{}/", report.display()));
}
