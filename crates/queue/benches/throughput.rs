//! How many pages a second the queue carries to 32 workers whose devices cost nothing. Linux only.
//!
//! `cargo bench -p droidlink-queue -- [PAGES]`

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/queue/toys.rs"]
mod toys;

use std::sync::Arc;
use std::thread;
use std::time::Instant;

use droidlink_queue::Shift;
use droidlink_test_postgres::{Database, Postgres, own_cpu_seconds};
use toys::{Toy, ToyHost, Workshop};

const WORKERS: usize = 32;
const ITEMS_PER_SECTION: usize = 49;
const APPS_AT_ONCE: usize = 4;
/// What a thousand other apps would have in the queue.
const BACKLOG: usize = 8000;

fn main() {
    let pages = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(2000_usize);
    let catalogue = |pages: usize| {
        let sections = pages.div_ceil(ITEMS_PER_SECTION + 1);
        Workshop::new(Toy::Catalogue { sections, items: ITEMS_PER_SECTION })
    };
    // As Debian installs it, but for the connections that so many commands at once take.
    let server = Postgres::start_with("max_connections = 200");
    let database = server.database();
    let (url, meter) = (database.url(), Meter { server: &server, database: &database });
    let join = |_| ToyHost::new().join(&url, Shift::new("bench", 1));
    let _crews: Vec<_> = (0..WORKERS).map(join).collect();

    println!("| Work | Pages | Tasks | Seconds | Pages/s | Tasks/s | Server CPU | Other CPU |");
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let workshop = catalogue(pages);
    let (repository, mut threads) = workshop.alone(WORKERS);
    let mut expected = Vec::new();
    meter.report("SQLite and threads", || {
        expected = workshop.build(&repository, &mut threads);
        expected.len()
    });
    meter.report("One app", || {
        assert!(workshop.build_shared(&url) == expected, "the links differ");
        expected.len()
    });

    let build = |workshop: Arc<Workshop>, package: &str| {
        let mut shared = workshop.share(&url, package);
        workshop.build(&shared.repository, &mut shared.run).len()
    };
    meter.report(&format!("{APPS_AT_ONCE} apps at once"), || {
        thread::scope(|scope| {
            let start = |app| {
                let workshop = catalogue(pages / APPS_AT_ONCE);
                scope.spawn(move || build(workshop, &format!("org.example.app{app}")))
            };
            let builds: Vec<_> = (0..APPS_AT_ONCE).map(start).collect();
            builds.into_iter().map(|build| build.join().unwrap()).sum()
        })
    });

    database.sql(&format!(
        "INSERT INTO runs VALUES (DEFAULT, 'org.example.others', '', '', FALSE, 'infinity');
         SELECT COUNT(pgmq.send) FROM runs, generate_series(1, {BACKLOG}) AS ticket,
             pgmq.send('droidlink', jsonb_build_object('run', run, 'ticket', ticket)) AS pgmq (send)
         WHERE package = 'org.example.others';
         ANALYZE pgmq.q_droidlink"
    ));
    meter.report(&format!("One app behind {BACKLOG} tasks"), || {
        build(catalogue(pages / 10), "org.example.last")
    });
}

struct Meter<'a> {
    server: &'a Postgres,
    database: &'a Database<'a>,
}

impl Meter<'_> {
    /// `work` crawls, shortens and verifies, and returns the number of pages.
    fn report(&self, name: &str, work: impl FnOnce() -> usize) {
        let sent = "SELECT COALESCE(pg_sequence_last_value('pgmq.q_droidlink_msg_id_seq'), 0)";
        let read = || {
            [self.database.sql(sent).parse().unwrap(), self.server.cpu_seconds(), own_cpu_seconds()]
        };
        let (before, began) = (read(), Instant::now());
        let (pages, seconds) = (work() as f64, began.elapsed().as_secs_f64());
        let after = read();
        let [tasks, server, other] = [0, 1, 2].map(|figure| after[figure] - before[figure]);
        println!(
            "| {name} | {pages} | {tasks} | {seconds:.1} | {:.0} | {:.0} | {server:.1} s | {other:.1} s |",
            pages / seconds,
            tasks / seconds,
        );
    }
}
