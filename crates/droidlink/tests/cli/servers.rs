//! An https app whose staging server is badly certified, slow and flaky.

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "../../../network/tests/network/server.rs"]
mod server;

use std::collections::HashSet;
use std::time::Duration;

use droidlink_fixtures::Fixture;

use self::server::{Identity, Server, answer};
use crate::user::{User, text};

fn news(request: &str, number: usize) -> Vec<u8> {
    match (request.split(' ').nth(1).unwrap(), number) {
        (_, 1) => answer("503", ""),
        (_, 3) => Vec::new(),
        ("/articles.json", _) => {
            answer("200", r#"[{"id": 1, "title": "Harbour reopens"}, {"id": 2, "title": "Snow"}]"#)
        }
        ("/articles/1.json", _) => {
            // Longer than the simulator waits between the parts of an answer.
            std::thread::sleep(Duration::from_millis(1500));
            answer("200", r#"{"title": "Harbour reopens", "body": "Ships are back."}"#)
        }
        _ => answer("200", r#"{"title": "Snow", "body": "It fell all night."}"#),
    }
}

#[test]
fn a_bad_server_is_named_and_a_poor_one_gives_every_page_for_few_requests() {
    let identity = Identity::new("127.0.0.1", true);
    let server = Server::secure(&identity, news);
    let mapping = format!("news.example=https://127.0.0.1:{}", server.port);
    let app = Fixture::named("news").file("assets/server.txt", "https://news.example").apk();
    let user = User::new();
    let names_the_certificate = |said: &str| {
        let words = ["news.example", "certificate is not trusted", "self-signed", "--ca-file"];
        assert!(words.iter().all(|it| said.contains(it)), "{said}");
    };

    user.copy(&app, "APP.APK");
    let opened = user.attempt(&["open", "APP.APK", "--quiet", "--map-host", &mapping]);
    names_the_certificate(&text(&opened.stderr));
    user.write("droidlink.toml", format!("[network]\nmap_hosts = ['{mapping}']"));
    names_the_certificate(&user.run(&["explore", "APP.APK", "-o", "untrusted", "-j1"]));
    user.run(&["publish", "untrusted"]);
    names_the_certificate(&user.read("untrusted/report/index.html"));
    assert_eq!(server.seen(), [""; 0]);

    user.write("staging.pem", identity.root.to_pem());
    let summary = user.build(&app, &["--ca-file", "staging.pem", "--record", "news.har"]);
    let links = user.links();
    assert_eq!(links.keys().collect::<Vec<_>>(), ["Harbour reopens", "Headlines", "Snow"]);
    assert!(links.values().all(|link| link["verified"] == true));
    assert!(summary.contains("answered when asked again"), "{summary}");
    let seen = server.seen();
    let distinct: HashSet<_> = seen.iter().collect();
    assert!(seen.len() == distinct.len() + 2 && seen.len() <= 3 * links.len(), "{seen:#?}");

    user.run(&["check", "out", "out/linked.apk", "-j1", "--replay", "news.har"]);
    assert_eq!(server.seen(), seen);
}

#[test]
fn wrong_files_are_refused_before_dir_is_made() {
    let user = User::new();
    user.write("notes.txt", "hello");
    for (flag, file, words) in [
        ("--ca-file", "notes.txt", "notes.txt is no file of certificates"),
        ("--replay", "notes.txt", "cannot replay notes.txt: it is no HAR"),
        ("--record", "absent/a.har", "cannot write absent/a.har"),
    ] {
        let message = user.refusal(&["build", "app.apk", "-o", "out", flag, file]);
        assert!(message.contains(words) && !user.path("out").exists(), "{message}");
    }
}
