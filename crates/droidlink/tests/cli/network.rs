//! An app whose content comes from a server, here one on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Stdio;
use std::sync::Arc;

use droidlink_fixtures::Fixture;
use parking_lot::Mutex;
use serde_json::json;

use crate::user::{User, text, url};

type Articles = Arc<Mutex<Vec<(u32, &'static str)>>>;

/// Serves `articles` until the tests end, and returns its address.
fn serve(articles: Articles) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request: String = lines.take_while(|line| !line.is_empty()).collect();
            let articles = articles.lock();
            let describe = |(id, title): &(u32, &str)| json!({ "id": id, "title": title, "body": format!("More on: {title}.") });
            let one =
                articles.iter().find(|(id, _)| request.contains(&format!("/articles/{id}.json")));
            let (status, body) = match one {
                Some(article) => ("200 OK", describe(article)),
                None if request.contains("/articles.json") => {
                    ("200 OK", articles.iter().map(describe).collect())
                }
                None => ("404 Not Found", json!({})),
            };
            let body = body.to_string();
            let _ = write!(
                stream,
                "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
                body.len()
            );
        }
    });
    address
}

#[test]
fn a_news_reader_gets_a_link_per_article_and_watching_follows_its_feed() {
    let articles =
        Articles::new(vec![(1, "Harbour reopens"), (2, "Snow at last"), (3, "Bridge shut")].into());
    let host = serve(articles.clone());
    let app = Fixture::named("news").file("assets/server.txt", format!("http://{host}")).apk();
    let user = User::new();
    user.copy(&app, "APP.APK");
    let offline = user.attempt(&["build", "APP.APK", "-j1"]);
    assert_eq!(offline.status.code(), Some(3), "an error screen gets no link");
    let offline = text(&offline.stdout);
    assert!(offline.contains("127.0.0.1") && offline.contains("refused"), "{offline}");
    assert_eq!(user.links().keys().collect::<Vec<_>>(), ["No connection"]);

    user.build(&app, &["--allow-host", &host]);
    let before = user.links();
    assert_eq!(
        before.keys().collect::<Vec<_>>(),
        ["Bridge shut", "Harbour reopens", "Headlines", "Snow at last"]
    );
    assert!(before.values().all(|link| link["verified"] == true));

    let shipped = std::fs::read(user.path("out/linked.apk")).unwrap();
    let watch = ["crawl", "out", "--watch=2", "--rounds=1", "-j1", "--allow-host", &host];
    let mut watcher =
        user.command(&watch).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(watcher.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().starts_with("Watching")));
    articles.lock().insert(0, (4, "Ferry returns"));
    log.for_each(drop);
    assert!(watcher.wait().unwrap().success());
    assert!(user.read("out/site/links.csv").contains(url(&user.links()["Ferry returns"])));

    articles.lock().pop();
    user.run(&["crawl", "out", "-j1", "--allow-host", &host]);
    let after = user.links();
    assert_eq!(after["Bridge shut"]["status"], "gone");
    assert!(before.iter().all(|(title, link)| url(link) == url(&after[title])));
    assert!(shipped == std::fs::read(user.path("out/linked.apk")).unwrap());
}
