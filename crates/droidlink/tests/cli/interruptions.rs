//! Killed or interrupted at any moment, a run loses nothing and leaves nothing behind.
//!
//! `crates/crawl/tests` kills many more crawls, of apps that need no JVM.

use std::io::{BufRead, BufReader, Lines};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStderr, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use droidlink_fixtures::Fixture;
use droidlink_fixtures::processes::{descendants, name_if_alive};
use fastrand::Rng;

use crate::samples::{assert_released_links, user_with_a_new_build, user_with_links};
use crate::user::{User, files, url};

#[derive(Clone, Copy, Debug)]
enum Blow {
    /// To DroidLink alone, as from the kernel when memory runs out.
    Kill,
    /// To its whole process group, as from a terminal.
    CtrlC,
}

/// A command under way.
struct Run {
    process: Child,
    log: Lines<BufReader<ChildStderr>>,
}

impl Run {
    fn start(user: &User, arguments: &[&str]) -> Self {
        // Tests that a shell runs in the background would pass on a SIGINT that is ignored.
        let mut command = user.command_through(&["env", "--default-signal=INT"], arguments);
        std::fs::create_dir_all(user.path("tmp")).unwrap();
        command.env("TMPDIR", user.path("tmp")).process_group(0);
        let mut process = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        Self { log: BufReader::new(process.stderr.take().unwrap()).lines(), process }
    }

    fn reach(&mut self, stage: &str) {
        assert!(self.log.any(|line| line.unwrap().starts_with(stage)), "it never came to {stage}");
    }

    fn finish(mut self) {
        let log: Vec<String> = self.log.map(Result::unwrap).collect();
        assert!(self.process.wait().unwrap().success(), "{log:#?}");
    }

    /// Ends it, and waits until all that it started is gone. Returns how many JVMs that was.
    fn suffer(mut self, blow: Blow) -> usize {
        let started = descendants(self.process.id());
        let jvms =
            started.iter().flat_map(|&it| name_if_alive(it)).filter(|it| it == "java").count();
        match blow {
            Blow::Kill => self.process.kill().unwrap(),
            Blow::CtrlC => {
                let signal = format!("kill -INT -{}", self.process.id());
                assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
            }
        }
        self.process.wait().unwrap();
        let deadline = Instant::now() + Duration::from_secs(30);
        while let Some(name) = started.iter().find_map(|&it| name_if_alive(it)) {
            assert!(Instant::now() < deadline, "{name} outlived {blow:?}");
            sleep(Duration::from_millis(50));
        }
        jvms
    }
}

fn assert_repository_is_whole(user: &User) {
    assert_eq!(user.sql("PRAGMA integrity_check"), "ok");
}

#[test]
fn a_build_ended_in_each_stage_resumes_and_gives_the_same_links() {
    let fixture = Fixture::named("shortcuts");
    let undisturbed = User::new();
    undisturbed.build(&fixture.apk(), &["--unsigned"]);

    let (user, mut random) = (User::new(), Rng::with_seed(1));
    user.copy(&fixture.apk(), "app.apk");
    let build = ["build", "app.apk", "-j1"];
    let mut jvms = 0;
    for (stage, within_millis, blow) in [
        ("Launching", 300, Blow::Kill),
        ("Crawling", 300, Blow::CtrlC),
        ("Packaging", 200, Blow::Kill),
        ("Verifying", 200, Blow::CtrlC),
        ("Publishing", 10, Blow::Kill),
    ] {
        let mut run = Run::start(&user, &build);
        run.reach(stage);
        sleep(Duration::from_millis(random.u64(..within_millis)));
        jvms += run.suffer(blow);
        assert_repository_is_whole(&user);
    }
    assert!(jvms > 0, "no JVM was seen, so its end proves nothing");
    Run::start(&user, &build).finish();
    assert!(
        user.expect_pages(&fixture).values().map(url).eq(undisturbed.links().values().map(url))
    );
}

#[test]
fn a_rebuild_that_is_killed_keeps_the_last_outputs_and_the_next_run_clears_up() {
    let user = user_with_a_new_build();
    user.run(&["publish", "out"]);
    user.write("out/linked.apk", "the last good build");
    let site = files(&user.path("out/site"));

    let build = ["build", "app.apk", "--unsigned", "-j1"];
    let mut run = Run::start(&user, &build);
    run.reach("Verifying");
    run.suffer(Blow::Kill);
    assert_eq!(user.read("out/linked.apk"), "the last good build");
    assert!(site == files(&user.path("out/site")));
    assert_released_links(&user, &["url", "verified"]);
    let leftovers = || std::fs::read_dir(user.path("tmp")).unwrap().count();
    assert!(leftovers() > 0, "nothing was left, so there is nothing to clear");

    Run::start(&user, &build).finish();
    assert_released_links(&user, &["url", "verified"]);
    assert!(std::fs::read(user.path("out/linked.apk")).unwrap().starts_with(b"PK"));
    assert_eq!(leftovers(), 0);
}

#[test]
fn a_site_is_the_old_or_the_new_one_whenever_publishing_ends() {
    let (user, mut random) = (user_with_links(), Rng::with_seed(2));
    // Another base URL changes nearly every file.
    let commands = ["https://example.org", "https://example.com/news"]
        .map(|base_url| ["publish", "out", "--base-url", base_url]);
    let site = || files(&user.path("out/site"));
    let mut whole_run = Duration::MAX;
    let sites = commands.map(|command| {
        let began = Instant::now();
        user.run(&command);
        whole_run = whole_run.min(began.elapsed());
        site()
    });

    let (mut live, mut cut_short) = (1, 0);
    for moment in 0..40 {
        let run = Run::start(&user, &commands[1 - live]);
        sleep(whole_run.mul_f64(1.2 * random.f64()));
        run.suffer([Blow::Kill, Blow::CtrlC][moment % 2]);
        let now = site();
        cut_short += usize::from(now == sites[live]);
        live = sites.iter().position(|it| *it == now).expect("the site is part old and part new");
        assert!(user.read("out/report/index.html").trim_end().ends_with("</html>"));
        assert_repository_is_whole(&user);
    }
    assert!(cut_short > 0, "every run had ended before its blow");
    user.run(&commands[1]);
    assert!(site() == sites[1]);
    assert_released_links(&user, &["url", "steps", "verified"]);
}
