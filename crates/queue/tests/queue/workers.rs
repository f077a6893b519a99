//! Who takes which tasks.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Barrier, Once};
use std::thread;
use std::time::Duration;

use droidlink_crawl::Workers;
use droidlink_queue::{RunNews, Shift, VERSION};
use droidlink_test_postgres::Postgres;

use crate::eventually;
use crate::toys::{SHORT_LEASE, Shared, Toy, ToyHost, Workshop};

const SMALL: Toy = Toy::Catalogue { sections: 1, items: 2 };

#[test]
fn two_workers_that_join_late_give_the_links_of_one_sqlite_run() {
    for seed in 1..=2 {
        let database = Postgres::common().database();
        let (url, workshop) = (database.url(), Workshop::new(Toy::Random { seed, size: 25 }));
        let mut shared = workshop.share(&url, "org.example.toy");
        let (news, second) = (shared.news.clone(), ToyHost::new());
        let witness = second.clone();
        // However quick the first is, it leaves the second some links to verify.
        let first = ToyHost::watched(move |deed| {
            if deed.starts_with("https:") {
                eventually(|| witness.has_heard("Working"));
            }
            Ok(())
        });
        let hosts = [first, second];
        let links = thread::scope(|scope| {
            let build = scope.spawn(|| workshop.build(&shared.repository, &mut shared.run));
            eventually(|| news.lock().contains(&RunNews::NoWorkers { strangers: 0 }));
            let _crews = hosts.each_ref().map(|host| host.join(&url, Shift::new("late", 1)));
            build.join().unwrap()
        });
        assert_eq!(links, workshop.build_alone());
        assert!(hosts.iter().all(|host| host.has_heard("Working") && !host.has_heard("Trouble")));
        let screenshot = links[0].entry.screenshot.as_ref().unwrap();
        assert!(shared.repository.blob(screenshot).unwrap().unwrap().starts_with(b"\x89PNG"));
        assert_eq!(shared.run.requested_hosts().unwrap(), [("toy.example".to_owned(), false)]);
        assert!(shared.news.lock().contains(&RunNews::Findings("all is well".into())));

        drop(shared);
        for table in ["runs", "build_pieces", "answers", "workers", "pgmq.q_droidlink"] {
            assert_eq!(database.sql(&format!("SELECT COUNT(*) FROM {table}")), "0", "{table}");
        }
    }
}

#[test]
fn a_small_app_does_not_wait_for_a_large_one() {
    let database = Postgres::common().database();
    let (url, is_small_done) = (database.url(), Arc::new(AtomicBool::new(false)));
    let is_free = is_small_done.clone();
    // At this pace the large app would take minutes.
    let host = ToyHost::watched(move |_| {
        if !is_free.load(Ordering::SeqCst) {
            thread::sleep(Duration::from_millis(40));
        }
        Ok(())
    });
    let _crew = host.join(&url, Shift { turn: Duration::from_millis(50), ..Shift::new("one", 1) });
    let large = Workshop::new(Toy::Random { seed: 3, size: 60 });
    let mut shared = large.share(&url, "org.large");
    thread::scope(|scope| {
        let crawl = scope.spawn(|| large.crawl(&shared.repository, &mut shared.run).unwrap());
        eventually(|| host.has_heard("org.large"));
        let small = Workshop::new(SMALL);
        let mut shared = small.share(&url, "org.small");
        small.crawl(&shared.repository, &mut shared.run).unwrap();
        let is_large_done = crawl.is_finished();
        is_small_done.store(true, Ordering::SeqCst);
        assert!(!is_large_done);
    });
    assert!(shared.repository.pages().unwrap().len() >= 60);
}

#[test]
fn a_runs_own_workers_serve_it_alone_and_their_refusal_ends_it_at_once() {
    let database = Postgres::common().database();
    let (url, workshop, host) = (database.url(), Workshop::new(SMALL), ToyHost::new());
    let mut own = Shared::start(&url, "org.own", workshop.clone(), Some(host.clone()));
    let mut other = workshop.share(&url, "org.other");
    assert_eq!((own.run.capacity(), other.run.capacity()), (2, 1));
    thread::scope(|scope| {
        scope.spawn(|| workshop.crawl(&other.repository, &mut other.run).unwrap_err());
        eventually(|| database.sql("SELECT COUNT(*) FROM pgmq.q_droidlink") != "0");
        let links = workshop.build(&own.repository, &mut own.run);
        database.sql("DELETE FROM runs WHERE package = 'org.other'");
        assert_eq!(links, workshop.build_alone());
    });
    assert!(!host.has_heard("org.other"));

    let unfit = ToyHost { refusal: Some("no Java"), ..ToyHost::new() };
    let mut unfit = Shared::start(&url, "org.unfit", workshop.clone(), Some(unfit));
    let refusal = workshop.crawl(&unfit.repository, &mut unfit.run).unwrap_err();
    assert_eq!(refusal.to_string(), "no Java");
}

