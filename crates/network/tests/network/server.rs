//! Servers on loopback. The tests of the simulator and of the program use these too.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;

use droidlink_network::Certificates;
use parking_lot::Mutex;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::PrivatePkcs8KeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

#[allow(deprecated, reason = "it is the provider that the proxy has")]
pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// A server's certificate, and what a client must trust to believe it.
pub struct Identity {
    config: Arc<ServerConfig>,
    pub root: Certificates,
}

impl Identity {
    /// From an authority of its own, or signed by itself as `openssl req -x509` does.
    pub fn new(name: &str, is_self_signed: bool) -> Self {
        let mut own = CertificateParams::new([name.to_owned()]).unwrap();
        let (mut authority, key) = (own.clone(), KeyPair::generate().unwrap());
        authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        own.distinguished_name.push(DnType::CommonName, name);
        let (certificate, root) = if is_self_signed {
            let certificate = authority.self_signed(&key).unwrap();
            (certificate.clone(), certificate.der().clone())
        } else {
            let issuer = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap());
            let issuer = issuer.unwrap();
            (own.signed_by(&key, &issuer).unwrap(), issuer.der().clone())
        };
        let config = ServerConfig::builder_with_provider(provider());
        let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
        let key = PrivatePkcs8KeyDer::from(key.serialize_der()).into();
        let config = config.with_single_cert(vec![certificate.into()], key).unwrap();
        Self { config: Arc::new(config), root: root.into() }
    }
}

/// Serves each connection on a thread until the tests end. Returns the port.
pub fn listen(serve: impl Fn(TcpStream) + Send + Sync + 'static) -> u16 {
    let (listener, serve) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(serve));
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let serve = serve.clone();
            thread::spawn(move || serve(stream));
        }
    });
    port
}

/// An answer with a status, and any header lines after it.
pub fn answer(head: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    let (status, headers) = head.split_once('\n').unwrap_or((head, ""));
    let headers: String = headers.lines().map(|line| format!("{line}\r\n")).collect();
    let length = body.as_ref().len();
    let head = format!("HTTP/1.1 {status} X\r\n{headers}Content-Length: {length}\r\n\r\n");
    [head.as_bytes(), body.as_ref()].concat()
}

/// Takes a request as text, and its number from 1. An empty answer closes the connection.
pub trait Route: Fn(&str, usize) -> Vec<u8> + Send + Sync + 'static {}
impl<T: Fn(&str, usize) -> Vec<u8> + Send + Sync + 'static> Route for T {}

/// Answers each request with its number.
pub fn count(_: &str, number: usize) -> Vec<u8> {
    answer("200", number.to_string())
}

pub struct Server {
    pub port: u16,
    is_secure: bool,
    seen: Arc<Mutex<Vec<String>>>,
}

impl Server {
    pub fn counting() -> Self {
        Self::plain(count)
    }

    pub fn plain(route: impl Route) -> Self {
        Self::start(None, route)
    }

    pub fn secure(identity: &Identity, route: impl Route) -> Self {
        Self::start(Some(identity.config.clone()), route)
    }

    fn start(tls: Option<Arc<ServerConfig>>, route: impl Route) -> Self {
        let (seen, is_secure) = (Arc::<Mutex<Vec<String>>>::default(), tls.is_some());
        let log = seen.clone();
        let port = listen(move |stream| match tls.clone() {
            None => serve(stream, &route, &log),
            Some(tls) => {
                serve(StreamOwned::new(ServerConnection::new(tls).unwrap(), stream), &route, &log);
            }
        });
        Self { port, is_secure, seen }
    }

    pub fn url(&self) -> String {
        let origin = if self.is_secure { "https://staging.example" } else { "http://127.0.0.1" };
        format!("{origin}:{}", self.port)
    }

    pub fn seen(&self) -> Vec<String> {
        self.seen.lock().clone()
    }
}

fn serve(stream: impl Read + Write, route: &impl Route, log: &Mutex<Vec<String>>) {
    let mut stream = BufReader::new(stream);
    while let Some((head, body)) = read_message(&mut stream) {
        let request = head + &String::from_utf8_lossy(&body);
        let mut log = log.lock();
        log.push(request.clone());
        let number = log.len();
        drop(log);
        let answer = route(&request, number);
        if answer.is_empty() || stream.get_mut().write_all(&answer).is_err() {
            return;
        }
    }
}

/// The head and the body of a request or an answer.
pub fn read_message(input: &mut impl BufRead) -> Option<(String, Vec<u8>)> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        input.read_line(&mut head).ok().filter(|&length| length > 0)?;
    }
    let length = |line: &str| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok();
    let mut body = vec![0; head.lines().find_map(length).unwrap_or(0)];
    input.read_exact(&mut body).ok()?;
    Some((head, body))
}
