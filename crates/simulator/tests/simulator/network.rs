//! The network, against servers of the tests' own.

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "../../../network/tests/network/server.rs"]
mod server;

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use droidlink_apk::App;
use droidlink_device::{Circumstances, Device, Outcome, Start};
use droidlink_fixtures::{Fixture, apk};
use droidlink_network::{Network, Proxies, Settings, Trouble};
use droidlink_simulator::{Options, RequestedHost};

use self::server::{Identity, answer};
use crate::{PLATFORM, open, prepare, probe, said, screen, tap};

/// A slow HTTP server on the loopback interface.
pub struct Server {
    pub address: String,
    pub requests: Receiver<Instant>,
}

impl Server {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let (sender, requests) = mpsc::channel();
        thread::spawn(move || {
            for mut client in listener.incoming().flatten() {
                sender.send(Instant::now()).unwrap();
                let lines = BufReader::new(&client).lines().map_while(Result::ok);
                let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
                let body = match head[0].split(' ').nth(1).unwrap() {
                    "/articles.json" => r#"[{"id": 4, "title": "Harbour reopens"}]"#,
                    "/articles/4.json" => r#"{"title": "Harbour reopens", "body": "At last."}"#,
                    _ => "<p>Hello</p>",
                };
                write!(client, "HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n").unwrap();
                thread::sleep(Duration::from_millis(100));
                client.write_all(body.as_bytes()).unwrap();
            }
        });
        Self { address, requests }
    }

    fn get(&self) -> String {
        format!("get?url=http://{}/", self.address)
    }
}

pub fn allowing(host: &str) -> Options {
    Options { allow_hosts: vec![host.to_owned()], ..Options::default() }
}

#[test]
fn the_network_is_off_and_the_hosts_asked_for_are_listed() {
    let server = Server::start();
    assert_eq!(probe(&server.get()), ["ConnectException"]);
    assert_eq!(probe("get?url=http://api.invalid/"), ["UnknownHostException"]);
    assert_eq!(server.requests.try_iter().count(), 0);
    let refused = |host: &str| RequestedHost { host: host.to_owned(), allowed: false };
    assert_eq!(PLATFORM.requested_hosts(), [refused("127.0.0.1"), refused("api.invalid")]);
}

#[test]
fn an_allowed_server_is_waited_for_and_not_hurried() {
    let (server, other) = (Server::start(), Server::start());
    let options = Options { requests_per_second: 2.0, ..allowing(&server.address) };
    let simulator = prepare(&apk("platform"), options).unwrap();
    let mut phone = simulator.boot().unwrap();
    assert_eq!(said(open(&mut phone, Start::Fresh, &other.get())), ["ConnectException"]);
    assert_eq!(other.requests.try_iter().count(), 0);

    let url = format!("url=http://{}/", server.address);
    let began = Instant::now();
    let bodies = said(open(&mut phone, Start::Warm, &format!("get?{url}&{url}&{url}")));
    assert_eq!(bodies, ["<p>Hello</p>"; 3]);
    assert!(server.requests.try_iter().nth(2).unwrap() - began >= Duration::from_secs(1));

    assert_eq!(said(open(&mut phone, Start::Warm, &format!("browse?{url}"))), ["Hello"]);

    drop(phone);
    let address = format!("http://{}", server.address);
    let news = App::open(Fixture::named("news").file("assets/server.txt", address).apk()).unwrap();
    let mut phone = simulator.with_app(&news, &|_| {}).unwrap().boot().unwrap();
    phone.start(Start::Fresh, None).unwrap();
    assert_eq!(
        screen(tap(&mut phone, "Harbour reopens")).text(),
        "News\nHarbour reopens\nAt last."
    );
}

#[test]
fn a_wildcard_does_not_open_this_machine() {
    let server = Server::start();
    let mut phone = prepare(&apk("platform"), allowing("*")).unwrap().boot().unwrap();
    assert_eq!(said(open(&mut phone, Start::Fresh, &server.get())), ["ConnectException"]);
    assert_eq!(server.requests.try_iter().count(), 0);
}

#[test]
fn tls_is_opened_unless_the_app_pins_and_each_device_request_has_its_counts() {
    const LIST: &str = r#"[{"t":"Oak"},{"t":"Elm"}]"#;
    let mut settings = Settings {
        proxies: Proxies::default(),
        resolver: Some(Arc::new(|_| Ok(vec![[127, 0, 0, 1].into()]))),
        ..Settings::default()
    };
    let mut pins = String::new();
    for host in ["open.example", "during.example", "after.example"] {
        let identity = Identity::new(host, true);
        let route =
            |request: &str, _| answer(if request.contains("/list") { "200" } else { "404" }, LIST);
        let port = server::Server::secure(&identity, route).port;
        settings.mappings.push(format!("{host}=https://{host}:{port}").parse().unwrap());
        settings.authorities.extend(&identity.root);
        pins += &identity.root.to_pem();
    }
    let network = Network::start(settings).unwrap();
    let app = Fixture::named("pins").file("assets/pins.pem", pins).apk();
    let options = Options { network: Some(network.clone()), ..Options::default() };
    let mut phone = prepare(&app, options).unwrap().boot().unwrap();
    let seen = |outcome: Outcome| {
        let counts = (outcome.requests, outcome.failed_requests);
        (screen(outcome).texts.pop().unwrap().text, counts)
    };

    assert!(
        phone.arrange(&Circumstances { unlisted: vec!["Oak".to_owned()], ..Default::default() })
    );
    phone.start(Start::Fresh, None).unwrap();
    phone.start(Start::Cold, None).unwrap();
    assert_eq!(seen(tap(&mut phone, "Plainly")), (r#"[{"t":"Elm"}]"#.to_owned(), (1, 0)));
    assert!(phone.arrange(&Circumstances::default()));
    phone.start(Start::Fresh, None).unwrap();
    assert_eq!(seen(tap(&mut phone, "Plainly")), (LIST.to_owned(), (1, 0)));
    assert_eq!(seen(tap(&mut phone, "Missing")), ("FileNotFoundException".to_owned(), (1, 1)));
    assert_eq!(seen(tap(&mut phone, "Elsewhere")), ("UnknownHostException".to_owned(), (0, 1)));
    assert_eq!(seen(phone.wait(0).unwrap()).1, (0, 0));

    for way in ["Checking during the handshake", "Checking after the handshake"] {
        let (text, (requests, failed)) = seen(tap(&mut phone, way));
        assert_eq!((&*text, requests > 0, failed), (LIST, true, 0), "{way}");
    }
    let findings = network.findings();
    let passed = findings.iter().filter(|it| it.troubles.contains_key(&Trouble::PassedThrough));
    assert_eq!(passed.map(|it| &*it.host).collect::<Vec<_>>(), ["after.example", "during.example"]);
}
