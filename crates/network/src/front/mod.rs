//! The side that faces the app.
//!
//! A client sends `resolve HOST` or `connect HOST PORT`, then ` image` if it knows that it is
//! loading one, and a newline. It gets `+` or `-`. After a `+`, a connection carries what the host
//! would. The other side is `net/Gateway.java`, but the app can speak for itself, so nothing here
//! trusts the client.

mod http;
mod sniff;
mod tls;
mod tunnel;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use self::sniff::{Opening, Protocol};
use crate::Core;
use crate::dial::{Cargo, Stream};
use crate::message::{Failure, Route};
use crate::rules::normalize;
use crate::session::Session;

const MAX_GREETING_BYTES: u64 = 300;
/// Of one phone.
const MAX_CONNECTIONS: usize = 128;
/// A connection that carries nothing for this long is closed.
const IDLE_TIMEOUT: Duration = Duration::from_secs(300);
/// After this, the app is taken to be waiting for the server to speak first.
const SILENCE: Duration = Duration::from_secs(2);

pub(crate) async fn accept(
    listener: UnixListener,
    core: Arc<Core>,
    current: Arc<Mutex<Arc<Session>>>,
) {
    let mut connections = JoinSet::new();
    loop {
        let Ok((client, _)) = listener.accept().await else {
            sleep(Duration::from_millis(50)).await;
            continue;
        };
        while connections.try_join_next().is_some() {}
        if connections.len() < MAX_CONNECTIONS {
            // Whatever fails, the app sees its connection close.
            connections.spawn(greet(client, core.clone(), current.lock().clone()));
        }
    }
}

async fn greet(client: UnixStream, core: Arc<Core>, session: Arc<Session>) -> io::Result<()> {
    let (mut client, mut line) = (BufReader::new(client), String::new());
    timeout(IDLE_TIMEOUT, (&mut client).take(MAX_GREETING_BYTES).read_line(&mut line)).await??;
    let mut words: Vec<&str> = line.split_whitespace().collect();
    let is_for_image = words.len() > 2 && words.pop_if(|last| *last == "image").is_some();
    let (host, port) = match words[..] {
        ["resolve", host] => (normalize(host), None),
        ["connect", host, port] => (normalize(host), Some(port.parse().map_err(io::Error::other)?)),
        _ => (None, None),
    };
    let Some(host) = host else { return client.write_all(b"-").await };
    let route = match core.guard.route(&host, port) {
        Ok(route) => route,
        Err(trouble) => {
            let detail = port.map(|port| format!("port {port}")).unwrap_or_default();
            core.ledger.note(&host, trouble, &detail);
            if !is_for_image {
                session.count_failure();
            }
            return client.write_all(b"-").await;
        }
    };
    core.ledger.update(&host, |_| {});
    // The server is not asked yet: the cache may answer even though it is down.
    client.write_all(b"+").await?;
    if port.is_none() {
        return Ok(());
    }
    Connection { core, session, route, is_for_image }.serve(Box::new(client)).await
}

/// One connection of the app to an allowed host.
#[derive(Clone)]
struct Connection {
    core: Arc<Core>,
    session: Arc<Session>,
    route: Route,
    is_for_image: bool,
}

impl Connection {
    async fn serve(self, client: Stream) -> io::Result<()> {
        let mut opening = Opening::new(client);
        let speaker = self.first_word(&mut opening).await?;
        match speaker {
            Speaker::App(Protocol::Tls) => self.serve_tls(opening).await,
            speaker => self.serve_clear(opening, speaker).await,
        }
    }

    /// Serves what is plain, or has been opened.
    async fn serve_clear(self, opening: Opening, speaker: Speaker) -> io::Result<()> {
        match speaker {
            Speaker::Neither => Ok(()),
            Speaker::App(Protocol::Http) => self.serve_http(opening.rewind()).await,
            Speaker::App(_) => self.pass(opening.rewind(), Cargo::Bytes).await,
            Speaker::Server(server) => self.relay(opening.rewind(), server).await,
        }
    }

    async fn first_word(&self, opening: &mut Opening) -> io::Result<Speaker> {
        let server_speaks = async {
            if !matches!(self.route.origin.port, 80 | 443) && !self.core.guard.is_replaying() {
                sleep(SILENCE).await;
                let mut server = Opening::new(self.dial(Cargo::Bytes).await.ok()?);
                return server.read_more().await.ok()?.then(|| server.rewind());
            }
            None
        };
        tokio::select! {
            has_spoken = timeout(IDLE_TIMEOUT, opening.read_more()) => {
                if !has_spoken?? {
                    return Ok(Speaker::Neither);
                }
            }
            Some(server) = server_speaks => return Ok(Speaker::Server(server)),
        }
        Ok(Speaker::App(opening.protocol().await))
    }

    fn host(&self) -> &str {
        &self.route.origin.host
    }

    /// Notes a failure that no layer has seen.
    fn fail(&self, failure: &Failure) {
        if self.is_for_image {
            return self.core.ledger.note(self.host(), failure.trouble, &failure.detail);
        }
        self.core.ledger.note_loss(self.host(), failure.trouble, &failure.detail);
        self.session.count_failure();
    }

    fn count_request(&self) {
        self.session.count_request();
        self.core.ledger.update(self.host(), |findings| findings.requests += 1);
    }
}

/// Who spoke first on a connection.
enum Speaker {
    App(Protocol),
    Server(Stream),
    /// The app closed it in good order.
    Neither,
}
