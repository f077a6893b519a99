//! What each lookup costs in PostgreSQL at 10,000 links, and at a million.
//!
//! `cargo bench -p droidlink-repository -- [LINKS]`

use std::time::{Duration, Instant};

use droidlink_model::LinkId;
use droidlink_repository::{Connecting, Repository, SharedRepository};
use droidlink_test_postgres::{Database, Postgres};

const FEW: u32 = 10_000;
const ACTIVITY: &str = "org.example.Item";
/// Half of the links are one app's. The others belong to apps of this size.
const LINKS_PER_SMALL_APP: u32 = 100;

/// A lookup in the large app, or in all, near the link with this number.
type Lookup = fn(&SharedRepository, &Repository, u32) -> usize;

const LOOKUPS: [(&str, u32, Lookup); 7] = [
    ("A link by its id", 200, |_, app, n| app.link(&id(n)).unwrap().iter().count()),
    ("50 links after an id", 200, |_, app, n| app.verified_after(Some(&id(n)), 50).unwrap().len()),
    ("50 apps", 200, |all, _, _| all.published_after("", 50).unwrap().len()),
    ("A rare word, in one app", 200, |_, app, n| {
        app.search(&format!("item n{n}x"), 0, 20).unwrap().links.len()
    }),
    ("A rare word, in all", 200, |all, _, n| {
        all.search(&format!("n{n}x"), 0, 20).unwrap().links.len()
    }),
    ("A word on every page, in all", 5, |all, _, _| all.search("item", 0, 20).unwrap().links.len()),
    ("Counting the large app's links", 3, |_, app, _| app.verified_counts().unwrap().len()),
];

fn main() {
    let many = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(1_000_000);
    let server = Postgres::start_with("fsync = off\nmaintenance_work_mem = 256MB");
    let sizes = [FEW, many].map(|links| (links, fill(&server, links)));
    println!("| Lookup | Blocks at {FEW} | At {many} | Median at {FEW} | At {many} |");
    println!("|---|--:|--:|--:|--:|");
    for (name, times, lookup) in LOOKUPS {
        let [few, many] = sizes.each_ref().map(|(links, it)| measure(it, *links, times, lookup));
        println!(
            "| {name} | {} | {} | {:.1?} | {:.1?} |",
            few.blocks, many.blocks, few.median, many.median
        );
    }
}

fn id(number: u32) -> LinkId {
    format!("{ACTIVITY}/{number:016x}").parse().unwrap()
}

fn connect(database: &Database) -> SharedRepository {
    SharedRepository::connect(&database.url().parse().unwrap(), Connecting::default()).unwrap()
}

/// Writes rows as a commit would, but in bulk, and builds the indexes afterwards.
fn fill(server: &Postgres, links: u32) -> Database<'_> {
    let database = server.database();
    connect(&database);
    let plain = "FROM pg_indexes WHERE tablename LIKE 'link%' AND indexdef NOT LIKE '%UNIQUE%'";
    let create = database.sql(&format!("SELECT indexdef || ';' {plain}"));
    let drop = database.sql(&format!("SELECT 'DROP INDEX ' || indexname || ';' {plain}"));
    let (half, small) = (links / 2, LINKS_PER_SMALL_APP);
    database.sql(&format!(
        r#"{drop}
        INSERT INTO apps (package, body)
        SELECT 'app' || n, '{{}}' FROM generate_series(0, {half} / {small}) AS n;
        INSERT INTO links (app, id, activity, parent, verified, place, changed_at, body)
        SELECT CASE WHEN n < {half} THEN 1 ELSE 2 + (n - {half}) / {small} END, id, '{ACTIVITY}',
            CASE WHEN n > 0 THEN '{ACTIVITY}/' || lpad(to_hex(n / 20), 16, '0') END, TRUE, n, 0,
            format('{{"id":"%s","page":%s,"entry":{{"title":"Item n%sx"}},"steps":[],"found_by":[],'
                || '"status":{{"status":"verified","on":"simulator"}},"changed_at":0}}', id, n, n)
        FROM generate_series(0, {links} - 1) AS n,
            concat('{ACTIVITY}/', lpad(to_hex(n), 16, '0')) AS id;
        INSERT INTO link_terms
        SELECT serial, place, format('@%s item:1A ^item:1 n%2$sx:1A ^n%2$sx:1', app, place)::tsvector
        FROM links;
        {create}"#
    ));
    database.sql("VACUUM ANALYZE");
    database
}

struct Cost {
    /// Of 8 kB, for each lookup, from the cache or the disk.
    blocks: u64,

    median: Duration,
}

fn measure(database: &Database, links: u32, times: u32, lookup: Lookup) -> Cost {
    let before = blocks_read(database);
    let shared = connect(database);
    let app = shared.app("app0").unwrap().unwrap();
    let time = |round| {
        let began = Instant::now();
        let found = lookup(&shared, &app, round * (links / 2 / times));
        assert!(found > 0, "a lookup found nothing");
        began.elapsed()
    };
    let mut durations: Vec<Duration> = (0..times).map(time).collect();
    durations.sort();
    drop((app, shared));
    let after = blocks_read(database);
    Cost { blocks: (after - before).div_ceil(times.into()), median: durations[durations.len() / 2] }
}

/// So far. A connection reports its own as it closes.
fn blocks_read(database: &Database) -> u64 {
    while database.sql("SELECT COUNT(*) FROM pg_stat_activity WHERE usename = 'tester'") != "0" {
        std::thread::sleep(Duration::from_millis(20));
    }
    let sum = database.sql(
        "SELECT SUM(heap_blks_read + heap_blks_hit + idx_blks_read + idx_blks_hit)
         FROM pg_statio_user_tables WHERE relname IN ('apps', 'links', 'link_terms')",
    );
    sum.parse().unwrap()
}
