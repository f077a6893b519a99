//! Speaks HTTP/1.1 to servers, over connections that are kept open. It follows no redirect.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::{Body, Incoming};
use hyper::header::{CONTENT_TYPE, HOST, PROXY_AUTHORIZATION};
use hyper::rt::{Read, ReadBufCursor, Write};
use hyper::{Request, Response, StatusCode, Uri, Version};
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::{Connected, Connection};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use tokio::time::{Instant, timeout, timeout_at};

use super::Layer;
use crate::Trouble;
use crate::content::{MAX_BODY_BYTES, text_of};
use crate::dial::{Cargo, Dialer, Stream, diagnose};
use crate::message::{Answer, Ask, Failure, Origin, remove_hop_headers};
use crate::rules::Verdict;

const ANSWER_TIMEOUT: Duration = Duration::from_secs(60);
/// A body that takes longer may be endless, and the app must not time out on it.
const GATHERING: Duration = Duration::from_secs(5);
/// Shorter than most servers keep an idle connection, so that few are found closed.
const KEEP_OPEN: Duration = Duration::from_secs(4);
const STREAMED_TYPES: [&str; 5] =
    ["audio/", "video/", "text/event-stream", "application/x-ndjson", "multipart/x-mixed-replace"];

pub(crate) struct Upstream {
    dialer: Arc<Dialer>,
    /// Two pools, so that a wildcard never gets a connection to a private address.
    named: Client<Connector, Full<Bytes>>,
    public: Client<Connector, Full<Bytes>>,
}

impl Upstream {
    pub fn new(dialer: &Arc<Dialer>) -> Self {
        let client = |verdict| {
            Client::builder(TokioExecutor::new())
                .pool_timer(TokioTimer::new())
                .pool_idle_timeout(KEEP_OPEN)
                .http1_preserve_header_case(true)
                .http1_title_case_headers(true)
                .http1_allow_obsolete_multiline_headers_in_responses(true)
                .http1_ignore_invalid_headers_in_responses(true)
                .build(Connector { dialer: dialer.clone(), verdict })
        };
        let (named, public) = (client(Verdict::Named), client(Verdict::IfPublic));
        Self { dialer: dialer.clone(), named, public }
    }

    fn request(&self, ask: &Ask) -> Result<Request<Full<Bytes>>, Failure> {
        let (server, mut head) = (ask.route.server(), ask.head.clone());
        let url = format!("{server}{}", ask.target()).parse();
        head.uri = url.map_err(|error| Failure::new(Trouble::Unreachable, error))?;
        head.version = Version::HTTP_11;
        if !server.secure
            && let Some(proxy) = self.dialer.proxies.on_the_way(server, true)?
        {
            // A proxy might go by the app's header. The client puts the server's name in its place.
            head.headers.remove(HOST);
            head.headers.extend(proxy.authorization.map(|it| (PROXY_AUTHORIZATION, it)));
        }
        Ok(Request::from_parts(head, Full::new(ask.body.clone())))
    }
}

#[async_trait::async_trait]
impl Layer for Upstream {
    async fn answer(&self, ask: &Ask) -> Result<Answer, Failure> {
        let client = if ask.route.verdict == Verdict::Named { &self.named } else { &self.public };
        let (failure, was_sent) =
            match timeout(ANSWER_TIMEOUT, client.request(self.request(ask)?)).await {
                Ok(Ok(response)) => match gather(response).await {
                    Ok(answer) => return Ok(answer),
                    Err(error) => (diagnose(&error), true),
                },
                Ok(Err(error)) => (diagnose(&error), !error.is_connect()),
                Err(_) => (Failure::new(Trouble::Unreachable, "no answer came in time"), true),
            };
        Err(Failure { was_sent, ..failure })
    }
}

/// Reads the whole body, unless it is long, slow or of a kind that may have no end.
async fn gather(response: Response<Incoming>) -> hyper::Result<Answer> {
    let (mut head, mut rest) = response.into_parts();
    remove_hop_headers(&mut head.headers, head.status == StatusCode::SWITCHING_PROTOCOLS);
    head.version = Version::HTTP_11;
    let kind = text_of(&head.headers, CONTENT_TYPE);
    let is_streamed = match rest.size_hint().exact() {
        Some(length) => length > MAX_BODY_BYTES as u64,
        None => STREAMED_TYPES.iter().any(|it| kind.starts_with(it)),
    };
    let (mut body, deadline) = (Vec::new(), Instant::now() + GATHERING);
    while !is_streamed && body.len() <= MAX_BODY_BYTES {
        match timeout_at(deadline, rest.frame()).await {
            Ok(Some(frame)) => body.extend_from_slice(&frame?.into_data().unwrap_or_default()),
            Ok(None) => {
                return Ok(Answer { head, body: body.into_boxed_slice().into(), rest: None });
            }
            Err(_) => break,
        }
    }
    Ok(Answer { head, body: body.into(), rest: Some(rest) })
}

#[derive(Clone)]
struct Connector {
    dialer: Arc<Dialer>,
    verdict: Verdict,
}

impl tower_service::Service<Uri> for Connector {
    type Response = Link;
    type Error = Failure;
    type Future = Pin<Box<dyn Future<Output = Result<Link, Failure>> + Send>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Failure>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, url: Uri) -> Self::Future {
        let Self { dialer, verdict } = self.clone();
        Box::pin(async move {
            let server = Origin::of(&url).ok_or(Failure::new(Trouble::Unreachable, "no host"))?;
            let is_to_proxy = !server.secure && dialer.proxies.on_the_way(&server, true)?.is_some();
            let stream = dialer.open(&server, verdict, Cargo::Requests).await?;
            Ok(Link { stream: TokioIo::new(stream), is_to_proxy })
        })
    }
}

/// A connection in the form that the pool takes.
struct Link {
    stream: TokioIo<Stream>,
    is_to_proxy: bool,
}

impl Connection for Link {
    fn connected(&self) -> Connected {
        Connected::new().proxy(self.is_to_proxy)
    }
}

impl Read for Link {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: ReadBufCursor<'_>,
    ) -> Poll<io::Result<()>> {
        // Many servers end a body by closing without TLS's farewell, which phones put up with.
        match Pin::new(&mut self.stream).poll_read(context, buffer) {
            Poll::Ready(Err(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                Poll::Ready(Ok(()))
            }
            other => other,
        }
    }
}

impl Write for Link {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
