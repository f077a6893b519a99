//! The protocol, against the example messages that the agent's own tests read too.

use std::io::{self, Cursor, Read, Write};

use droidlink_device::Error;
use droidlink_device::protocol::{Connection, Reply, Request, write_frame};
use droidlink_model::Value;
use serde_json::{Value as Json, json};

fn exchanges() -> Vec<Json> {
    serde_json::from_str(include_str!("examples/exchanges.json")).unwrap()
}

/// An agent that sends fixed bytes, whatever it is asked.
struct Scripted(Cursor<Vec<u8>>);

impl Read for Scripted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Write for Scripted {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        Ok(buffer.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn frame(body: impl AsRef<[u8]>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_frame(&mut bytes, body.as_ref()).unwrap();
    bytes
}

fn hello(version: u32) -> Vec<u8> {
    frame(json!({"reply": "hello", "version": version}).to_string())
}

fn greeted_then(bytes: &[u8]) -> Connection<Scripted> {
    Connection::open(Scripted(Cursor::new([&hello(1), bytes].concat()))).unwrap()
}

/// Whether every member of `part` is in `whole`, which may add members that have a default.
fn contains(whole: &Json, part: &Json) -> bool {
    match part {
        Json::Object(members) => members.iter().all(|(key, value)| contains(&whole[key], value)),
        _ => whole == part,
    }
}

#[test]
fn requests_are_written_as_in_the_examples() {
    for exchange in exchanges() {
        let request: Request = serde_json::from_value(exchange["request"].clone()).unwrap();
        assert_eq!(serde_json::to_value(request).unwrap(), exchange["request"]);
    }
}

#[test]
fn nothing_in_an_example_reply_is_lost() {
    for exchange in exchanges() {
        let reply: Reply = serde_json::from_value(exchange["reply"].clone()).unwrap();
        let read = serde_json::to_value(reply).unwrap();
        assert!(contains(&read, &exchange["reply"]), "{read}");
    }
}

#[test]
fn values_are_written_as_in_the_examples() {
    let examples = include_str!("examples/values.json");
    let values: Vec<Value> = serde_json::from_str(examples).unwrap();
    assert_eq!(json!(values), serde_json::from_str::<Json>(examples).unwrap());
}

#[test]
fn an_agent_of_another_version_is_refused() {
    let refusal = Connection::open(Scripted(Cursor::new(hello(2)))).err().unwrap();
    assert!(refusal.to_string().contains("expected version 1"), "{refusal}");
}

#[test]
fn an_error_reply_keeps_its_message_and_the_connection() {
    let error = frame(json!({"reply": "error", "message": "unknown request"}).to_string());
    let mut connection = greeted_then(&[error, frame(r#"{"reply":"outcome"}"#)].concat());
    let wait = Request::Wait { millis: 0 };
    assert!(matches!(connection.outcome(&wait), Err(Error::Protocol(m)) if m == "unknown request"));
    assert_eq!(connection.outcome(&wait).unwrap().snapshot, None);
}

#[test]
fn an_image_must_have_as_many_pixels_as_it_says() {
    let header = frame(r#"{"reply":"image","width":2,"height":1}"#);
    let image = |pixels: &[u8]| {
        greeted_then(&[header.clone(), frame(pixels)].concat()).image(&Request::Screenshot)
    };
    assert_eq!(image(&[7; 8]).unwrap().rgba, [7; 8]);
    assert!(matches!(image(&[7; 4]), Err(Error::Protocol(_))));
}

#[test]
fn a_huge_frame_is_refused_before_it_is_read() {
    let Err(Error::Connection(cause)) = greeted_then(&[0xff; 4]).outcome(&Request::Icon) else {
        panic!("the frame was accepted");
    };
    assert_eq!(cause.kind(), io::ErrorKind::InvalidData);
}

#[test]
fn a_damaged_reply_is_an_error_or_a_whole_outcome() {
    let mut random = fastrand::Rng::with_seed(1);
    let replies: Vec<_> = exchanges().iter().map(|e| frame(e["reply"].to_string())).collect();
    let mut refused = 0;
    for _ in 0..5000 {
        let mut bytes = random.choice(&replies).unwrap().clone();
        let at = random.usize(..bytes.len());
        let cut_short = random.bool();
        if cut_short {
            bytes.truncate(at);
        } else {
            bytes[at] = random.u8(..);
        }
        match greeted_then(&bytes).outcome(&Request::Wait { millis: 0 }) {
            Ok(_) => assert!(!cut_short && serde_json::from_slice::<Json>(&bytes[4..]).is_ok()),
            Err(_) => refused += 1,
        }
    }
    assert!((2500..5000).contains(&refused), "{refused} were refused");
}
