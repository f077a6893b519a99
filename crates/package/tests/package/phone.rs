//! The linked `links` fixture on a simulated phone, and a loopback server that is its site.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::LazyLock;
use std::thread;

use droidlink_apk::App;
use droidlink_device::{Device, Outcome, Start};
use droidlink_model::{Action, AppInfo, BaseUrl, Link, Selector};
use droidlink_record::FILE_NAME;
use droidlink_simulator::{Options, Phone, Simulator};
use parking_lot::{Mutex, MutexGuard};

use crate::support::*;

/// The classes and names of the pages whose links are in the table.
pub const EMBEDDED: [(&str, &str); 6] = [
    ("Page", "a"),
    ("Page", "b"),
    ("PageOnTop", "a"),
    ("PageOnTop", "b"),
    ("PageInTask", "a"),
    ("PageInTask", "b"),
];

/// How the site answers a request.
#[derive(Clone)]
pub enum Answer {
    File(Vec<u8>),
    /// The connection stays open and silent.
    Stall,
}

#[derive(Default)]
struct Site {
    answers: HashMap<String, Answer>,
    requests: Vec<String>,
}

static SITE: LazyLock<Mutex<Site>> = LazyLock::new(Mutex::default);

static BASE_URL: LazyLock<BaseUrl> = LazyLock::new(|| {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let base_url = format!("http://{}/app", listener.local_addr().unwrap());
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            thread::spawn(|| serve(stream));
        }
    });
    base_url.parse().unwrap()
});

/// The tests take turns, and so share one JVM.
static SIMULATOR: LazyLock<Mutex<(Simulator, Linked)>> = LazyLock::new(|| {
    let links = EMBEDDED.map(|(class, name)| link(class, name));
    let linked = Linked::new(&fixture("links"), &links, &site(&BASE_URL.to_string()));
    let allow_hosts = vec![BASE_URL.authority().to_owned()];
    let options = Options { allow_hosts, trust_app: true, ..Options::default() };
    Mutex::new((Simulator::prepare(&toolchain(), &linked.app(), options, &|_| {}).unwrap(), linked))
});

fn serve(mut stream: TcpStream) -> std::io::Result<()> {
    let lines = BufReader::new(&stream).lines().map_while(Result::ok);
    let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let path = request.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default();
    let answer = {
        let mut site = SITE.lock();
        site.requests.push(path.to_owned());
        site.answers.get(path).cloned()
    };
    let (status, body) = match answer {
        Some(Answer::File(body)) => ("200 OK", body),
        Some(Answer::Stall) => return stream.read(&mut [0]).map(drop),
        None => ("404 Not Found", Vec::new()),
    };
    write!(
        stream,
        "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
        body.len()
    )?;
    stream.write_all(&body)
}

pub fn url(link: &Link) -> String {
    BASE_URL.url(&link.id)
}

pub fn app_info() -> AppInfo {
    let base_url = Some(BASE_URL.clone());
    AppInfo { package: PACKAGE.into(), version_code: 1, base_url, ..AppInfo::default() }
}

/// A phone, and the site with nothing on it. Its methods return the first line on the screen, or
/// "closed".
pub struct Session {
    phone: Phone,
    _turn: MutexGuard<'static, (Simulator, Linked)>,
}

impl Session {
    pub fn new() -> Self {
        Self::boot(None)
    }

    pub fn of(app: &App) -> Self {
        Self::boot(Some(app))
    }

    fn boot(app: Option<&App>) -> Self {
        let turn = SIMULATOR.lock();
        *SITE.lock() = Site::default();
        let other = app.map(|app| turn.0.with_app(app, &|_| {}).unwrap());
        Self { phone: other.as_ref().unwrap_or(&turn.0).boot().unwrap(), _turn: turn }
    }

    pub fn publish(&self, link: &Link, answer: Answer) {
        let path = format!("/app/{}{FILE_NAME}", link.id.url_path());
        SITE.lock().answers.insert(path, answer);
    }

    pub fn requests(&self) -> usize {
        SITE.lock().requests.len()
    }

    pub fn device(&mut self) -> &mut impl Device {
        &mut self.phone
    }

    pub fn launch(&mut self, start: Start) -> String {
        heading(self.phone.start(start, None).unwrap())
    }

    pub fn open(&mut self, start: Start, url: &str) -> String {
        heading(self.phone.start(start, Some(url)).unwrap())
    }

    pub fn tap(&mut self, text: &str) -> String {
        let target = Selector { text: Some(text.to_owned()), ..Selector::default() };
        heading(self.phone.perform(&Action::Tap { target }).unwrap())
    }

    pub fn back(&mut self) -> String {
        heading(self.phone.perform(&Action::Back).unwrap())
    }

    pub fn wait(&mut self, millis: u64) -> String {
        heading(self.phone.wait(millis).unwrap())
    }
}

fn heading(outcome: Outcome) -> String {
    assert_eq!(outcome.fault, None);
    let Some(snapshot) = outcome.snapshot else {
        return "closed".to_owned();
    };
    assert_eq!(outcome.missed, None);
    snapshot.texts.first().map_or(snapshot.screen.activity, |first| first.text.clone())
}
