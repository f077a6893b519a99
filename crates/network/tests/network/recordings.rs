//! `--record` and `--replay`.

use std::sync::Arc;

use droidlink_network::{Recording, Settings, Trouble};
use serde_json::Value;

use crate::server::{Server, answer};
use crate::{Phone, is_closed_on_other_protocol, mapped_to, settings};

/// As a browser writes it.
const FOREIGN: &str = include_str!("../samples/browser.har");

fn shop() -> Server {
    Server::plain(|request: &str, _| match request.split([' ', '?']).nth(1).unwrap() {
        "/login" => answer(
            "200\nSet-Cookie: sid=cookie-1234567890; Path=/",
            format!(
                r#"{{"result":"bearer-of-{}","refresh_token":"refreshing","n":1.50}}"#,
                if request.contains("ann") { "first" } else { "second" }
            ),
        ),
        "/me" => answer("200", if request.contains("of-first") { "one" } else { "two" }),
        "/list" => answer("200", if request.contains("=p2") { "page 2" } else { "latest" }),
        "/a.png" => answer("200", b"\x89PNG\0\xff"),
        _ => answer("200", "<meta name=\"csrf-token\" content=\"markup-12345\">The secret: butter"),
    })
}

/// What an app sees that signs in twice and looks around.
fn visit(phone: &Phone, password: &str) -> Vec<Vec<u8>> {
    let mut seen = Vec::new();
    for user in ["ann", "bob"] {
        let login =
            phone.send("POST /login", &format!("user={user}&word={password}&pwd=abc")).unwrap();
        let token = &serde_json::from_slice::<Value>(&login.body).unwrap()["result"];
        let me =
            format!("GET /me\nAuthorization: Bearer {}\nCookie: a=crumbs", token.as_str().unwrap());
        seen.push(phone.send(&me, "").unwrap().body);
    }
    for path in ["/list?apiKey=key-in-query", "/list?apiKey=key-in-query&pageToken=p2", "/a.png"] {
        seen.push(phone.send(&format!("GET {path}\nX-Api-Key: key-in-header"), "").unwrap().body);
    }
    let search = r#"{"q":"oak","client":{"secret":"key-in-body","otp":987654}}"#;
    assert!(phone.send("POST /key-in-header/search", search).unwrap().text().ends_with("butter"));
    seen
}

#[test]
fn a_recording_has_no_secret_and_yet_replays_without_a_server() {
    let (folder, server) = (tempfile::tempdir().unwrap(), shop());
    let file = folder.path().join("shop.har");
    let secrets = vec!["open sesame!".to_owned(), "test".to_owned()];
    let phone = Phone::new(Settings { record: Some(file.clone()), secrets, ..mapped_to(&server) });
    let live = visit(&phone, "open+sesame%21");
    assert_eq!(live[..4], [&b"one"[..], b"two", b"latest", b"page 2"]);
    assert_eq!(phone.network.save_recording().unwrap(), 0);

    let text = std::fs::read_to_string(&file).unwrap();
    for secret in [
        "sesame",
        "=abc",
        "bearer-of",
        "refreshing",
        "cookie-1",
        "crumbs",
        "key-in",
        "987654",
        "markup-1",
    ] {
        assert!(!text.contains(secret), "{secret} is in {text}");
    }
    let log = &serde_json::from_str::<Value>(&text).unwrap()["log"];
    assert_eq!(
        (&log["version"], &log["entries"][0]["request"]["url"]),
        (&"1.2".into(), &"https://api.example/login".into())
    );
    assert!(text.contains("1.50"));

    let (replay, asked) = (Some(Arc::new(Recording::read(&file).unwrap())), server.seen().len());
    let secrets = vec!["another".to_owned()];
    let phone = Phone::new(Settings { replay, secrets, ..mapped_to(&server) });
    assert_eq!(visit(&phone, "another"), live);
    assert_eq!((phone.status("GET /new?token=t"), server.seen().len()), (None, asked));
    assert_eq!(phone.network.findings()[0].troubles[&Trouble::NotRecorded].detail, "GET /new");
}

#[test]
fn a_browsers_recording_replays_and_opens_no_other_host() {
    let replay = Some(Arc::new(Recording::parse(FOREIGN.as_bytes()).unwrap()));
    let phone = Phone::new(Settings { replay, ..settings() });
    assert_eq!([phone.get("/feed?page=1&access_token=mine"), phone.get("/logo")], ["[]", "logo"]);
    assert_eq!(phone.send("POST /search", r#"{"q": "oak"}"#).unwrap().status, 404);
    assert!(phone.greet("resolve other.example").is_none());
    assert!(is_closed_on_other_protocol(phone.greet("connect api.example 22").unwrap()));
}

#[test]
fn what_is_no_recording_or_is_past_a_limit_is_refused() {
    let refusal = |text: &str| Recording::parse(text.as_bytes()).err().unwrap();
    assert!(refusal("{}").starts_with("it is no HAR: missing field `log`"));
    assert!(refusal(&FOREIGN.replace("bG9nbw==", "!")).ends_with("its base64 is damaged"));
    assert!(refusal(&FOREIGN.replace("404", "4040")).contains("its status"));
    let entry = r#"{"request":{"method":"","url":""},"response":{"status":0}},"#;
    // What follows the entry that is one too many is not read.
    let many = format!(r#"{{"log":{{"entries":[{}?"#, entry.repeat(100_001));
    assert!(refusal(&many).contains("over the limit of 100000"));
    let huge = tempfile::NamedTempFile::new().unwrap();
    huge.as_file().set_len(1 << 40).unwrap();
    let message = Recording::read(huge.path()).err().unwrap().to_string();
    assert!(message.ends_with("over the limit of 256 MiB"), "{message}");
}

#[test]
fn a_damaged_recording_is_refused_or_read() {
    let mut random = fastrand::Rng::with_seed(1);
    let refused = (0..1500).filter(|_| {
        let mut bytes = FOREIGN.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let (at, from) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
            match random.u8(..3) {
                0 => bytes[at] = bytes[from],
                1 => drop(
                    bytes
                        .splice(at..at, random.choice(["é", "%", "?", "//", "="]).unwrap().bytes()),
                ),
                _ => drop(bytes.remove(at)),
            }
        }
        Recording::parse(&bytes).is_err()
    });
    let refused = refused.count();
    assert!((300..1400).contains(&refused), "{refused} were refused");
}
