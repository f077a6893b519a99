//! Workers that die, tasks that fail, and a database that restarts.

use std::io::{self, Read};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::{env, thread};

use droidlink_model::{Link, PageStatus};
use droidlink_queue::Shift;
use droidlink_test_postgres::Postgres;

use crate::eventually;
use crate::toys::{MINE, SHORT_LEASE, Toy, ToyHost, Workshop};

const TANGLE: Toy = Toy::Random { seed: 7, size: 25 };

/// A worker in a process of its own, which is killed when it is about to do `fatal_deed`.
fn doomed_worker(url: &str, fatal_deed: &str) -> Child {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["faults::the_doomed_worker", "--exact", "--ignored"]);
    command.env("TOY_URL", url).env("TOY_FATAL_DEED", fatal_deed);
    command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap()
}

#[test]
#[ignore = "not a test: the process that `doomed_worker` starts"]
fn the_doomed_worker() {
    let Ok(fatal_deed) = env::var("TOY_FATAL_DEED") else { return };
    let host = ToyHost::watched(move |deed| {
        if deed.contains(&fatal_deed) {
            Command::new("sh").args(["-c", "kill -KILL $PPID"]).status()?;
        }
        Ok(())
    });
    let shift = Shift { lease: SHORT_LEASE, ..Shift::new("doomed", 3) };
    let _crew = host.join(&env::var("TOY_URL").unwrap(), shift);
    io::stdin().read_to_end(&mut Vec::new()).unwrap();
}

#[test]
fn the_links_are_the_same_when_workers_are_killed_mid_page_and_mid_link() {
    let database = Postgres::common().database();
    let (url, workshop) = (database.url(), Workshop::new(TANGLE));
    thread::scope(|scope| {
        let build = scope.spawn(|| workshop.build_shared(&url));
        for fatal_deed in ["Item", "https:"] {
            let mut worker = doomed_worker(&url, fatal_deed);
            eventually(|| worker.try_wait().unwrap().is_some());
            assert_eq!(worker.wait().unwrap().code(), None, "it was not killed");
        }
        let _crews = [1, 1].map(|jobs| ToyHost::new().join(&url, Shift::new("heir", jobs)));
        assert_eq!(build.join().unwrap(), workshop.build_alone());
    });
}

#[test]
fn a_page_that_keeps_killing_workers_is_set_aside_and_no_other() {
    let database = Postgres::common().database();
    let (url, workshop) = (database.url(), Workshop::new(Toy::Mined));
    let mut shared = workshop.share(&url, "org.example.toy");
    let (mut worker, mut deaths) = (doomed_worker(&url, MINE), 0);
    thread::scope(|scope| {
        let crawl = scope.spawn(|| workshop.crawl(&shared.repository, &mut shared.run).unwrap());
        eventually(|| {
            if worker.try_wait().unwrap().is_some() {
                (worker, deaths) = (doomed_worker(&url, MINE), deaths + 1);
            }
            crawl.is_finished()
        });
    });
    assert!(worker.wait().unwrap().success());
    assert_eq!(deaths, 3);
    let pages = shared.repository.pages().unwrap();
    assert_eq!(pages.len(), Toy::Mined.app().pages.len());
    let lost = pages.iter().filter_map(|page| match &page.status {
        PageStatus::Lost { reason } => Some((page.activity(), reason.as_str())),
        _ => None,
    });
    let reason = "set aside after 3 attempts: its worker ended or fell silent";
    assert_eq!(Vec::from_iter(lost), [("toy.Mined", reason)]);
}

#[test]
fn a_task_that_fails_is_tried_again_and_at_last_set_aside_with_its_reason() {
    let database = Postgres::common().database();
    let workshop = Workshop::new(Toy::Catalogue { sections: 1, items: 3 });
    let expected = workshop.build_alone();
    let (cursed, taps) = (expected[1].id.clone(), AtomicU32::new(0));
    let cursed_url = cursed.to_string();
    let host = ToyHost::watched(move |deed| {
        if deed.contains(&cursed_url) || taps.fetch_add(1, Ordering::SeqCst) == 2 {
            return Err(io::Error::other("unplugged").into());
        }
        Ok(())
    });
    let _crew = host.join(&database.url(), Shift::new("flaky", 1));
    let links = workshop.build_shared(&database.url());
    let titles = |links: &[Link]| {
        let mut titles = Vec::from_iter(links.iter().map(|link| link.entry.title.clone()));
        titles.sort();
        titles
    };
    assert_eq!(titles(&links), titles(&expected));
    assert!(!links.iter().any(|link| link.id == cursed && link.is_verified()));
    assert!(host.has_heard("lost the connection to the agent\", is_set_aside: true"));
}

#[test]
fn the_links_are_the_same_when_the_database_restarts_or_crashes() {
    let server = Arc::new(Postgres::start());
    let (url, workshop) = (server.database().url(), Workshop::new(TANGLE));
    let (actions, urls) = (AtomicU32::new(0), AtomicU32::new(0));
    let (victim, outages) = (server.clone(), Arc::new(AtomicU32::new(0)));
    let counted = outages.clone();
    let one_at_a_time = std::sync::Mutex::new(());
    let host = ToyHost::watched(move |deed| {
        let (is_url, _alone) = (deed.starts_with("https:"), one_at_a_time.lock());
        match (is_url, if is_url { &urls } else { &actions }.fetch_add(1, Ordering::SeqCst)) {
            (false, 20) => victim.stop(),
            (false, 60) | (true, 5) => victim.crash(),
            _ => return Ok(()),
        }
        victim.resume();
        counted.fetch_add(1, Ordering::SeqCst);
        Ok(())
    });
    let shift = Shift { lease: SHORT_LEASE, ..Shift::new("steady", 1) };
    let _crews = [(), ()].map(|()| host.join(&url, shift.clone()));
    assert_eq!(workshop.build_shared(&url), workshop.build_alone());
    assert_eq!(outages.load(Ordering::SeqCst), 3);
}
