//! Links to a server's items, while its feeds move on, its counters drift, and it fails.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::Arc;

use droidlink_fixtures::apk;
use parking_lot::Mutex;
use serde_json::{Value, json};

use crate::user::{Links, User, deeds, text, url};

const SECTIONS: [&str; 4] = ["Ids", "Rows", "Copies", "Drafts"];
const SUBJECTS: [&str; 6] = ["Harbour", "Orchard", "Tunnel", "Market", "Glacier", "Bridge"];
const LISTED: usize = 3;

#[derive(Default)]
pub struct World {
    /// Each section lists the subjects from this one on.
    first: usize,
    deleted: Option<usize>,
    is_down: bool,
}

impl World {
    fn story(&self, id: usize) -> Value {
        let (section, subject) = (SECTIONS[id / 1000 - 1], SUBJECTS[id % 1000]);
        json!({
            "id": id,
            "title": format!("{subject} in {section}"),
            "byline": format!("By Ana · {} hours ago · {} comments", self.first + 2, self.first + 7),
            "body": format!("All that {section} knows of the {subject}."),
        })
    }

    fn answer(&self, path: &str) -> (u16, Value) {
        let id = path.strip_prefix("/story/").and_then(|id| id.parse().ok());
        match (SECTIONS.iter().position(|it| path[1..] == **it), id) {
            _ if self.is_down => (500, Value::Null),
            (Some(section), _) => {
                let story = |subject| self.story((section + 1) * 1000 + subject);
                (200, (self.first..self.first + LISTED).map(story).collect())
            }
            (_, Some(id @ 1000..5000)) if self.deleted != Some(id) => {
                (200, json!([self.story(id)]))
            }
            _ => (404, Value::Null),
        }
    }
}

/// Serves the world until the tests end, and returns its URL.
pub fn serve(world: Arc<Mutex<World>>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let head: String = lines.take_while(|line| !line.is_empty()).collect();
            let (status, body) = world.lock().answer(head.split(' ').nth(1).unwrap_or("/"));
            let (body, kind) = (body.to_string(), "Content-Type: application/json");
            let head = format!("Connection: close\r\n{kind}\r\nContent-Length: {}", body.len());
            let _ = write!(stream, "HTTP/1.1 {status} -\r\n{head}\r\n\r\n{body}");
        }
    });
    address
}

fn verified(links: &Links) -> Vec<(&String, &str)> {
    links
        .iter()
        .filter(|(_, it)| it["verified"] == true)
        .map(|(title, it)| (title, url(it)))
        .collect()
}

#[test]
fn links_outlast_their_feeds_or_say_that_they_do_not() {
    let (world, user) = (Arc::<Mutex<World>>::default(), User::new());
    let mapping = format!("magazine.test={}", serve(world.clone()));
    let build = || user.build(&apk("magazine"), &["--map-host", &mapping]);
    let check = || user.attempt(&["check", "out", "out/linked.apk", "-j1", "--map-host", &mapping]);
    let summary = build();
    let first = user.links();
    assert_eq!(verified(&first).len(), 1 + SECTIONS.len() * (1 + LISTED), "{summary}");
    let marks = |title: &str| ["short_lived", "frozen"].map(|mark| first[title][mark] == true);
    assert_eq!(marks("Orchard in Ids"), [false, false]);
    assert_eq!(marks("Orchard in Rows"), [true, false]);
    assert_eq!(marks("Orchard in Copies"), [false, true]);
    assert_eq!(marks("Orchard in Drafts"), [false, false]);
    assert_eq!(deeds(&first["Orchard in Rows"]).last(), Some(&"tap"), "a row's number moves");
    let draft = &first["Orchard in Drafts"]["steps"][0]["intent"]["extras"]["draft"]["fields"];
    assert_eq!(draft.as_object().unwrap().keys().collect::<Vec<_>>(), ["id"]);
    assert_eq!(
        first["Orchard in Ids"]["text"],
        "Orchard in Ids\nBy Ana\nAll that Ids knows of the Orchard."
    );
    let page = url(&first["Orchard in Rows"])
        .replace("https://magazine.fixtures.droidlink.org", "out/site");
    assert!(user.read(&format!("{page}index.html")).contains("Short-lived"));
    assert!(summary.contains("3 short-lived") && summary.contains("3 frozen"), "{summary}");

    world.lock().first = LISTED;
    let checked = check();
    assert!(checked.status.success(), "{}", text(&checked.stdout));
    assert_eq!(user.read("out/check.xml").matches("<skipped").count(), LISTED);
    build();
    let second = user.links();
    assert!(first.iter().all(|(title, link)| url(link) == url(&second[title])));
    assert_eq!(second["Orchard in Rows"]["status"], "gone");
    assert_eq!(verified(&second).len(), verified(&first).len() + (SECTIONS.len() - 1) * LISTED);

    world.lock().deleted = Some(1001);
    let checked = check();
    let said = text(&checked.stdout);
    assert_eq!((checked.status.code(), said.matches("https://").count()), (Some(3), 1), "{said}");
    assert!(said.contains(url(&first["Orchard in Ids"])), "{said}");

    world.lock().is_down = true;
    build();
    let third = user.links();
    assert_eq!(verified(&third), verified(&second), "a server's failure loses no page");
    assert_eq!(third["Sorry"]["reason"], "it is an error screen");
}