#[test]
fn busy_runs_count_on_equal_shares_of_the_workers() {
    let database = Postgres::common().database();
    let shared = Workshop::new(SMALL).share(&database.url(), "org.example.toy");
    let _crews = [2, 4].map(|jobs| ToyHost::new().join(&database.url(), Shift::new("crew", jobs)));
    eventually(|| shared.run.capacity() == 6);
    database.sql(&format!(
        "INSERT INTO runs VALUES (DEFAULT, 'org.busy', '{VERSION}', '', TRUE, 'infinity'),
             (DEFAULT, 'org.idle', '{VERSION}', '', FALSE, 'infinity')"
    ));
    eventually(|| shared.run.capacity() == 3);
}

#[test]
fn a_worker_leaves_the_tasks_of_another_version_alone() {
    let database = Postgres::common().database();
    let (url, workshop, host) = (database.url(), Workshop::new(SMALL), ToyHost::new());
    let mut shared = workshop.share(&url, "org.example.toy");
    database.sql("UPDATE runs SET version = '0.0.1'");
    thread::scope(|scope| {
        let crawl = scope.spawn(|| workshop.crawl(&shared.repository, &mut shared.run).unwrap());
        let reads = || database.sql("SELECT SUM(read_ct) FROM pgmq.q_droidlink");
        eventually(|| reads() == "0");
        let _crew = host.join(&url, Shift { lease: SHORT_LEASE, ..Shift::new("newer", 1) });
        eventually(|| host.has_heard("0.0.1"));
        let reads = reads();
        database.sql(&format!("UPDATE runs SET version = '{VERSION}'"));
        crawl.join().unwrap();
        assert_eq!(reads, "0");
    });
}

#[test]
fn a_run_ends_with_the_reason_only_if_every_worker_refuses_it() {
    let database = Postgres::common().database();
    let (url, workshop) = (database.url(), Workshop::new(SMALL));
    let unequipped = ToyHost { refusal: Some("PIN is not set"), ..ToyHost::new() };
    let broken = ToyHost::watched(|_| Err(droidlink_device::Error::Unavailable("no Java".into())));
    let _first = unequipped.join(&url, Shift::new("first", 1));
    let mut shared = workshop.share(&url, "org.example.toy");
    let refusal = workshop.crawl(&shared.repository, &mut shared.run).unwrap_err().to_string();
    assert!(refusal.contains("first/") && refusal.contains("PIN is not set"), "{refusal}");
    drop(shared);

    // The able worker holds back until the broken one has met a task.
    let witness = broken.clone();
    let able = ToyHost::watched(move |deed| {
        if deed.starts_with("https:") {
            eventually(|| witness.has_heard("no Java"));
        }
        Ok(())
    });
    let _others = [&broken, &able].map(|host| host.join(&url, Shift::new("other", 1)));
    assert_eq!(workshop.build_shared(&url), workshop.build_alone());
}

#[test]
fn a_worker_that_is_stopped_hands_its_task_back_at_no_cost() {
    let database = Postgres::common().database();
    let (url, workshop) = (database.url(), Workshop::new(SMALL));
    let (reached, once) = (Arc::new(Barrier::new(2)), Once::new());
    let is_there = reached.clone();
    let host = ToyHost::watched(move |_| {
        once.call_once(|| {
            is_there.wait();
        });
        thread::sleep(Duration::from_millis(100));
        Ok(())
    });
    thread::scope(|scope| {
        let leaving = host.join(&url, Shift::new("leaving", 1));
        let build = scope.spawn(|| workshop.build_shared(&url));
        reached.wait();
        drop(leaving);
        let left = "SELECT bool_and(read_ct = 0 AND vt <= now()) FROM pgmq.q_droidlink";
        eventually(|| !database.sql(left).is_empty());
        let is_free = database.sql(left);
        let _next = ToyHost::new().join(&url, Shift::new("next", 1));
        assert_eq!(build.join().unwrap(), workshop.build_alone());
        assert_eq!(is_free, "t");
    });
}
