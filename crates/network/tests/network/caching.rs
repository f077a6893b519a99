//! One moment of the world, at little cost to the server.

use std::io::{Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use droidlink_network::{Settings, Turns};
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use parking_lot::Mutex;

use crate::server::{Server, answer};
use crate::{Phone, mapped_to};

#[derive(Debug, Default)]
struct TakenTurns(Mutex<Vec<(String, Duration)>>);

impl Turns for TakenTurns {
    fn reserve(&self, host: &str, interval: Duration) -> Duration {
        self.0.lock().push((host.to_owned(), interval));
        Duration::ZERO
    }
}

#[test]
fn phones_share_an_answer_without_a_turn_until_the_next_moment() {
    let (server, turns) = (Server::counting(), Arc::<TakenTurns>::default());
    let one = Phone::new(Settings { requests_per_second: 4.0, ..mapped_to(&server) });
    let other = Phone::on(&one.network);
    one.network.share_turns(turns.clone());
    assert_eq!(
        [one.get("/a?_=1234567"), other.get("/a?_=7654321"), one.get("/a")],
        ["1", "1", "2"]
    );
    assert_eq!(*turns.0.lock(), vec![("127.0.0.1".to_owned(), Duration::from_millis(250)); 2]);
    assert_eq!((one.counts(), other.counts()), ((2, 0), (1, 0)));
    let findings = &one.network.findings()[0];
    assert_eq!((findings.requests, findings.sent), (3, 2));
    one.network.begin_anew();
    assert_eq!(other.get("/a"), "3");
}

#[test]
fn equal_requests_that_are_under_way_are_joined() {
    let is_open = Arc::new(AtomicBool::new(false));
    let gate = is_open.clone();
    let server = Server::plain(move |_: &str, number: usize| {
        while !gate.load(Ordering::SeqCst) {
            thread::sleep(Duration::from_millis(1));
        }
        answer("200", number.to_string())
    });
    let phone = Phone::new(mapped_to(&server));
    thread::scope(|scope| {
        let all = [(); 5].map(|()| scope.spawn(|| phone.get("/a")));
        while phone.network.findings().first().is_none_or(|host| host.requests < 5) {
            thread::sleep(Duration::from_millis(1));
        }
        is_open.store(true, Ordering::SeqCst);
        assert_eq!(all.map(|it| it.join().unwrap()), ["1"; 5]);
    });
}

#[test]
fn credentials_and_languages_tell_requests_apart_but_traces_and_validators_do_not() {
    let server = Server::counting();
    let phone = Phone::new(mapped_to(&server));
    for (header, expected) in [
        ("If-None-Match: \"x\"", "1"),
        ("X-Request-Id: 7", "1"),
        ("Cache-Control: no-cache", "1"),
        ("Authorization: Bearer a", "2"),
        ("Authorization: Bearer b", "3"),
        ("Cookie: s=a", "4"),
        ("X-Whatever-Key: a", "5"),
        ("Accept-Language: fr", "6"),
        ("Authorization: Bearer a", "2"),
    ] {
        assert_eq!(
            phone.send(&format!("GET /a\n{header}"), "").unwrap().text(),
            expected,
            "{header}"
        );
    }
    assert!(!server.seen()[0].contains("If-None-Match"));
}

#[test]
fn installs_share_answers_whatever_id_they_made_up_and_only_one_report_is_sent() {
    let server = Server::counting();
    let phone = Phone::new(mapped_to(&server));
    let uuid = |number: u32| format!("{number:08}-bc97-473c-83c2-eceb3e000000");
    let get = |header: &str, number| {
        phone.send(&format!("GET /a\n{header}: {}", uuid(number)), "").unwrap().text().to_owned()
    };
    for (header, expected) in [("X-App-UUID", ["1", "1"]), ("X-User-UUID", ["2", "3"])] {
        let first_of_process = |number| {
            phone.line.begin_process(None);
            get(header, number)
        };
        assert_eq!([1, 2].map(first_of_process), expected, "{header}");
    }
    // One that comes later in a process may be an item's.
    assert_eq!([get("X-App-UUID", 3), get("X-App-UUID", 4)], ["4", "5"]);

    let report = |body| phone.send("POST /beacon/event", body).unwrap().text().to_owned();
    assert_eq!([report("opened"), report("closed")], ["6", "6"]);
}

#[test]
fn posts_are_kept_only_if_they_read_or_sign_in() {
    let server = Server::plain(|request: &str, number: usize| match request {
        _ if request.contains("broken") => answer("200", format!(r#"{{"errors":[{number}]}}"#)),
        _ if request.contains("/private") => answer("401", ""),
        _ => answer("200", number.to_string()),
    });
    let phone = Phone::new(mapped_to(&server));
    let post = |path: &str, body| phone.send(&format!("POST {path}"), body).unwrap().body;
    let is_kept = |path, body| post(path, body) == post(path, body);
    assert!(is_kept("/graphql", r#"{"query":"{ a }"}"#));
    assert!(is_kept("/search", "q=oak") && post("/search", "q=oak") != post("/search", "q=elm"));
    assert!(!is_kept("/graphql", r#"{"query":"mutation { a }"}"#));
    assert!(!is_kept("/graphql", r#"{"query":"{ broken }"}"#));

    let (basket, other) = (phone.get("/basket"), phone.get("/other"));
    assert!(!is_kept("/basket", "id=1"));
    assert!(phone.get("/basket") != basket && phone.get("/other") == other);

    let token = post("/login", "user=a");
    assert_eq!(post("/login", "user=a"), token);
    assert_eq!(phone.status("GET /private"), Some(401));
    assert_ne!(post("/login", "user=a"), token);
}

#[test]
fn the_cache_is_bounded_in_size_and_may_be_in_age() {
    let server = Server::plain(|_: &str, _| answer("200", vec![b'x'; 100_000]));
    let phone = Phone::new(Settings { cache_bytes: 400_000, ..mapped_to(&server) });
    (0..20).for_each(|index| drop(phone.get(&format!("/{}", index % 10))));
    assert!(server.seen().len() >= 17);

    let phone =
        Phone::new(Settings { max_age: Some(Duration::ZERO), ..mapped_to(&Server::counting()) });
    assert_eq!([phone.get("/a"), phone.get("/a")], ["1", "2"]);
}

#[test]
fn an_item_leaves_the_lists_of_one_phone_until_its_next_fresh_start() {
    const LIST: &str = r#"[{"t":"Oak"},{"t":"Elm"}]"#;
    let server = Server::plain(|request: &str, _| {
        assert!(request.contains("Accept-Encoding: gzip\r"), "{request}");
        let mut encoder = GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(LIST.as_bytes()).unwrap();
        answer("200\nContent-Encoding: gzip", encoder.finish().unwrap())
    });
    let list = |phone: &Phone| {
        let (reply, mut text) = (phone.send("GET /\nAccept-Encoding: br, gzip", ""), String::new());
        GzDecoder::new(&reply.unwrap().body[..]).read_to_string(&mut text).unwrap();
        text
    };
    let phone = Phone::new(mapped_to(&server));
    phone.line.begin_process(Some(&["Oak".to_owned()]));
    phone.line.begin_process(None);
    assert_eq!(list(&phone), r#"[{"t":"Elm"}]"#);
    assert_eq!(list(&Phone::on(&phone.network)), LIST);
    phone.line.begin_process(Some(&[]));
    assert_eq!((list(&phone), server.seen().len()), (LIST.to_owned(), 1));
}

#[test]
fn what_only_sounds_like_a_report_keeps_its_own_answer() {
    let server = Server::plain(|_: &str, number: usize| answer("200", format!("[{number}]")));
    let phone = Phone::new(mapped_to(&server));
    let post = |body| phone.send("POST /metrics/events", body).unwrap().body;
    assert_ne!(post("item=1"), post("item=2"));
}
