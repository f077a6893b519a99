//! A PostgreSQL repository, and workers that share nothing else with `build`.

use std::io::{BufRead, BufReader, Lines};
use std::process::{Child, ChildStderr, Command, Stdio};
use std::time::Duration;

use droidlink_fixtures::Fixture;
use droidlink_test_postgres::{Database, PASSWORD, Postgres};

use crate::user::{User, files, text};

/// A command that goes on in the background, until it is dropped.
struct Background {
    child: Child,
    log: Lines<BufReader<ChildStderr>>,
}

impl Background {
    fn start(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        Self { log: BufReader::new(child.stderr.take().unwrap()).lines(), child }
    }

    #[track_caller]
    fn await_line(&mut self, words: &str) {
        let mut seen = String::new();
        for line in self.log.by_ref().map(Result::unwrap) {
            assert!(!line.contains(PASSWORD), "{line}");
            if line.contains(words) {
                return;
            }
            seen += &(line + "\n");
        }
        panic!("it ended without saying \"{words}\":\n{seen}");
    }

    #[track_caller]
    fn succeed(mut self) {
        let log = self.log.by_ref().map(Result::unwrap).collect::<Vec<_>>().join("\n");
        assert!(self.child.wait().unwrap().success() && !log.contains(PASSWORD), "{log}");
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn worker(machine: &User, url: &str) -> Background {
    let mut command = machine.command(&["worker", "--jobs", "1", "--lease", "5"]);
    Background::start(command.env("DROIDLINK_REPOSITORY", url))
}

#[track_caller]
fn await_truth(database: &Database, question: &str) {
    let is_true = (0..1500).any(|_| {
        std::thread::sleep(Duration::from_millis(200));
        database.sql(question) == "t"
    });
    assert!(is_true, "never: {question}");
}

#[test]
fn two_workers_give_the_links_of_one_sqlite_run_through_a_kill_and_a_restart() {
    let fixture = Fixture::named("shortcuts");
    let alone = User::new();
    alone.build(&fixture.apk(), &[]);
    let expected = alone.run(&["links", "out", "--json", "--all"]);

    let server = Postgres::start();
    let database = server.database();
    let (url, user, elsewhere) = (database.url(), User::new(), User::new());
    user.copy(&fixture.apk(), "app.apk");
    let arguments = ["build", "app.apk", "--jobs", "0", "--repository", &url];
    // The first is killed with a task out, and the second takes its place.
    Background::start(&mut user.command(&arguments)).await_line("waiting for a worker");
    let mut build = Background::start(&mut user.command(&arguments));
    build.await_line("waiting for a worker");
    assert!(
        user.refusal(&["build", "app.apk", "-o", "other", "--repository", &url]).contains("wait")
    );

    let doomed = worker(&elsewhere, &url);
    await_truth(
        &database,
        "SELECT EXISTS (SELECT FROM pages) AND bool_or(vt > now()) FROM pgmq.q_droidlink",
    );
    drop(doomed);
    let mut workers = [worker(&elsewhere, &url), worker(&elsewhere, &url)];
    workers[0].await_line("Working on");
    server.crash();
    build.await_line("waiting for it");
    server.resume();
    build.succeed();
    assert_eq!(user.run(&["links", "out", "--json", "--all", "--repository", &url]), expected);
    assert_eq!(database.sql("SELECT COUNT(*) FROM build_pieces"), "0");
    for worker in workers {
        Command::new("kill").arg(worker.child.id().to_string()).status().unwrap();
        worker.succeed();
    }
    assert_eq!(files(&elsewhere.path("")).len(), 0);

    // Every command takes the repository, and DIR keeps no password.
    assert!(user.refusal(&["links", "out"]).contains("keeps its links in postgres://tester@"));
    assert_eq!(elsewhere.run(&["links", "--json", "--all", "--repository", &url]), expected);
    let graph = user.json(&["graph", "out", "--repository", &url]);
    assert_eq!(graph, alone.json(&["graph", "out"]));
    assert!(user.run(&["publish", "out", "--repository", &url]).contains(" 0 files written"));
    assert!(!files(&user.path("out")).values().any(|content| text(content).contains(PASSWORD)));

    // There and back again.
    let other = server.database().url();
    let moving = alone.refusal(&["build", "out", "--repository", &other]);
    assert!(moving.contains("droidlink copy"), "{moving}");
    assert!(alone.run(&["copy", "out", &other]).contains("12 links"));
    assert!(alone.refusal(&["copy", &other, &url]).contains("--replace"));
    alone.run(&["copy", &other, &url, "--replace"]);
    user.run(&["copy", &url, "out"]);
    assert_eq!(user.run(&["links", "out", "--json", "--all"]), expected);

    let links = ["links", "--json", "--all", "--repository", &other];
    let package = database.sql("SELECT package FROM apps");
    let remove = ["remove", &package, "--repository", &other, "--yes"];
    let refusal = user.refusal(&remove[..4]);
    assert!(refusal.contains("has 12 links") && refusal.contains("--yes"), "{refusal}");
    assert_eq!(user.run(&links), expected);
    assert!(user.run(&remove).starts_with(&format!("Removed {package}: 12 links, 0 templates, ")));
    assert!(
        user.refusal(&links).contains("no app yet") && user.refusal(&remove).contains("no app")
    );
}

#[test]
fn the_repository_learns_no_secret_and_a_worker_says_what_it_lacks() {
    let database = Postgres::common().database();
    let (url, mut user) = (database.url(), User::new());
    user.copy(&Fixture::named("minimal").apk(), "app.apk");
    user.write("droidlink.toml", "[login]\nsteps = [{ field = 'pin', env = 'APP_PIN' }]");
    user.environment.push(("APP_PIN", "open sesame"));
    let arguments =
        ["build", "app.apk", "-j0", "--allow-host", "127.0.0.1:9", "--repository", &url];
    let mut build = Background::start(&mut user.command(&arguments));
    build.await_line("waiting for a worker");
    let stored = database.dump();
    assert!(stored.contains("APP_PIN") && !stored.contains("open sesame"));

    let strict = ["worker", "-j1", "--allow-host", "localhost", "--repository", &url];
    Background::start(&mut user.command(&strict)).await_line("not in this worker's --allow-host");
    let elsewhere = User::new();
    worker(&elsewhere, &url).await_line("needs the environment variable APP_PIN");
    build.await_line("a worker cannot run the app");
}

#[test]
fn mistakes_are_refused_without_showing_the_password() {
    let user = User::new();
    user.copy(&Fixture::named("minimal").apk(), "app.apk");
    let url = Postgres::common().database().url();
    let (wrong, flag) = (url.replace("tester", "nobody"), format!("--repo={url}"));
    for (arguments, words) in [
        (&["build", "app.apk", "--jobs", "0"][..], "PostgreSQL"),
        (&["open", "app.apk", "--jobs", "0"], "at least 1"),
        (&["worker"], "--repository"),
        (&["worker", &url], "unexpected argument"),
        (&["worker", &flag], "unexpected argument"),
        (&["worker", "--jobs", &url], "invalid value"),
        (&["worker", "--repository", &wrong], "authentication failed"),
        (&["build", "app.apk", "--repository", &url.replace("postgres:", "mysql:")], "postgres://"),
        (&["build", "app.apk", "-o", &url], "after --repository"),
        (&["links", &url], "after --repository"),
        (&["links"], "name the DIR"),
        (&["links", "--repository", &url], "no app yet"),
        (&["serve", "--repository", &url, "--app", "org.none"], "no app org.none"),
        (&["copy", &url, "out"], "no app yet"),
        (&["remove", "org.none"], "--repository"),
        (&["remove", &url, "--repository", &url], "after --repository"),
    ] {
        let output = user.attempt(arguments);
        let message = text(&output.stderr);
        assert!(!output.status.success() && message.contains(words), "{arguments:?}: {message}");
        assert!(!message.contains(PASSWORD), "{message}");
    }
    assert!(!user.path("out").exists());
    let help = user.command(&["worker", "--help"]).env("DROIDLINK_REPOSITORY", &url).output();
    assert!(!text(&help.unwrap().stdout).contains(PASSWORD));
}
