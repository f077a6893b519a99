use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::path::Path;

use droidlink_model::{AppInfo, LinkStatus};
use droidlink_repository::Changes;
use droidlink_web::{Error, IndexNow, PublishOptions, Published, publish};
use serde_json::{Value, json};

use crate::sample::{BASE, PUBLIC, Sample, recipe};

const KEY: &str = "0123-abcd-KEY";

/// Publishes to an engine on loopback that takes `requests` requests and looks for the key in
/// `hosted`. Returns what publishing did, and the URLs of each accepted request.
fn announce(
    sample: &Sample,
    hosted: &Path,
    requests: usize,
) -> (droidlink_web::Result<Published>, Vec<Vec<String>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let endpoint = format!("http://{}/indexnow", listener.local_addr().unwrap());
    let hosted = hosted.to_owned();
    let (accepted, received) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        for stream in listener.incoming().take(requests) {
            let mut stream = BufReader::new(stream.unwrap());
            let verdict = judge(&mut stream, &hosted);
            let status = verdict.map(|urls| accepted.send(urls).unwrap()).err().unwrap_or(200);
            let answer = format!("HTTP/1.1 {status} X\r\ncontent-length: 0\r\n\r\n");
            stream.get_mut().write_all(answer.as_bytes()).unwrap();
        }
    });
    let index_now = IndexNow::new(&endpoint, KEY).unwrap();
    let options = PublishOptions { index_now: Some(&index_now), ..Default::default() };
    (publish(&sample.repository, &sample.site(), &options), received.try_iter().collect())
}

/// The URLs of a request, or the status with which the protocol refuses it.
fn judge(request: &mut impl BufRead, hosted: &Path) -> Result<Vec<String>, u16> {
    let lines = request.lines().map(|line| line.unwrap().to_lowercase());
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name)).ok_or(400_u16);
    let body = request.take(header("content-length: ")?.parse().unwrap());
    let body: Value = serde_json::from_reader(body).or(Err(400_u16))?;
    let urls: Vec<String> = serde_json::from_value(body["urlList"].clone()).or(Err(400_u16))?;
    let is_json = header("content-type: ")?.starts_with("application/json");
    if !head[0].starts_with("post /indexnow ") || !is_json || !(1..=10_000).contains(&urls.len()) {
        return Err(400);
    }
    let (folder, key_file) = body["keyLocation"].as_str().unwrap().rsplit_once('/').unwrap();
    let key = std::fs::read_to_string(hosted.join(key_file)).or(Err(403_u16))?;
    if folder != BASE || body["key"] != key {
        return Err(403);
    }
    let belong = body["host"] == "example.org" && urls.iter().all(|url| url.starts_with(folder));
    if belong { Ok(urls) } else { Err(422) }
}

#[test]
fn all_pages_are_announced_at_first_and_then_only_changes() {
    let sample = Sample::new();
    sample.publish();
    let (published, requests) = announce(&sample, &sample.site(), 1);
    assert_eq!((published.unwrap().submitted, requests[0].len()), (PUBLIC + 1, PUBLIC + 1));
    assert_eq!(announce(&sample, &sample.site(), 1).0.unwrap().submitted, 0);

    sample.change(&recipe(2), |link| link.entry.text += "\nServe warm.");
    sample.change(&recipe(63), |link| link.status = LinkStatus::Gone);
    sample.change(&recipe(64), |link| link.status = LinkStatus::Unverified);
    let expected = [2, 63, 64].map(|page| format!("{BASE}/{}/", recipe(page)));
    assert_eq!(announce(&sample, &sample.site(), 1).1, [expected]);
}

#[test]
fn urls_that_were_refused_are_sent_again() {
    let sample = Sample::new();
    let (refused, _) = announce(&sample, &sample.folder.path().join("not-uploaded"), 1);
    assert!(refused.unwrap_err().to_string().contains("upload the site first"));
    let published = announce(&sample, &sample.site(), 1).0.unwrap();
    assert_eq!((published.written, published.submitted), (0, PUBLIC + 1));
}

#[test]
fn a_long_backlog_goes_in_requests_of_10000() {
    let sample = Sample::new();
    let backlog = (0..10_000).map(|number| format!("{BASE}/{number}/"));
    let backlog: Vec<_> = backlog.chain(["https://old.example/1/".into()]).collect();
    let documents = vec![("index_now_pending".into(), json!(backlog))];
    sample.repository.commit(&Changes { documents, ..Changes::default() }).unwrap();
    let (_, requests) = announce(&sample, &sample.site(), 2);
    assert_eq!(requests.iter().map(Vec::len).collect::<Vec<_>>(), [10_000, PUBLIC + 1]);
}

#[test]
fn wrong_settings_are_refused_before_anything_is_written() {
    assert!(IndexNow::new("http://127.0.0.1/", "short").is_err());
    assert!(IndexNow::new("http://127.0.0.1/", "../../outside").is_err());
    assert!(IndexNow::new("localhost", KEY).is_err());

    let sample = Sample::new();
    let app = AppInfo { base_url: None, ..sample.repository.app().unwrap().unwrap() };
    sample.repository.put_app(&app).unwrap();
    assert!(matches!(announce(&sample, &sample.site(), 1).0, Err(Error::IndexNowSetting(_))));
    assert!(!sample.site().exists());
}
