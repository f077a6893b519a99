//! Opens connections to servers: directly or through the user's proxy, plain or with TLS.

use std::error::Error;
use std::io;
use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use bytes::Bytes;
use http_body_util::Empty;
use hyper::Request;
use hyper::header::{HOST, PROXY_AUTHORIZATION};
use hyper_util::rt::TokioIo;
use rustls::pki_types::ServerName;
use rustls::{AlertDescription, CertificateError, ClientConfig};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::task::spawn_blocking;
use tokio::time::timeout;
use tokio_rustls::TlsConnector;

use crate::Resolver;
use crate::message::{Failure, Origin};
use crate::proxies::Proxy;
use crate::rules::{Verdict, is_public};
use crate::{Certificates, Proxies, Settings, Trouble, trust};

const TIMEOUT: Duration = Duration::from_secs(15);
/// Short enough that an address of a family that leads nowhere leaves time for the next.
const ADDRESS_TIMEOUT: Duration = Duration::from_secs(4);

pub(crate) trait Duplex: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Duplex for T {}
pub(crate) type Stream = Box<dyn Duplex>;

/// What a connection is to carry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cargo {
    /// HTTP requests, which a proxy takes as they are if they are plain.
    Requests,
    /// Any bytes, inside TLS if the server is secure.
    Bytes,
    /// Bytes that are TLS already.
    Sealed,
}

pub(crate) struct Dialer {
    pub proxies: Proxies,
    resolver: Resolver,
    authorities: Certificates,
    /// Reading the system's roots takes a while, and many runs need none.
    tls: OnceLock<Arc<ClientConfig>>,
}

impl Dialer {
    pub fn new(settings: &Settings) -> Self {
        let system = |host: &str| Ok((host, 0).to_socket_addrs()?.map(|it| it.ip()).collect());
        Self {
            proxies: settings.proxies.clone(),
            resolver: settings.resolver.clone().unwrap_or_else(|| Arc::new(system)),
            authorities: settings.authorities.clone(),
            tls: OnceLock::new(),
        }
    }

    pub async fn open(
        &self,
        server: &Origin,
        verdict: Verdict,
        cargo: Cargo,
    ) -> Result<Stream, Failure> {
        let opening = async {
            let is_plain_http = cargo == Cargo::Requests && !server.secure;
            let stream = match self.proxies.on_the_way(server, is_plain_http)? {
                None => self.connect(server, verdict).await?,
                Some(proxy) => {
                    let stream = self.reach_proxy(&proxy, server, verdict).await?;
                    if is_plain_http { stream } else { tunnel(stream, &proxy, server).await? }
                }
            };
            if cargo == Cargo::Sealed { Ok(stream) } else { self.secure(stream, server).await }
        };
        let late = |_| Err(unreachable("the connection timed out"));
        timeout(TIMEOUT, opening).await.unwrap_or_else(late)
    }

    async fn reach_proxy(
        &self,
        proxy: &Proxy,
        server: &Origin,
        verdict: Verdict,
    ) -> Result<Stream, Failure> {
        // The proxy chooses among the addresses, so all of them must be public.
        if verdict != Verdict::Named && !self.resolve(server).await?.into_iter().all(is_public) {
            return Err(Failure::new(Trouble::Private, ""));
        }
        let reach = async {
            self.secure(self.connect(&proxy.origin, Verdict::Named).await?, &proxy.origin).await
        };
        reach.await.map_err(|it| Failure::new(it.trouble, format!("proxy {}: {it}", proxy.origin)))
    }

    async fn resolve(&self, server: &Origin) -> Result<Vec<IpAddr>, Failure> {
        if let Ok(address) = server.host.parse() {
            return Ok(vec![address]);
        }
        let (resolver, host) = (self.resolver.clone(), server.host.clone());
        match spawn_blocking(move || resolver(&host)).await {
            Ok(Ok(addresses)) if !addresses.is_empty() => Ok(addresses),
            _ => Err(unreachable(format!("the name {} was not found", server.host))),
        }
    }

