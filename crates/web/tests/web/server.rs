use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use droidlink_model::LinkStatus;
use droidlink_repository::Repository;
use droidlink_web::{Error, ServeOptions, serve};
use serde_json::{Value, json};
use ureq::http::Response;

use crate::sample::{HOSTILE, HOSTILE_PAGE, PRIVATE_PAGES, PUBLIC, Sample, files, gone, recipe};
use crate::support::{Server, client, link, put};

fn start(sample: &Sample) -> Server {
    Server::start(&sample.repository, ServeOptions::default())
}

impl Server {
    pub fn get(&self, path: &str, headers: &[(&str, &str)]) -> Response<Vec<u8>> {
        let request = client().get(format!("http://{}/{path}", self.address));
        let request = headers.iter().fold(request, |it, (name, value)| it.header(*name, *value));
        request.call().unwrap().map(|mut body| body.read_to_vec().unwrap())
    }

    pub fn status(&self, path: &str) -> u16 {
        self.get(path, &[]).status().as_u16()
    }

    pub fn json(&self, path: &str) -> Value {
        serde_json::from_slice(self.get(path, &[]).body()).unwrap()
    }

    /// Sends `request` as it is, and reads until the server closes the connection.
    fn exchange(&self, request: &str) -> String {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        let mut answer = Vec::new();
        if let Err(error) = stream.read_to_end(&mut answer) {
            assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
        }
        String::from_utf8_lossy(&answer).into_owned()
    }
}

#[test]
fn it_serves_the_very_files_that_publish_writes() {
    let sample = Sample::new();
    sample.publish();
    // There is room for some of the links in memory, and the others are read when asked for.
    let options = ServeOptions { cache_bytes: 100_000, ..ServeOptions::default() };
    let server = Server::start(&sample.repository, options);
    let is_static_only = |file: &str| file.contains("search") || file == ".nojekyll";
    for (file, content) in files(&sample.site()) {
        if !is_static_only(&file) && !file.starts_with(gone().activity()) {
            assert!(server.get(&file, &[]).into_body() == content, "{file}");
        }
    }
    assert_eq!(server.status(&format!("links/{}/?fbclid=1", recipe(1))), 200);
}

#[test]
fn other_forms_of_a_url_lead_to_the_published_one() {
    let sample = Sample::new();
    let server = start(&sample);
    let (id, activity) = (recipe(1), recipe(1).activity().to_owned());
    for (path, location) in [
        (format!("{activity}?{}&utm_source=x", id.hash()), id.url_path()),
        (format!("{activity}/?{}", id.hash()), format!("{}/", id.hash())),
        (id.to_string(), format!("./{}/", id.hash())),
        (activity.clone(), format!("./{activity}/")),
        ("links".to_owned(), "./links/".to_owned()),
    ] {
        let response = server.get(&path, &[]);
        assert_eq!(response.status(), 301, "{path}");
        assert_eq!(response.headers()["location"], location);
    }
}

#[test]
fn nothing_private_is_reachable() {
    let sample = Sample::new();
    let server = start(&sample);
    for file in ["", droidlink_record::FILE_NAME, "screenshot.png", "qr.svg"] {
        for page in PRIVATE_PAGES.into_iter().chain([999]) {
            assert_eq!(server.status(&format!("{}/{file}", recipe(page))), 404);
        }
        assert_eq!(server.status(&format!("{}{file}", gone().url_path())), 410);
    }
    assert_eq!(server.status(&format!("api/v1/links/{}", recipe(PRIVATE_PAGES[0]))), 404);
    assert_eq!(
        server.status(&format!("api/v1/links/{}", gone().url_path().trim_end_matches('/'))),
        410
    );
    assert_eq!(server.json("api/v1/search?q=secret")["total"], 0);
    let no_page = format!("{}/page-0.html", recipe(1).activity());
    for path in ["droidlink.db", "report/index.html", "%2e%2e/droidlink.db", "%ff%00", &no_page] {
        assert_eq!(server.status(path), 404, "{path}");
    }
}

#[test]
fn it_follows_a_crawl_that_writes_meanwhile() {
    let sample = Sample::new();
    let server = start(&sample);
    let (old, new) = (format!("{}/", recipe(1)), format!("{}/", recipe(100)));
    assert_eq!((server.status(&old), server.status(&new)), (200, 404));

    let crawl = Repository::open(sample.folder.path().join("droidlink.db")).unwrap();
    let mut withdrawn = crawl.link(&recipe(1)).unwrap().unwrap();
    withdrawn.status = LinkStatus::Gone;
    put(&crawl, [withdrawn, link("RecipeActivity", 100, "New", "")]);
    let deadline = Instant::now() + Duration::from_secs(60);
    while server.status(&old) != 410 {
        assert!(Instant::now() < deadline, "the withdrawn page is still served");
        std::thread::sleep(Duration::from_millis(50));
    }
    assert_eq!(server.status(&new), 200);
}

