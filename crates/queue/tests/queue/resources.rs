//! What workers share beside tasks: builds, turns at hosts, and the database.

use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::{Arc, Barrier, Once};
use std::time::Duration;
use std::{fs, thread};

use droidlink_queue::{BuildSource, Error, Queue, SharedTurns, Shift};
use droidlink_test_postgres::Postgres;

use crate::eventually;
use crate::toys::{SHORT_LEASE, Shared, Toy, ToyHost, Workshop, connect};

const TOY: Toy = Toy::Catalogue { sections: 1, items: 1 };

/// Gives the same APKs for every build.
struct Splits(Vec<PathBuf>);

impl BuildSource for Splits {
    fn apks(&self, _: &str) -> Option<Vec<PathBuf>> {
        Some(self.0.clone())
    }
}

#[test]
fn a_build_arrives_whole_or_not_at_all() {
    let (database, folder) = (Postgres::common().database(), tempfile::tempdir().unwrap());
    let contents = [(0..2_500_000_u32).map(|n| (n % 251) as u8).collect(), b"split".to_vec()];
    let apks = ["base", "split"].map(|name| folder.path().join(name));
    apks.iter().zip(&contents).for_each(|(path, content)| fs::write(path, content).unwrap());
    let mut shared = Shared::start(&database.url(), "org.big", Arc::new(Splits(apks.into())), None);
    let host = ToyHost { refusal: Some("only looking"), ..ToyHost::new() };
    let _crew = host.join(&database.url(), Shift::new("reader", 1));
    Workshop::new(TOY).crawl(&shared.repository, &mut shared.run).unwrap_err();

    let builds = host.builds.lock().clone().unwrap();
    let digest = database.sql("SELECT build FROM builds");
    assert!(matches!(builds.fetch("other"), Err(Error::NoBuild(_))));
    database.sql("UPDATE build_pieces SET piece = -1 WHERE piece = 2");
    assert!(matches!(builds.fetch(&digest), Err(Error::DamagedBuild(_))));
    database.sql("UPDATE build_pieces SET piece = 2 WHERE piece = -1");
    let build = builds.fetch(&digest).unwrap();
    assert!(["0.apk", "1.apk"].map(|name| fs::read(build.path().join(name)).unwrap()) == contents);
}

#[test]
fn what_a_killed_command_left_goes_when_it_is_run_again_or_after_an_hour() {
    let database = Postgres::common().database();
    let (url, workshop) = (database.url(), Workshop::new(TOY));
    let mut shared = workshop.share(&url, "org.alive");
    database.sql(
        "INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES
             (101, 'org.resumed', '', '', TRUE, now()),
             (102, 'org.abandoned', '', '', TRUE, now() - interval '61 minutes'),
             (103, 'org.cut.off', '', '', TRUE, now() - interval '5 minutes');
         INSERT INTO build_pieces SELECT run, '', 0, 0, '' FROM runs WHERE run > 100;
         INSERT INTO answers SELECT run, 0, '' FROM runs WHERE run > 100;
         SELECT pgmq.send('droidlink', jsonb_build_object('run', run)) FROM runs WHERE run > 100",
    );
    let _resumed = workshop.share(&url, "org.resumed");
    for left in
        ["run FROM build_pieces", "run FROM answers", "message->'run' FROM pgmq.q_droidlink"]
    {
        assert_eq!(database.sql(&format!("SELECT {left}")), "103", "{left}");
    }

    thread::scope(|scope| {
        let crawl = scope.spawn(|| workshop.crawl(&shared.repository, &mut shared.run));
        eventually(|| database.sql("SELECT COUNT(*) FROM builds") == "1");
        database.sql("DELETE FROM runs WHERE package = 'org.alive'");
        let ending = crawl.join().unwrap().unwrap_err().to_string();
        assert!(ending.contains("goes on where it stopped"), "{ending}");
    });
}

#[test]
fn workers_share_each_hosts_turns_and_keep_to_their_part_without_the_database() {
    const HOUR: Duration = Duration::from_secs(3600);
    let database = Postgres::common().database();
    let open = || SharedTurns::new(&Queue::open(&connect(&database.url(), 1)).unwrap());
    let (one, other) = (open(), open());
    let hours =
        |turns: &SharedTurns, host| turns.reserve(host, HOUR).div_duration_f64(HOUR).round();
    database
        .sql("INSERT INTO workers SELECT n, '', 1, NULL, 'infinity' FROM generate_series(1, 3) n");
    assert_eq!([&one, &other, &other, &one].map(|it| hours(it, "a.example")), [0., 1., 2., 3.]);
    assert_eq!(hours(&other, "b.example"), 0.);

    database.sql("DROP TABLE turns");
    assert_eq!([&one, &one, &one].map(|it| hours(it, "c.example")), [0., 3., 6.]);
}

#[test]
fn a_databases_own_pgmq_serves_from_version_1_5_on() {
    let database = Postgres::common().database();
    let (url, workshop) = (database.url(), Workshop::new(TOY));
    Queue::open(&connect(&url, 1)).unwrap();
    database.sql(
        "DROP FUNCTION pgmq.set_vt(text, bigint[], integer),
             pgmq.set_vt(text, bigint[], timestamptz), pgmq.set_vt(text, bigint, timestamptz)",
    );
    // The first task lasts until its lease has been renewed.
    let (first, lease) = (Once::new(), || database.sql("SELECT MAX(vt) FROM pgmq.q_droidlink"));
    let (started, is_renewed) = (Arc::new(Barrier::new(2)), Arc::new(Barrier::new(2)));
    let barriers = [started.clone(), is_renewed.clone()];
    let host = ToyHost::watched(move |_| {
        first.call_once(|| barriers.iter().for_each(|barrier| _ = barrier.wait()));
        Ok(())
    });
    let _crew = host.join(&url, Shift { lease: SHORT_LEASE, ..Shift::new("patient", 1) });
    thread::scope(|scope| {
        let build = scope.spawn(|| workshop.build_shared(&url));
        started.wait();
        let taken = lease();
        let renewal =
            std::panic::catch_unwind(AssertUnwindSafe(|| eventually(|| lease() != taken)));
        is_renewed.wait();
        assert_eq!(build.join().unwrap(), workshop.build_alone());
        renewal.unwrap();
    });

    database.sql("DROP FUNCTION pgmq.read(text, integer, integer, jsonb)");
    assert!(matches!(Queue::open(&connect(&url, 1)), Err(Error::OldPgmq(_))));
}

#[test]
fn tasks_travel_through_a_pooler_in_session_mode() {
    let database = Postgres::common().database();
    let (pooler, workshop) = (database.behind_pooler("pool_mode = session"), Workshop::new(TOY));
    let _crew = ToyHost::new().join(&pooler.url(), Shift::new("pooled", 1));
    assert_eq!(workshop.build_shared(&pooler.url()), workshop.build_alone());
}
