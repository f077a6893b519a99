//! The app's only way to the network: a proxy on a Unix socket that connects to allowed hosts.
//!
//! A client sends `resolve HOST` or `connect HOST PORT` and a newline, and gets `+` or `-`. After a
//! `+`, a connection carries the host's bytes. A name is looked up only if it is allowed. The other
//! side is `net/Gateway.java`, but the app can speak for itself, so nothing here trusts the client.

mod rules;
mod turns;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::os::fd::AsRawFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use parking_lot::Mutex;
use rules::{Rules, Verdict, is_public, normalize};
use turns::OwnTurns;
pub use turns::Turns;

use crate::Options;
use crate::error::{Context, Error, Result};

const MAX_REQUEST_BYTES: u64 = 300;
const MAX_CONNECTIONS: usize = 256;
const MAX_LISTED_HOSTS: usize = 1000;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// A connection that carries nothing in one direction for this long is closed.
const IDLE_TIMEOUT: Duration = Duration::from_secs(300);

/// A host that the app tried to reach.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RequestedHost {
    /// Its name or address.
    pub host: String,
    /// Whether every attempt was let through.
    pub allowed: bool,
}

pub(crate) struct Proxy {
    socket: PathBuf,
    state: Arc<State>,
}

struct State {
    rules: Rules,
    interval: Duration,
    turns: Arc<dyn Turns>,
    requested: Mutex<BTreeMap<String, bool>>,
    stopped: AtomicBool,
}

impl Proxy {
    pub fn start(socket: PathBuf, options: &Options) -> Result<Self> {
        let rate = options.requests_per_second;
        if rate.is_nan() || rate < 0.01 {
            return Err(Error::Rate(rate));
        }
        let state = Arc::new(State {
            rules: Rules::parse(&options.allow_hosts)?,
            interval: Duration::from_secs_f64(rate.recip()),
            turns: options.turns.clone().unwrap_or_else(|| Arc::new(OwnTurns::default())),
            requested: Mutex::default(),
            stopped: AtomicBool::new(false),
        });
        let listener = by_short_path(&socket, UnixListener::bind).cannot("listen on", &socket)?;
        let shared = state.clone();
        thread::spawn(move || accept(&listener, &shared));
        Ok(Self { socket, state })
    }

    pub fn socket(&self) -> &Path {
        &self.socket
    }

    pub fn requested_hosts(&self) -> Vec<RequestedHost> {
        let requested = self.state.requested.lock();
        requested
            .iter()
            .map(|(host, &allowed)| RequestedHost { host: host.clone(), allowed })
            .collect()
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.state.stopped.store(true, Ordering::SeqCst);
        // Wakes the listener, if it is still there.
        let _ = by_short_path(&self.socket, UnixStream::connect);
    }
}

/// A socket's path may have about 100 bytes, so a longer one is reached through its open folder.
fn by_short_path<T>(socket: &Path, open: impl Fn(PathBuf) -> io::Result<T>) -> io::Result<T> {
    match (open(socket.to_owned()), socket.parent().zip(socket.file_name())) {
        (Err(error), Some((folder, name))) if error.kind() == io::ErrorKind::InvalidInput => {
            let folder = File::open(folder)?;
            open(Path::new("/proc/self/fd").join(folder.as_raw_fd().to_string()).join(name))
        }
        (outcome, _) => outcome,
    }
}

fn accept(listener: &UnixListener, state: &Arc<State>) {
    for client in listener.incoming().flatten() {
        if state.stopped.load(Ordering::SeqCst) {
            return;
        }
        // Each connection's thread holds one reference.
        if Arc::strong_count(state) < MAX_CONNECTIONS {
            let state = state.clone();
            // Whatever fails, the app sees its connection close.
            let _ = thread::Builder::new().spawn(move || state.serve(&client));
        }
    }
}

impl State {
    fn serve(&self, mut client: &UnixStream) -> io::Result<()> {
        client.set_read_timeout(Some(IDLE_TIMEOUT))?;
        let mut input = BufReader::new(client);
        let mut request = String::new();
        input.by_ref().take(MAX_REQUEST_BYTES).read_line(&mut request)?;
        let (host, port) = match request.split_whitespace().collect::<Vec<_>>()[..] {
            ["resolve", host] => (normalize(host), None),
            ["connect", host, port] => {
                (normalize(host), Some(port.parse().map_err(io::Error::other)?))
            }
            _ => (None, None),
        };
        let Some(host) = host else { return client.write_all(b"-") };
        let verdict = self.rules.judge(&host, port);
        self.note(&host, verdict != Verdict::Refused);
        match (verdict, port) {
            (Verdict::Refused, _) => client.write_all(b"-"),
            (_, None) => client.write_all(b"+"),
            (_, Some(port)) => {
                let server = self.connect(&host, port, verdict)?;
                client.write_all(b"+")?;
                self.relay(&host, input, &server)
            }
        }
    }