#[test]
fn answers_are_compressed_and_can_be_revalidated() {
    let sample = Sample::new();
    put(&sample.repository, (100..700).map(|number| link("Item", number, "Item", "")));
    let server = start(&sample);
    for path in [&format!("{}/", recipe(1)), "links.csv", "api/v1/links"] {
        let plain = server.get(path, &[("accept-encoding", "br, gzip;q=0")]);
        let packed = server.get(path, &[("accept-encoding", "br, gzip;q=0.5")]);
        assert_eq!(packed.headers()["content-encoding"], "gzip");
        let mut unpacked = Vec::new();
        flate2::read::GzDecoder::new(&packed.body()[..]).read_to_end(&mut unpacked).unwrap();
        assert!(&unpacked == plain.body() && packed.body().len() < unpacked.len() / 2, "{path}");

        let etag = plain.headers()["etag"].to_str().unwrap();
        assert_ne!(packed.headers()["etag"], etag);
        let again = server.get(path, &[("if-none-match", &format!("\"old\", W/{etag}"))]);
        assert_eq!((again.status().as_u16(), again.body().len()), (304, 0));
        assert_eq!(server.get(path, &[("if-none-match", "\"old\"")]).status(), 200);
    }
    let feed = server.get("links.jsonl", &[]).into_body();
    assert_eq!(feed.lines().count(), PUBLIC + 600);
}

#[test]
fn the_api_pages_through_every_link() {
    let sample = Sample::new();
    let server = start(&sample);
    let mut ids = Vec::new();
    let mut part = server.json("api/v1/links?limit=13");
    loop {
        ids.extend(part["links"].as_array().unwrap().iter().map(|link| link["id"].to_string()));
        let Some(next) = part["next"].as_str() else { break };
        part = server.json(&format!("api/v1/links?limit=13&after={next}"));
    }
    assert!(ids.len() == PUBLIC && ids.is_sorted_by(|a, b| a < b));

    let found = server.json("api/v1/search?q=simmer&offset=30&limit=20");
    assert_eq!((&found["total"], &found["next"]), (&json!(60), &json!(50)));
    assert_eq!(server.json("api/v1/search?q=%22injected*")["links"][0]["title"], HOSTILE);
    assert_eq!(server.json("health"), json!({ "status": "ok", "links": PUBLIC }));
    for bad in
        ["links?limit=0", "links?limit=201", "links?after=x", "search", "search?q=a&offset=-1"]
    {
        assert_eq!(server.status(&format!("api/v1/{bad}")), 400, "{bad}");
    }
}

#[test]
fn the_openapi_document_names_the_fields_of_every_answer() {
    let sample = Sample::new();
    let server = start(&sample);
    let document = server.json("api/v1/openapi.json");
    let resolve = |value: &Value| match value["$ref"].as_str() {
        Some(pointer) => document.pointer(&pointer[1..]).unwrap().clone(),
        None => value.clone(),
    };
    let fields = |object: &Value| json!(object.as_object().unwrap().keys().collect::<Vec<_>>());
    let paths = document["paths"].as_object().unwrap();
    assert_eq!(paths.len(), 5);
    for (path, item) in paths {
        let response = resolve(&item["get"]["responses"]["200"]);
        let schema = resolve(&response["content"]["application/json"]["schema"]);
        let path = path.replace("{activity}/{hash}", &recipe(HOSTILE_PAGE).to_string());
        assert_eq!(
            fields(&server.json(&format!("api/v1{path}?q=a"))),
            fields(&schema["properties"])
        );
    }
}

#[test]
fn requests_are_limited_in_kind_size_and_time() {
    let sample = Sample::new();
    let server = start(&sample);
    let request = |start: &str, headers: &str| {
        server.exchange(&format!("{start} HTTP/1.1\r\nconnection: close\r\n{headers}\r\n"))
    };
    assert!(request("DELETE /", "").starts_with("HTTP/1.1 405"));
    assert!(request("GET /", "content-length: 1000000\r\n").starts_with("HTTP/1.1 413"));
    let padding = format!("padding: {}\r\n", "x".repeat(40_000));
    assert!(request("GET /", &padding).starts_with("HTTP/1.1 431"));
    let head = request("HEAD /", "");
    assert!(head.starts_with("HTTP/1.1 200") && head.ends_with("\r\n\r\n"));

    let time_limit = Duration::from_millis(100);
    let hasty =
        Server::start(&sample.repository, ServeOptions { time_limit, ..Default::default() });
    assert_eq!(hasty.exchange("GET / HTTP/1.1\r\nunfinished"), "");
}

#[test]
fn a_port_in_use_is_named() {
    let sample = Sample::new();
    let first = start(&sample);
    let options = ServeOptions { address: first.address, ..Default::default() };
    let second = serve(sample.repository.clone(), options, |_| panic!("it must not listen"));
    assert!(matches!(second, Err(Error::Listen { address, .. }) if address == first.address));
}

/// Signals reach a whole process, so the server runs in a second copy of this test.
#[test]
fn sigterm_ends_it_cleanly() {
    const REPOSITORY: &str = "DROIDLINK_TEST_SERVE";
    if let Some(path) = std::env::var_os(REPOSITORY) {
        let mut options = ServeOptions::default();
        options.address.set_port(0);
        let announce = |address| eprintln!("{address}");
        return serve(Repository::open_existing(path).unwrap(), options, announce).unwrap();
    }
    let sample = Sample::new();
    let mut child = Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "server::sigterm_ends_it_cleanly", "--nocapture"])
        .env(REPOSITORY, sample.folder.path().join("droidlink.db"))
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut address = String::new();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut address).unwrap();
    let _idle_client = TcpStream::connect(address.trim()).unwrap();
    Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
}
