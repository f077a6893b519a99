//! Killed at any moment, a run loses nothing and leaves nothing behind.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::Duration;

use droidlink_fixtures::Fixture;

use crate::user::{User, url};

/// A process and all that descend from it.
fn family(process: u32) -> Vec<u32> {
    let threads =
        std::fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let lists =
        threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok());
    let children: Vec<u32> = lists
        .flat_map(|list| list.split_whitespace().flat_map(str::parse).collect::<Vec<_>>())
        .collect();
    [process].into_iter().chain(children.into_iter().flat_map(family)).collect()
}

fn is_running(process: &u32) -> bool {
    std::fs::read_to_string(format!("/proc/{process}/stat"))
        .is_ok_and(|stat| !stat.contains(") Z "))
}

#[test]
fn a_build_killed_in_each_stage_resumes_and_gives_the_same_links() {
    let fixture = Fixture::named("shortcuts");
    let undisturbed = User::new();
    undisturbed.build(&fixture.apk(), &[]);

    let user = User::new();
    user.copy(&fixture.apk(), "app.apk");
    let build = ["build", "app.apk", "-j2"];
    let mut most_processes = 0;
    for (stage, millis) in
        [("Crawling", 300), ("Packaging", 50), ("Verifying", 200), ("Publishing", 5)]
    {
        let mut run =
            user.command(&build).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(run.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().starts_with(stage)), "it never came to {stage}");
        std::thread::sleep(Duration::from_millis(millis));
        let processes = family(run.id());
        most_processes = most_processes.max(processes.len());
        run.kill().unwrap();
        run.wait().unwrap();
        let ended = (0..600).any(|_| {
            std::thread::sleep(Duration::from_millis(50));
            !processes.iter().any(is_running)
        });
        assert!(ended, "a process outlived the kill during {stage}");
    }
    assert!(most_processes > 1, "no JVM was seen, so its end proves nothing");
    user.run(&build);
    assert!(
        user.expect_pages(&fixture).values().map(url).eq(undisturbed.links().values().map(url))
    );
}
