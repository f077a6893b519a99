//! Repositories that an earlier release wrote. A sample is never changed: users have such files.

use droidlink_fixtures::{Fixture, apk};
use droidlink_test_postgres::Postgres;
use serde_json::Value;

use crate::user::{User, files, text, url};

const FINISHED: &str = include_str!("../samples/repository-1-finished.sql");
const INTERRUPTED: &str = include_str!("../samples/repository-1-interrupted.sql");
/// What that release's `links --json --all` printed of [`FINISHED`].
const LISTING: &str = include_str!("../samples/repository-1-links.jsonl");
pub const IN_POSTGRES: &str = include_str!("../samples/repository-postgres-2.sql");
const APP: &str = "shortcuts";

/// A user who has `app.apk`, and its sample repository in `out`.
fn user_with(dump: &str) -> User {
    let user = User::new();
    user.copy(&apk(APP), "app.apk");
    user.write("out/.droidlink", "");
    user.sql(&dump.replace("APP_DIGEST", &droidlink_apk::digest_of_file(&apk(APP)).unwrap()));
    user
}

/// A user whose twelve links are verified, which takes no JVM.
pub fn user_with_links() -> User {
    user_with(FINISHED)
}

/// Like [`user_with_links`], but `app.apk` is a later build, so it must be crawled and verified anew.
pub fn user_with_a_new_build() -> User {
    user_with(&FINISHED.replace("APP_DIGEST", &"0".repeat(64)))
}

fn released_links() -> impl Iterator<Item = Value> {
    LISTING.lines().map(|line| serde_json::from_str(line).unwrap())
}

/// Fails unless `out` has the released links, alike in each of `fields`.
pub fn assert_released_links(user: &User, fields: &[&str]) {
    let links = user.links();
    assert_eq!(links.len(), released_links().count());
    for released in released_links() {
        let link = &links[released["title"].as_str().unwrap()];
        for field in fields {
            assert_eq!(link[field], released[field], "the {field} of {}", released["title"]);
        }
    }
}

#[test]
fn a_finished_repository_is_listed_searched_and_published() {
    let user = user_with_links();
    let fields = ["url", "activity", "abstract", "text", "steps", "verified", "status", "on"];
    assert_released_links(&user, &fields);
    assert_eq!(user.json(&["graph", "out"])["transitions"].as_array().unwrap().len(), 8);

    user.run(&["publish", "out"]);
    let feed = user.read("out/site/links.csv");
    for link in released_links() {
        let folder = url(&link).replace("https://example.com/news", "out/site");
        assert!(feed.contains(url(&link)));
        assert!(
            user.read(&format!("{folder}index.html")).contains(link["title"].as_str().unwrap())
        );
        assert!(
            ["link.bin", "screenshot.png"].iter().all(|it| user.path(&folder).join(it).exists())
        );
    }
    assert!(user.read("out/report/index.html").contains("DetailActivity"));

    let repository = droidlink_repository::Repository::open(user.path("out/droidlink.db")).unwrap();
    let found = repository.search("weave", 0, 10).unwrap().links;
    assert!(found.iter().map(|link| &link.entry.title).eq(["Notes on an engine"]));
}

#[test]
fn a_finished_repository_keeps_its_urls_and_needs_no_new_crawl() {
    let user = user_with_links();
    let built = user.attempt(&["build", "out", "--unsigned", "-j1"]);
    let log = text(&built.stderr);
    assert!(built.status.success() && !log.contains("Crawling"), "{log}");
    assert_released_links(&user, &["url", "verified"]);
}

#[test]
fn an_interrupted_crawl_goes_on_from_its_frontier() {
    let user = user_with(INTERRUPTED);
    assert_eq!(user.sql("SELECT count(*), sum(queued) FROM pages"), "7|3");
    let built = user.attempt(&["build", "app.apk", "--unsigned", "-j1"]);
    let log = text(&built.stderr);
    assert!(built.status.success() && !log.contains("Launching"), "it began anew:\n{log}");
    user.expect_pages(&Fixture::named(APP));
}

#[test]
fn a_repository_in_postgresql_is_searched_and_copied_whole() {
    let (user, database) = (User::new(), Postgres::common().database());
    database.sql(&format!("SET ROLE tester;\n{IN_POSTGRES}"));
    user.run(&["copy", &database.url(), "out"]);
    assert_released_links(&user, &["url", "activity", "abstract", "text", "steps", "status", "on"]);

    let address = database.url().parse().unwrap();
    let shared =
        droidlink_repository::SharedRepository::connect(&address, Default::default()).unwrap();
    let app = shared.app("org.droidlink.fixtures.shortcuts").unwrap().unwrap();
    let found = app.search("weave", 0, 10).unwrap().links;
    assert!(found.iter().map(|link| &link.entry.title).eq(["Notes on an engine"]));
}

#[test]
fn a_repository_from_a_later_release_is_refused_and_left_alone() {
    let user = user_with_links();
    user.sql("INSERT INTO droidlink_format VALUES (1000)");
    let before = files(&user.path("out"));
    for command in [&["links", "out"][..], &["publish", "out"], &["build", "app.apk"]] {
        let message = user.refusal(command);
        assert!(message.contains("format 1000") && message.contains("upgrade"), "{message}");
    }
    assert!(before == files(&user.path("out")));
}