    fn note(&self, host: &str, allowed: bool) {
        let mut requested = self.requested.lock();
        if requested.len() < MAX_LISTED_HOSTS || requested.contains_key(host) {
            *requested.entry(host.to_owned()).or_insert(true) &= allowed;
        }
    }

    /// Connects to the very addresses that were checked, so a second lookup cannot change them.
    fn connect(&self, host: &str, port: u16, verdict: Verdict) -> io::Result<TcpStream> {
        self.await_turn(host);
        let mut addresses: Vec<_> = (host, port).to_socket_addrs()?.collect();
        addresses.retain(|address| verdict == Verdict::Named || is_public(address.ip()));
        if addresses.is_empty() {
            self.note(host, false);
        }
        let server = addresses
            .iter()
            .find_map(|address| TcpStream::connect_timeout(address, CONNECT_TIMEOUT).ok())
            .ok_or(io::ErrorKind::HostUnreachable)?;
        server.set_nodelay(true)?;
        server.set_read_timeout(Some(IDLE_TIMEOUT))?;
        Ok(server)
    }

    /// TLS hides requests, so each time that the app speaks after the server counts as one.
    fn relay(
        &self,
        host: &str,
        mut input: BufReader<&UnixStream>,
        mut server: &TcpStream,
    ) -> io::Result<()> {
        let mut client = *input.get_ref();
        let answered = &AtomicBool::new(false);
        thread::scope(|scope| {
            thread::Builder::new().spawn_scoped(scope, move || {
                let _ = pump(&mut server, &mut client, || answered.store(true, Ordering::SeqCst));
                client.shutdown(Shutdown::Both)
            })?;
            let sent = pump(&mut input, &mut server, || {
                if answered.swap(false, Ordering::SeqCst) {
                    self.await_turn(host);
                }
            });
            server.shutdown(if sent.is_ok() { Shutdown::Write } else { Shutdown::Both })
        })
    }

    fn await_turn(&self, host: &str) {
        thread::sleep(self.turns.reserve(host, self.interval));
    }
}

/// Copies to the end of `from`, and calls `before` ahead of each write.
fn pump(from: &mut impl Read, to: &mut impl Write, before: impl Fn()) -> io::Result<()> {
    let mut buffer = vec![0; 32 << 10];
    loop {
        let length = from.read(&mut buffer)?;
        if length == 0 {
            return Ok(());
        }
        before();
        to.write_all(&buffer[..length])?;
    }
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;

    use super::*;

    /// Notes who asks for a turn.
    #[derive(Debug, Default)]
    struct Ledger(Mutex<Vec<(String, Duration)>>);

    impl Turns for Ledger {
        fn reserve(&self, host: &str, interval: Duration) -> Duration {
            self.0.lock().push((host.to_owned(), interval));
            Duration::ZERO
        }
    }

    #[test]
    fn a_proxy_in_a_deep_folder_takes_the_turns_that_it_is_given() {
        let folder = tempfile::Builder::new().prefix(&"deep".repeat(40)).tempdir().unwrap();
        let (server, ledger) =
            (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::<Ledger>::default());
        let options = Options {
            allow_hosts: vec!["127.0.0.1".to_owned()],
            requests_per_second: 4.0,
            turns: Some(ledger.clone()),
            ..Options::default()
        };
        let proxy = Proxy::start(folder.path().join("proxy"), &options).unwrap();
        let mut client = by_short_path(proxy.socket(), UnixStream::connect).unwrap();
        writeln!(client, "connect 127.0.0.1 {}", server.local_addr().unwrap().port()).unwrap();
        let mut answer = [0];
        client.read_exact(&mut answer).unwrap();
        assert_eq!(&answer, b"+");
        assert_eq!(*ledger.0.lock(), [("127.0.0.1".to_owned(), Duration::from_millis(250))]);
    }
}
