//! A process that dies at seeded moments of crawling, shortening and verifying, and is run again.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{self, Command};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use std::{env, thread};

use droidlink_crawl::{CrawlRecord, Goal};
use droidlink_model::{Link, LinkId};
use droidlink_repository::Repository;
use droidlink_toy_apps::ToyApp;
use fastrand::Rng;

use crate::bench::Bench;
use crate::watched::watch;

const APPS: u64 = 16;
const DEATHS: usize = 2;
/// Longer than the crawl goes without saving.
const PAUSE: Duration = Duration::from_millis(2100);
/// How many requests before its death a process pauses, so that it dies with unsaved work.
const LAST_REQUESTS: u64 = 25;
const DIED: i32 = 77;

/// Does what is left of the job, as `droidlink build` would. Returns the links and its requests.
fn build(seed: u64, database: &Path, fatal: Option<u64>) -> (BTreeMap<String, LinkId>, u64) {
    let (app, mut bench) = (ToyApp::random(seed, 30), Bench::new());
    bench.repository = Repository::open(database).unwrap();
    let requests =
        watch(&mut bench, move |number| match fatal.and_then(|it| it.checked_sub(number)) {
            // No destructor runs, and the coordinator stops wherever it is.
            Some(0) => process::exit(DIED),
            Some(LAST_REQUESTS) => thread::sleep(PAUSE),
            _ => {}
        });
    if !CrawlRecord::load(&bench.repository).unwrap().is_some_and(|record| record.finished) {
        bench.crawl(&app, Goal::Pages);
    }
    let links = bench.link(&app);
    assert!(links.values().all(Link::is_verified), "seed {seed}");
    (links.into_iter().map(|(title, link)| (title, link.id)).collect(), requests.load(Relaxed))
}

/// Returns how many requests the last run was spared, and how many an undisturbed one makes.
fn die_and_resume(seed: u64) -> (u64, u64) {
    let folder = tempfile::tempdir().unwrap();
    let (expected, requests) = build(seed, &folder.path().join("undisturbed.db"), None);
    let (database, mut random) = (folder.path().join("killed.db"), Rng::with_seed(seed));
    let mut left = requests;
    for death in 0..DEATHS {
        let fatal = random.u64(..left);
        left -= fatal;
        let mut child = Command::new(env::current_exe().unwrap());
        child
            .args(["--ignored", "--exact", "kills::build_until_death"])
            .env("TMPDIR", folder.path());
        child
            .env("SEED", seed.to_string())
            .env("FATAL", fatal.to_string())
            .env("DATABASE", &database);
        let output = child.output().unwrap();
        // A resumed run may need so few requests that it finishes.
        let is_spared = death > 0 && output.status.success();
        assert!(output.status.code() == Some(DIED) || is_spared, "seed {seed}: {output:?}");
    }
    let (links, last_requests) = build(seed, &database, None);
    assert_eq!(links, expected, "seed {seed}");
    (requests.saturating_sub(last_requests), requests)
}

#[test]
fn a_job_that_dies_anywhere_resumes_and_gives_the_same_urls() {
    // All at once, since they mostly sleep.
    let runs: Vec<_> = (0..APPS).map(|seed| thread::spawn(move || die_and_resume(seed))).collect();
    let (spared, all): (Vec<u64>, Vec<u64>) =
        runs.into_iter().map(|run| run.join().unwrap()).unzip();
    let (spared, all) = (spared.iter().sum::<u64>(), all.iter().sum::<u64>());
    assert!(spared > all / 4, "resuming spared only {spared} of {all} requests");
}

#[test]
#[ignore = "the child process of the test above"]
fn build_until_death() {
    let number = |name| env::var(name).unwrap().parse().unwrap();
    build(number("SEED"), env::var("DATABASE").unwrap().as_ref(), Some(number("FATAL")));
}
