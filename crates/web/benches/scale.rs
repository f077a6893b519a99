//! Publishes 100,000 links, then sets `serve` against nginx on the same files. Linux only.
//!
//! `cargo bench -p droidlink-web -- [LINKS]`

#[path = "../tests/web/support/mod.rs"]
mod support;

use std::fs;
use std::net::SocketAddr;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use droidlink_model::{AppInfo, Block};
use droidlink_record::FILE_NAME;
use droidlink_repository::Repository;
use droidlink_web::{PublishOptions, ServeOptions, publish};
use support::{Nginx, Server, client, id, item, program, put, record_key};

const ACTIVITY: &str = "ItemActivity";
const LINKS_PER_PARENT: u32 = 100;
const VOCABULARY: f64 = 200_000.0;
const WORDS_PER_PAGE: usize = 150;
const WARMING_CLIENTS: u32 = 8;
const ROUNDS: usize = 2;
const WRK: [&str; 3] = ["--threads=1", "--connections=32", "--duration=5s"];

fn main() {
    let links = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(100_000);
    let folder = tempfile::tempdir().unwrap();
    let site = folder.path().join("site");
    let repository = Repository::open(folder.path().join("droidlink.db")).unwrap();
    fill(&repository, links);

    let (start, used) = (Instant::now(), processor_seconds());
    let options = PublishOptions { record_key: Some(&record_key()), ..Default::default() };
    let files = publish(&repository, &site, &options).unwrap().written;
    let (seconds, peak) = (start.elapsed().as_secs(), peak_megabytes());
    println!("publish: {links} links, {files} files, {seconds} s, peak memory {peak} MB");
    let [user, system] = [0, 1].map(|kind| processor_seconds()[kind] - used[kind]);
    println!("publish: processor time {user:.0} s in the program, {system:.0} s in the kernel");

    let nginx = Nginx::start(&site);
    let start = Instant::now();
    let server = Server::start(&repository, ServeOptions::default());
    println!("serve: ready in {:.1} s", start.elapsed().as_secs_f64());
    for (kind, file) in [("pages", ""), ("records", FILE_NAME)] {
        let addresses = [server.address, nginx.address];
        let [ours, theirs] = addresses.map(|address| ask_for_each(address, links, file));
        report(&format!("{kind}, each asked for once"), ours, theirs);
        let script = folder.path().join("requests.lua");
        fs::write(&script, wrk_script(links, file)).unwrap();
        // Taking turns spreads the machine's other load over both.
        let rounds = [(); ROUNDS].map(|()| addresses.map(|address| wrk(address, &script)));
        let mean =
            |side: usize| rounds.iter().map(|rates| rates[side]).sum::<f64>() / ROUNDS as f64;
        report(&format!("{kind}, then at random with wrk"), mean(0), mean(1));
    }
    println!("serve: peak memory {} MB", peak_megabytes());
}

fn report(what: &str, ours: f64, theirs: f64) {
    println!("{what}: serve {ours:.0}/s, nginx {theirs:.0}/s, ratio {:.2}", ours / theirs);
}

/// Stores links whose words are as unevenly common as a language's.
fn fill(repository: &Repository, links: u32) {
    let base_url = Some("https://example.org/links".parse().unwrap());
    let app = AppInfo { package: "org.example".into(), base_url, ..AppInfo::default() };
    repository.put_app(&app).unwrap();
    let mut state = 1_u64;
    let mut words = |count: usize| {
        let words = (0..count).map(|_| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            format!("w{}", VOCABULARY.powf(state as f64 / u64::MAX as f64) as u32)
        });
        words.collect::<Vec<_>>().join(" ")
    };
    for first in (0..links).step_by(LINKS_PER_PARENT as usize) {
        let family = (first..links.min(first + LINKS_PER_PARENT)).map(|number| {
            let mut link = item(ACTIVITY, number, &words(4), &words(WORDS_PER_PAGE));
            link.entry.blocks = Some(vec![Block::Paragraph(link.entry.text.clone())]);
            link.entry.summary = words(20);
            link.parent = (number != first).then(|| id(ACTIVITY, first));
            link
        });
        put(repository, family);
    }
}

fn peak_megabytes() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    number_after("VmHWM:", &status) as u64 * 1024 / 1_000_000
}

/// In the program and in the kernel. On a busy machine they say more than the clock does.
fn processor_seconds() -> [f64; 2] {
    const TICKS_PER_SECOND: f64 = 100.0;
    let status = fs::read_to_string("/proc/self/stat").unwrap();
    let fields: Vec<&str> = status.rsplit(')').next().unwrap().split_whitespace().collect();
    [11, 12].map(|field| fields[field].parse::<f64>().unwrap() / TICKS_PER_SECOND)
}

fn number_after(label: &str, text: &str) -> f64 {
    text.split_once(label).unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}

/// Asks for one file of every link, and returns the requests a second.
fn ask_for_each(address: SocketAddr, links: u32, file: &str) -> f64 {
    let start = Instant::now();
    std::thread::scope(|scope| {
        for first in 0..WARMING_CLIENTS {
            scope.spawn(move || {
                let client = client();
                for number in (first..links).step_by(WARMING_CLIENTS as usize) {
                    let url = format!("http://{address}/links/{}/{file}", id(ACTIVITY, number));
                    let response = client.get(url).call().unwrap();
                    assert_eq!(response.status(), 200);
                    response.into_body().read_to_vec().unwrap();
                }
            });
        }
    });
    f64::from(links) / start.elapsed().as_secs_f64()
}

fn wrk_script(links: u32, file: &str) -> String {
    format!(
        r#"request = function()
               local path = "/links/{activity}/%016x/{file}"
               return wrk.format(nil, path:format(math.random({links}) - 1))
           end"#,
        activity = id(ACTIVITY, 0).activity(),
    )
}

/// The requests a second of one run.
fn wrk(address: SocketAddr, script: &Path) -> f64 {
    let mut wrk = Command::new(program("wrk", "wrk"));
    wrk.args(WRK).arg("--script").arg(script).arg(format!("http://{address}"));
    let output = String::from_utf8(wrk.output().unwrap().stdout).unwrap();
    assert!(!output.contains("Non-2xx"), "{output}");
    number_after("Requests/sec:", &output)
}
