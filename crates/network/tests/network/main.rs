//! The proxy, between a client that speaks as the simulator does and servers on loopback.

mod caching;
mod guards;
mod recordings;
mod routes;
mod server;
mod tls;
mod troubles;

use std::io::{BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use droidlink_network::{Certificates, Line, Network, Proxies, Settings, Trouble};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};
use tempfile::TempDir;

use crate::server::{Server, provider, read_message};

/// The host that tests map to a server of theirs.
const HOST: &str = "api.example";

/// Every name is loopback, and no proxy of the environment's is used.
fn settings() -> Settings {
    Settings {
        proxies: Proxies::default(),
        requests_per_second: 10_000.0,
        resolver: Some(Arc::new(|_| Ok(vec![[127, 0, 0, 1].into()]))),
        ..Settings::default()
    }
}

fn allowing(patterns: &[&str]) -> Settings {
    Settings { allow_hosts: patterns.iter().map(|&it| it.to_owned()).collect(), ..settings() }
}

fn mapped_to(server: &Server) -> Settings {
    Settings { mappings: vec![format!("{HOST}={}", server.url()).parse().unwrap()], ..settings() }
}

struct Phone {
    network: Network,
    line: Line,
    _folder: TempDir,
}

#[derive(Debug)]
struct Reply {
    status: u16,
    /// In lower case.
    head: String,
    body: Vec<u8>,
}

impl Reply {
    fn text(&self) -> &str {
        str::from_utf8(&self.body).unwrap()
    }
}

impl Phone {
    fn new(settings: Settings) -> Self {
        Self::on(&Network::start(settings).unwrap())
    }

    fn on(network: &Network) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let line = network.line(&folder.path().join("proxy")).unwrap();
        Self { network: network.clone(), line, _folder: folder }
    }

    /// The connection, if the proxy agrees.
    fn greet(&self, greeting: &str) -> Option<UnixStream> {
        let (mut stream, mut answer) = (UnixStream::connect(self.line.socket()).unwrap(), [0]);
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.write_all(format!("{greeting}\n").as_bytes()).unwrap();
        (stream.read_exact(&mut answer).is_ok() && answer == *b"+").then_some(stream)
    }

    /// TLS that trusts only `roots`.
    fn secure(
        &self,
        host: &str,
        port: u16,
        roots: &Certificates,
    ) -> StreamOwned<ClientConnection, UnixStream> {
        let (mut store, pem) = (RootCertStore::empty(), roots.to_pem());
        store.add_parsable_certificates(CertificateDer::pem_slice_iter(pem.as_bytes()).flatten());
        let config = ClientConfig::builder_with_provider(provider());
        let config = config.with_safe_default_protocol_versions().unwrap();
        let config = Arc::new(config.with_root_certificates(store).with_no_client_auth());
        let client = ClientConnection::new(config, host.to_owned().try_into().unwrap()).unwrap();
        StreamOwned::new(client, self.greet(&format!("connect {host} {port}")).unwrap())
    }

    /// Sends `METHOD PATH`, with any header lines after it, to [`HOST`] over TLS.
    fn send(&self, request: &str, body: &str) -> Option<Reply> {
        exchange(&mut self.secure(HOST, 443, self.network.authorities()), request, body)
    }

    fn get(&self, path: &str) -> String {
        self.send(&format!("GET {path}"), "").expect(path).text().to_owned()
    }

    fn status(&self, request: &str) -> Option<u16> {
        self.send(request, "").map(|reply| reply.status)
    }

    fn troubles(&self) -> Vec<Trouble> {
        self.network.findings().into_iter().flat_map(|host| host.troubles.into_keys()).collect()
    }

    fn saw_outage(&self) -> bool {
        self.network.findings().iter().any(|host| host.was_failing)
    }

    /// Requests and failures.
    fn counts(&self) -> (u32, u32) {
        let counts = self.line.take_counts();
        (counts.requests, counts.failed)
    }
}

/// `None` if the connection breaks.
fn exchange(stream: &mut (impl Read + Write), request: &str, body: &str) -> Option<Reply> {
    let (first, headers) = request.split_once('\n').unwrap_or((request, ""));
    let headers: String = headers.lines().map(|line| format!("{line}\r\n")).collect();
    let host = if headers.contains("Host:") { String::new() } else { format!("Host: {HOST}\r\n") };
    let length = body.len();
    let request =
        format!("{first} HTTP/1.1\r\n{host}{headers}Content-Length: {length}\r\n\r\n{body}");
    stream.write_all(request.as_bytes()).ok()?;
    let (head, body) = read_message(&mut BufReader::new(stream))?;
    Some(Reply { status: head[9..12].parse().unwrap(), head: head.to_lowercase(), body })
}

fn is_closed_on_other_protocol(mut stream: UnixStream) -> bool {
    stream.write_all(b"hello\r\n\r\n").unwrap();
    stream.read(&mut [0]).unwrap() == 0
}
