//! Servers that fail.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use droidlink_network::Trouble;

use crate::server::{Server, answer};
use crate::{Phone, mapped_to};

#[test]
fn a_flaky_answer_is_asked_for_again_only_if_that_is_safe() {
    let server = Server::plain(|_: &str, number| match number {
        1 => Vec::new(),
        3 => answer("200", "at last"),
        _ => answer("502", ""),
    });
    let phone = Phone::new(mapped_to(&server));
    assert_eq!((phone.get("/"), phone.counts()), ("at last".to_owned(), (1, 0)));
    assert_eq!((phone.troubles(), phone.saw_outage()), (vec![Trouble::Flaky], false));
    assert_eq!((phone.status("POST /orders"), server.seen().len()), (Some(502), 4));
}

#[test]
fn errors_are_counted_and_not_kept_and_a_hopeless_path_is_asked_once() {
    let server = Server::plain(|request: &str, _| {
        answer(if request.contains("/gone") { "404" } else { "500" }, "")
    });
    let phone = Phone::new(mapped_to(&server));
    for request in ["GET /gone", "GET /gone", "GET /gone.png", "GET /a\nAccept: image/webp"] {
        phone.status(request).unwrap();
    }
    assert_eq!((phone.counts(), server.seen().len(), phone.saw_outage()), ((4, 2), 6, false));
    assert_eq!((phone.status("GET /a"), server.seen().len()), (Some(500), 7));
    assert_eq!((phone.troubles(), phone.saw_outage()), (vec![Trouble::ServerError], true));
}

#[test]
fn a_server_that_asks_for_a_pause_gets_it() {
    let server = Server::plain(|_: &str, number| match number {
        1 => answer("429\nRetry-After: 1", ""),
        2 => answer("200", ""),
        _ => answer("429\nRetry-After: Fri, 01 Jan 2100 00:00:00 GMT", ""),
    });
    let (phone, began) = (Phone::new(mapped_to(&server)), Instant::now());
    assert_eq!(phone.status("GET /kept"), Some(200));
    assert!(began.elapsed() >= Duration::from_secs(1));
    let statuses = ["GET /a", "GET /b", "GET /kept"].map(|it| phone.status(it).unwrap());
    assert_eq!((statuses, server.seen().len()), ([429, 429, 200], 3));
    assert!(phone.troubles().contains(&Trouble::Throttled) && phone.saw_outage());
}

#[test]
fn what_was_fetched_outlives_its_server() {
    let is_up = Arc::new(AtomicBool::new(true));
    let state = is_up.clone();
    let server = Server::plain(move |_: &str, _| {
        let whole = answer("200", "whole");
        if state.load(Ordering::SeqCst) { whole } else { Vec::new() }
    });
    let phone = Phone::new(mapped_to(&server));
    assert_eq!(phone.get("/a"), "whole");
    is_up.store(false, Ordering::SeqCst);
    assert_eq!((phone.get("/a"), phone.status("GET /b")), ("whole".to_owned(), None));
    assert_eq!((phone.troubles(), phone.saw_outage()), (vec![Trouble::Unreachable], true));
}
