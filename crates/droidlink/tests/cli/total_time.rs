//! `--total-time`: what is left when it is over at once, and that the same command goes on.

use droidlink_fixtures::Fixture;

use crate::user::{User, text};

#[test]
fn a_run_without_time_loses_nothing_and_one_with_enough_ends_by_itself() {
    let (user, fixture) = (User::new(), Fixture::named("shortcuts"));
    user.copy(&fixture.apk(), "app.apk");
    let message = user.refusal(&["build", "app.apk", "--total-time", "0"]);
    assert!(message.contains("the time ran out before the app showed"), "{message}");

    user.run(&["crawl", "out", "--jobs", "1", "--total-time", "100000"]);
    user.write("droidlink.toml", "[crawl]\ntotal_time = 0");
    let cut = user.attempt(&["build", "out"]);
    let (summary, pages) = (text(&cut.stdout), fixture.pages().len());
    assert_eq!(cut.status.code(), Some(3), "{summary}");
    assert!(summary.contains(&format!("Waiting {pages} pages")), "{summary}");
    assert!(summary.contains("not verified in time"), "{summary}");

    // The flag wins over the file. The reference kind of start verifies what the other crawled.
    let whole = user.attempt(&[
        "build",
        "out",
        "--jobs",
        "1",
        "--total-time",
        "100000",
        "--reload-classes",
    ]);
    let progress = text(&whole.stderr);
    assert!(
        progress.contains(&format!("{pages} found, 0 verified, {pages} waiting")),
        "{progress}"
    );
    assert!(!progress.contains("Crawling") && !text(&whole.stdout).contains("Waiting"));
    user.expect_pages(&fixture);
}
