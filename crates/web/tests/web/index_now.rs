use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use droidlink_model::{AppInfo, LinkStatus};
use droidlink_repository::Changes;
use droidlink_web::{Delay, Error, IndexNow, PublishOptions, Published, publish};
use serde_json::{Value, json};

use crate::sample::{PUBLIC, Sample, files, recipe};

const KEY: &str = "0123-abcd-KEY";
const PAGES: usize = PUBLIC + 1;

/// A site, and one server on loopback that is both its host and a search engine.
struct World {
    sample: Sample,
    base: String,
    index_now: IndexNow,
    server: Arc<Mutex<Server>>,
}

#[derive(Default)]
struct Server {
    hosted: BTreeMap<String, Vec<u8>>,
    /// What the engine answers in place of 200.
    status: Option<u16>,
    /// The URLs of each request that was in order.
    told: Vec<Vec<String>>,
}

impl World {
    fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let origin = format!("http://{}", listener.local_addr().unwrap());
        let (sample, base) = (Sample::new(), format!("{origin}/links"));
        let app = sample.repository.app().unwrap().unwrap();
        sample.repository.put_app(&AppInfo { base_url: base.parse().ok(), ..app }).unwrap();
        let server = Arc::<Mutex<Server>>::default();
        let (served, site) = (server.clone(), base.clone());
        std::thread::spawn(move || {
            for stream in listener.incoming() {
                let mut stream = BufReader::new(stream.unwrap());
                let answer = served.lock().unwrap().answer(&mut stream, &site);
                let (status, body) = answer.map_or_else(|no| (no, Vec::new()), |body| (200, body));
                let head = format!("HTTP/1.0 {status} X\r\ncontent-length: {}\r\n\r\n", body.len());
                stream.get_mut().write_all(&[head.into(), body].concat()).unwrap();
            }
        });
        let index_now = IndexNow::new(&format!("{origin}/indexnow"), KEY).unwrap();
        Self { sample, base, index_now, server }
    }

    fn publish(&self) -> droidlink_web::Result<Published> {
        let options = PublishOptions { index_now: Some(&self.index_now), ..Default::default() };
        publish(&self.sample.repository, &self.sample.site(), &options)
    }

    /// Publishes, and returns how many URLs were accepted and how many wait.
    fn announce(&self) -> (usize, Option<(usize, Delay)>) {
        let published = self.publish().unwrap();
        (published.submitted, published.waiting)
    }

    fn upload(&self) {
        self.server.lock().unwrap().hosted = files(&self.sample.site());
    }

    fn told(&self) -> Vec<Vec<String>> {
        std::mem::take(&mut self.server.lock().unwrap().told)
    }
}

impl Server {
    /// A body, or another status than 200.
    fn answer(&mut self, request: &mut impl BufRead, base: &str) -> Result<Vec<u8>, u16> {
        let lines = request.lines().map(Result::unwrap);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        if let Some(rest) = head[0].strip_prefix("GET /links/") {
            return self.hosted.get(rest.split(' ').next().unwrap()).cloned().ok_or(404);
        }
        let head: Vec<_> = head.iter().map(|line| line.to_lowercase()).collect();
        let header = |name| head.iter().find_map(|line| line.strip_prefix(name)).ok_or(400_u16);
        let body = request.take(header("content-length: ")?.parse().unwrap());
        let body: Value = serde_json::from_reader(body).or(Err(400_u16))?;
        let urls: Vec<String> = serde_json::from_value(body["urlList"].clone()).or(Err(400_u16))?;
        let is_json = header("content-type: ")?.starts_with("application/json");
        if !head[0].starts_with("post /indexnow ")
            || !is_json
            || !(1..=10_000).contains(&urls.len())
        {
            return Err(400);
        }
        let (folder, key_file) = body["keyLocation"].as_str().unwrap().rsplit_once('/').unwrap();
        let key = String::from_utf8_lossy(self.hosted.get(key_file).ok_or(403_u16)?);
        if folder != base || body["key"] != *key {
            return Err(403);
        }
        if body["host"] != "127.0.0.1" || !urls.iter().all(|url| url.starts_with(folder)) {
            return Err(422);
        }
        self.told.push(urls);
        self.status.map_or(Ok(Vec::new()), Err)
    }
}

#[test]
fn all_pages_are_announced_at_first_and_then_only_changes_each_once_it_is_uploaded() {
    let world = World::new();
    let sample = &world.sample;
    sample.publish();
    assert_eq!(world.announce(), (0, Some((PAGES, Delay::NotUploaded))));
    world.upload();
    assert_eq!((world.announce(), world.told()[0].len()), ((PAGES, None), PAGES));
    let again = world.publish().unwrap();
    assert_eq!((again.written, again.removed, again.submitted, again.waiting), (0, 0, 0, None));

    sample.change(&recipe(2), |link| link.entry.text += "\nServe warm.");
    sample.change(&recipe(63), |link| link.status = LinkStatus::Gone);
    sample.change(&recipe(64), |link| link.status = LinkStatus::Unverified);
    for _ in 0..2 {
        assert_eq!(world.announce(), (0, Some((3, Delay::NotUploaded))));
    }
    // A site that changes at every publish is announced one upload behind.
    world.upload();
    sample.change(&recipe(2), |link| link.entry.text += "\nOr cold.");
    assert_eq!(world.announce(), (3, Some((1, Delay::NotUploaded))));
    assert_eq!(world.told(), [[2, 63, 64].map(|page| format!("{}/{}/", world.base, recipe(page)))]);
}

#[test]
fn urls_are_sent_until_the_engine_has_validated_the_key_and_taken_them() {
    let world = World::new();
    // As `serve` behind a proxy.
    world.server.lock().unwrap().hosted.insert(format!("{KEY}.txt"), KEY.into());
    let answer = |status| world.server.lock().unwrap().status = status;
    answer(Some(202));
    assert_eq!(world.announce(), (0, Some((PAGES, Delay::KeyNotValidated))));
    answer(Some(429));
    world.sample.change(&recipe(2), |link| link.entry.text += "\nServe warm.");
    assert!(world.publish().unwrap_err().to_string().contains("too many requests"));
    answer(None);
    let published = world.publish().unwrap();
    assert_eq!((published.written, published.submitted, published.waiting), (0, PAGES, None));
}

#[test]
fn a_long_backlog_goes_in_requests_of_10000() {
    let world = World::new();
    let backlog = (0..10_000).map(|number| format!("{}/{number}/", world.base));
    let backlog: Vec<_> = backlog.chain(["https://old.example/1/".into()]).collect();
    let documents = vec![("index_now_pending".into(), json!(backlog))];
    world.sample.repository.commit(&Changes { documents, ..Changes::default() }).unwrap();
    world.announce();
    world.upload();
    world.announce();
    assert_eq!(world.told().iter().map(Vec::len).collect::<Vec<_>>(), [10_000, PAGES]);
}

#[test]
fn wrong_settings_are_refused_before_anything_is_written() {
    assert!(IndexNow::new("http://127.0.0.1/", "short").is_err());
    assert!(IndexNow::new("http://127.0.0.1/", "../../outside").is_err());
    assert!(IndexNow::new("localhost", KEY).is_err());

    let world = World::new();
    let repository = &world.sample.repository;
    repository.put_app(&AppInfo { base_url: None, ..repository.app().unwrap().unwrap() }).unwrap();
    assert!(matches!(world.publish(), Err(Error::IndexNowSetting(_))));
    assert!(!world.sample.site().exists());
}
