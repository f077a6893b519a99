//! Times a page in a WebView against the same page in a Chromium that does nothing else.

use std::io::{BufRead, BufReader, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;
use std::{fs, iter};

use anyhow::{Result, anyhow, ensure};
use droidlink_apk::App;
use droidlink_device::{Device, Start};
use droidlink_fixtures::Fixture;
use droidlink_model::Action;
use droidlink_simulator::{Options, Simulator, find_browser};
use droidlink_toolchain::Toolchain;
use serde_json::{Value, json};

use crate::row;
use crate::starts::median;

const WARM_UP: usize = 20;
const TIMED: usize = 41;
const LAST_WORDS: &str = "Written by its script";

/// An article of 60 paragraphs and 20 links, with a script that completes it.
fn files() -> [(&'static str, String); 2] {
    let paragraph = |number| {
        let link = format!(" <a href=\"article.html?{number}\">Article {number}</a>");
        let words = "The tide turns twice a day, and the birds follow it. ".repeat(6);
        format!("<p>{number}. {words}{}</p>", if number % 3 == 0 { &link } else { "" })
    };
    let head = "<!doctype html><meta charset=utf-8><h1>Tides</h1>".to_owned();
    let page = iter::once(head).chain((0..60).map(paragraph)).collect::<String>();
    [
        ("article.html", page + "<script src=article.js></script>"),
        ("article.js", format!("document.body.append('{LAST_WORDS}')")),
    ]
}

pub fn measure(scratch: &Path) -> Result<()> {
    let mut fixture = Fixture::named("browser");
    for (name, content) in files() {
        fs::write(scratch.join(name), &content)?;
        fixture = fixture.file(&format!("assets/{name}"), content);
    }
    let (toolchain, app) = (Toolchain::locate()?, App::open(fixture.apk())?);
    let mut phone = Simulator::prepare(&toolchain, &app, Options::default(), &|_| {})?.boot()?;
    phone.start(Start::Fresh, None)?;
    let mut browser = Browser::start(scratch)?;
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    // In turns, so that both meet the same load.
    for round in 0..WARM_UP + TIMED {
        let url = format!("https://localhost/article.html?{round}");
        let began = Instant::now();
        let screen = phone.perform(&Action::Open { url, routed: false })?.snapshot;
        ours.push(began.elapsed().as_secs_f64() * 1e3);
        ensure!(screen.is_some_and(|it| it.text().contains(LAST_WORDS)), "the page did not load");
        let began = Instant::now();
        browser.load(&format!("file://{}/article.html?{round}", scratch.display()))?;
        theirs.push(began.elapsed().as_secs_f64() * 1e3);
    }
    let [ours, theirs] = [ours, theirs].map(|times| median(times[WARM_UP..].to_vec()));
    row("A web page, opened, settled and read", ours, "Its load in a warm Chromium", theirs, "ms");
    Ok(())
}

/// One tab of a Chromium with its usual settings.
struct Browser {
    child: Child,
    pipe: BufReader<UnixStream>,
    session: Value,
}

impl Browser {
    fn start(scratch: &Path) -> Result<Self> {
        let (ours, theirs) = UnixStream::pair()?;
        let child = Command::new("/bin/sh")
            .args(["-c", r#"exec "$@" 3<&0 4>&0"#, "sh"])
            .arg(find_browser().map_err(|reason| anyhow!(reason))?)
            .args(["--headless", "--no-sandbox", "--disable-gpu", "--remote-debugging-pipe"])
            .arg("--host-resolver-rules=MAP * ~NOTFOUND")
            .arg(format!("--user-data-dir={}/profile", scratch.display()))
            .stdin(OwnedFd::from(theirs))
            .stderr(Stdio::null())
            .spawn()?;
        let mut browser = Self { child, pipe: BufReader::new(ours), session: json!("") };
        let size = json!({ "url": "about:blank", "width": 360, "height": 720, "newWindow": true });
        let target = browser.call("Target.createTarget", size)?["targetId"].take();
        let flat = json!({ "targetId": target, "flatten": true });
        browser.session = browser.call("Target.attachToTarget", flat)?["sessionId"].take();
        browser.call("Page.enable", json!({}))?;
        Ok(browser)
    }

    fn load(&mut self, url: &str) -> Result<()> {
        self.send("Page.navigate", json!({ "url": url }))?;
        self.await_message(|it| it["method"] == "Page.loadEventFired").map(drop)
    }

    fn call(&mut self, method: &str, parameters: Value) -> Result<Value> {
        self.send(method, parameters)?;
        Ok(self.await_message(|it| it["id"] == 1)?["result"].take())
    }

    fn send(&mut self, method: &str, params: Value) -> Result<()> {
        let command =
            json!({ "id": 1, "sessionId": self.session, "method": method, "params": params });
        Ok(self.pipe.get_mut().write_all(format!("{command}\0").as_bytes())?)
    }

    fn await_message(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Result<Value> {
        loop {
            let mut bytes = Vec::new();
            self.pipe.read_until(0, &mut bytes)?;
            ensure!(bytes.pop().is_some(), "Chromium has ended");
            let message: Value = serde_json::from_slice(&bytes)?;
            ensure!(message["error"].is_null(), "Chromium refuses: {}", message["error"]);
            if is_wanted(&message) {
                return Ok(message);
            }
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
