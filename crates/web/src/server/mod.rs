//! Serves the site and a JSON API straight from the repository.

mod api;
mod edition;
mod portal;
mod reply;
mod respond;

use std::convert::Infallible;
use std::net::{Ipv4Addr, SocketAddr};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use droidlink_record::RecordKey;
use droidlink_repository::{Repository, SharedRepository};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};

use crate::{Error, Result};
use edition::Editions;
use portal::Portal;

const HEALTH: &str = "health";
/// For the request line and headers together. No route takes a body.
const MAX_REQUEST_BYTES: usize = 16 << 10;
/// Below the usual limit of 1,024 open files. Further clients wait their turn.
const MAX_CONNECTIONS: u32 = 900;
/// Bounds what a client can hold by reading slowly.
const CONNECTION_LIFETIME: Duration = Duration::from_secs(600);
/// How long requests under way may take once the server is told to stop.
const GRACE: Duration = Duration::from_secs(5);
const PAUSE_AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(50);
/// More would only wait for one of the repository's connections.
const RENDERING_THREADS: usize = 8;

/// What a server shows.
#[derive(Clone, Debug)]
pub enum Served {
    /// One app's site.
    App(Repository),
    /// Each app's site under `apps/PACKAGE/`, and a search across them.
    Apps(SharedRepository),
}

impl From<Repository> for Served {
    fn from(repository: Repository) -> Self {
        Self::App(repository)
    }
}

impl From<SharedRepository> for Served {
    fn from(shared: SharedRepository) -> Self {
        Self::Apps(shared)
    }
}

/// What is [`Served`], with its caches.
#[derive(Clone)]
enum Sites {
    One(Arc<Editions>),
    Many(Arc<Portal>),
}

/// How to serve a repository.
#[derive(Clone, Copy, Debug)]
pub struct ServeOptions<'a> {
    /// By default, port 8080 on loopback. Port 0 picks a free one.
    pub address: SocketAddr,
    /// Signs one app's link records. Without it there are only those that a shared repository
    /// has kept.
    pub record_key: Option<&'a RecordKey>,
    /// The most memory that rendered answers may take. Links kept in memory take as much again.
    pub cache_bytes: u64,
    /// How long a request may take to arrive, and again to be answered.
    pub time_limit: Duration,
}

impl Default for ServeOptions<'_> {
    fn default() -> Self {
        Self {
            address: (Ipv4Addr::LOCALHOST, 8080).into(),
            record_key: None,
            cache_bytes: 512 << 20,
            time_limit: Duration::from_secs(15),
        }
    }
}

/// Serves until Ctrl-C or SIGTERM, then finishes the requests under way.
pub fn serve(
    served: impl Into<Served>,
    options: ServeOptions,
    on_listening: impl FnOnce(SocketAddr),
) -> Result<()> {
    run(&served.into(), options, on_listening, termination)
}

/// Like [`serve`], but stops when `stop` is ready, and leaves signals alone.
pub fn serve_until(
    served: impl Into<Served>,
    options: ServeOptions,
    on_listening: impl FnOnce(SocketAddr),
    stop: impl Future<Output = ()>,
) -> Result<()> {
    run(&served.into(), options, on_listening, || Ok(stop))
}

/// The caller's handle outlives the runtime, because closing a repository blocks.
fn run<Stop: Future<Output = ()>>(
    served: &Served,
    options: ServeOptions,
    on_listening: impl FnOnce(SocketAddr),
    stop: impl FnOnce() -> std::io::Result<Stop>,
) -> Result<()> {
    let failed = |cause| Error::Listen { address: options.address, cause };
    let sites = match served {
        Served::App(repository) => Sites::One(Arc::new(Editions::new(repository, &options)?)),
        Served::Apps(shared) => Sites::Many(Arc::new(Portal::new(shared, &options))),
    };
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .max_blocking_threads(RENDERING_THREADS)
        .enable_all()
        .build()
        .map_err(failed)?;
    let (listener, stop) = runtime
        .block_on(async { Ok((TcpListener::bind(options.address).await?, stop()?)) })
        .map_err(failed)?;
    on_listening(listener.local_addr().map_err(failed)?);
    if let Sites::One(editions) = &sites {
        runtime.spawn(editions.clone().follow_repository());
    }
    runtime.block_on(accept_until(stop, listener, sites, options.time_limit));
    Ok(())
}

/// The handlers are in place when this returns, so no early signal is missed.
#[cfg(unix)]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(windows)]
fn termination() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { interrupt.recv().await.unwrap_or_default() })
}

async fn accept_until(
    stop: impl Future<Output = ()>,
    listener: TcpListener,
    sites: Sites,
    time_limit: Duration,
) {
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS as usize));
    let (stopping, stopped) = watch::channel(());
    let accept = async {
        while let Ok(place) = places.clone().acquire_owned().await {
            let Ok((stream, _)) = listener.accept().await else {
                sleep(PAUSE_AFTER_FAILED_ACCEPT).await;
                continue;
            };
            let conversation = converse(stream, sites.clone(), time_limit, stopped.clone());
            tokio::spawn(async move {
                conversation.await;
                drop(place);
            });
        }
    };
    tokio::select! {
        () = accept => {}
        () = stop => {}
    }
    drop((listener, stopping));
    timeout(GRACE, places.acquire_many(MAX_CONNECTIONS)).await.ok();
}

/// Answers one connection's requests. A client's faults are no concern of ours, so none is logged.
async fn converse(
    stream: TcpStream,
    sites: Sites,
    time_limit: Duration,
    mut stopped: watch::Receiver<()>,
) {
    stream.set_nodelay(true).ok();
    let service = service_fn(|request| async {
        Ok::<_, Infallible>(respond::respond(&sites, request, time_limit).await)
    });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(time_limit)
        .max_buf_size(MAX_REQUEST_BYTES)
        .serve_connection(TokioIo::new(stream), service);
    let mut connection = pin!(connection);
    tokio::select! {
        _ = connection.as_mut() => return,
        _ = timeout(CONNECTION_LIFETIME, stopped.changed()) => {}
    }
    connection.as_mut().graceful_shutdown();
    timeout(CONNECTION_LIFETIME, connection).await.ok();
}