    /// Connects to the very addresses that were checked, so a second lookup cannot change them.
    async fn connect(&self, server: &Origin, verdict: Verdict) -> Result<Stream, Failure> {
        let mut addresses = self.resolve(server).await?;
        addresses.retain(|&address| verdict == Verdict::Named || is_public(address));
        let mut failure = Failure::new(Trouble::Private, "");
        for address in addresses.into_iter().map(|it| SocketAddr::new(it, server.port)) {
            let attempt = timeout(ADDRESS_TIMEOUT, TcpStream::connect(address)).await;
            match attempt.unwrap_or_else(|late| Err(late.into())) {
                Ok(stream) => {
                    let _ = stream.set_nodelay(true);
                    return Ok(Box::new(stream));
                }
                Err(error) => failure = unreachable(format!("{address}: {}", error.kind())),
            }
        }
        Err(failure)
    }

    async fn secure(&self, stream: Stream, server: &Origin) -> Result<Stream, Failure> {
        if !server.secure {
            return Ok(stream);
        }
        let name = ServerName::try_from(server.host.clone());
        let name = name.map_err(|error| Failure::new(Trouble::Tls, error))?;
        let config = self.tls.get_or_init(|| trust::client_config(&self.authorities));
        match TlsConnector::from(config.clone()).connect(name, stream).await {
            Ok(stream) => Ok(Box::new(stream)),
            Err(error) => Err(diagnose(&error)),
        }
    }
}

/// Has a proxy join `stream` to `server`.
async fn tunnel(stream: Stream, proxy: &Proxy, server: &Origin) -> Result<Stream, Failure> {
    let broken = |error: hyper::Error| unreachable(format!("proxy {}: {error}", proxy.origin));
    let mut request = Request::connect(server.host_and_port()).header(HOST, server.host_and_port());
    if let Some(authorization) = &proxy.authorization {
        request = request.header(PROXY_AUTHORIZATION, authorization);
    }
    let request = request.body(Empty::<Bytes>::new()).map_err(unreachable)?;
    let handshake = hyper::client::conn::http1::handshake(TokioIo::new(stream));
    let (mut sender, connection) = handshake.await.map_err(broken)?;
    tokio::spawn(connection.with_upgrades());
    let response = sender.send_request(request).await.map_err(broken)?;
    if !response.status().is_success() {
        return Err(unreachable(format!("proxy {} answered {}", proxy.origin, response.status())));
    }
    Ok(Box::new(TokioIo::new(hyper::upgrade::on(response).await.map_err(broken)?)))
}

fn unreachable(detail: impl ToString) -> Failure {
    Failure::new(Trouble::Unreachable, detail)
}

/// Finds the cause among an error's sources.
pub(crate) fn diagnose(error: &(dyn Error + 'static)) -> Failure {
    if let Some(failure) = error.downcast_ref::<Failure>() {
        return failure.clone();
    }
    if let Some(error) = error.downcast_ref::<rustls::Error>() {
        return diagnose_tls(error);
    }
    let wrapped = error.downcast_ref::<io::Error>().and_then(io::Error::get_ref);
    match wrapped.map(|it| it as &(dyn Error + 'static)).or(error.source()) {
        Some(cause) => diagnose(cause),
        None => unreachable(error),
    }
}

fn diagnose_tls(error: &rustls::Error) -> Failure {
    use CertificateError::{Expired, ExpiredContext, NotValidForName, NotValidForNameContext};
    match error {
        rustls::Error::InvalidCertificate(fault) => Failure::new(
            Trouble::Certificate,
            match fault {
                CertificateError::UnknownIssuer => "its issuer is unknown".to_owned(),
                Expired | ExpiredContext { .. } => "it has expired".to_owned(),
                NotValidForName | NotValidForNameContext { .. } => "it names another host".into(),
                CertificateError::Other(it) if format!("{it:?}").contains("CaUsedAsEndEntity") => {
                    "it is self-signed".to_owned()
                }
                other => other.to_string(),
            },
        ),
        rustls::Error::AlertReceived(AlertDescription::CertificateRequired) => {
            Failure::new(Trouble::PassedThrough, "the server asks for the app's certificate")
        }
        other => Failure::new(Trouble::Tls, other),
    }
}
