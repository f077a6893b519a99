//! Reads the app's HTTP requests, hands them to the layers, and counts what comes of them.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use bytes::Bytes;
use http_body_util::{BodyExt, Either, Full, LengthLimitError, Limited};
use hyper::body::{Body, Frame, Incoming};
use hyper::header::{
    ACCEPT_ENCODING, CONTENT_TYPE, HeaderValue, IF_MODIFIED_SINCE, IF_NONE_MATCH, UPGRADE,
};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::upgrade::OnUpgrade;
use hyper::{Method, Request, Response, StatusCode, Uri};
use hyper_util::rt::{TokioIo, TokioTimer};
use parking_lot::Mutex;

use super::{Connection, IDLE_TIMEOUT};
use crate::Trouble;
use crate::content::text_of;
use crate::dial::Stream;
use crate::impatience::unless_given_up;
use crate::install_id::InstallId;
use crate::layers::Layer;
use crate::message::{Answer, Ask, remove_hop_headers};
use crate::purpose::Purpose;

const MAX_REQUEST_BYTES: usize = 8 << 20;

/// The app's side and the server's of a connection that has ceased to be HTTP.
type Upgrade = Mutex<Option<(OnUpgrade, OnUpgrade)>>;

impl Connection {
    pub(super) async fn serve_http(self, client: Stream) -> io::Result<()> {
        let upgrade = Arc::new(Upgrade::default());
        let (connection, noted) = (self.clone(), upgrade.clone());
        let service = service_fn(move |request| {
            let (connection, upgrade) = (connection.clone(), noted.clone());
            async move { connection.respond(request, &upgrade).await.map(into_response) }
        });
        let mut server = http1::Builder::new();
        server.timer(TokioTimer::new()).header_read_timeout(IDLE_TIMEOUT);
        server.preserve_header_case(true).title_case_headers(true);
        let served = server.serve_connection(TokioIo::new(client), service).with_upgrades();
        served.await.map_err(io::Error::other)?;

        let Some((app, server)) = upgrade.lock().take() else { return Ok(()) };
        let (app, server) = tokio::try_join!(app, server).map_err(io::Error::other)?;
        self.relay(Box::new(TokioIo::new(app)), Box::new(TokioIo::new(server))).await
    }

    async fn respond(&self, request: Request<Incoming>, upgrade: &Upgrade) -> io::Result<Answer> {
        let (mut head, body) = request.into_parts();
        let app_side = head.extensions.remove::<OnUpgrade>();
        // Neither a tunnel nor an absolute URL may name a host that the guard has not seen.
        let target = head.uri.path_and_query().filter(|it| it.path().starts_with('/')).cloned();
        let Some(target) = target.filter(|_| head.method != Method::CONNECT) else {
            return Ok(Answer::empty(StatusCode::METHOD_NOT_ALLOWED));
        };
        head.uri = Uri::from(target);
        let body = match Limited::new(body, MAX_REQUEST_BYTES).collect().await {
            Ok(body) => body.to_bytes(),
            Err(error) if error.is::<LengthLimitError>() => {
                self.session.count_failure();
                return Ok(Answer::empty(StatusCode::PAYLOAD_TOO_LARGE));
            }
            Err(error) => return Err(io::Error::other(error)),
        };
        let is_upgrade = head.headers.contains_key(UPGRADE);
        remove_hop_headers(&mut head.headers, is_upgrade);
        let purpose = Purpose::of(&head, &body);
        let mut answer =
            self.answer(Ask { route: self.route.clone(), head, body, purpose }).await?;
        *upgrade.lock() = app_side.zip(answer.head.extensions.remove::<OnUpgrade>());
        Ok(answer)
    }

    async fn answer(&self, mut ask: Ask) -> io::Result<Answer> {
        ask_for_readable_whole(&mut ask);
        let first = || InstallId::of_first_request(&ask.head.headers);
        let install_id = self.session.install_id.get_or_init(first).clone();
        ask.head.extensions.insert(install_id);
        self.count_request();
        if ask.purpose == Purpose::Write {
            self.session.count_write();
        }
        let is_aside = self.is_for_image || ask.is_for_image() || ask.purpose == Purpose::Report;
        let count_failure = || {
            if !is_aside {
                self.session.count_failure();
            }
        };
        let outcome = unless_given_up(self.core.cache.answer(&ask), count_failure).await;
        let has_failed = outcome.as_ref().map_or(true, |answer| {
            answer.head.status.as_u16() >= 400
                && !text_of(&answer.head.headers, CONTENT_TYPE).starts_with("image/")
        });
        if has_failed {
            count_failure();
        }
        if outcome.as_ref().is_err_and(|failure| failure.trouble == Trouble::PassedThrough) {
            self.pin();
        }
        let mut answer = outcome.map_err(io::Error::other)?;
        let unlisted = &self.session.unlisted;
        if !unlisted.is_empty()
            && let Some(edited) = answer.content().and_then(|it| unlisted.remove_from(&it))
        {
            answer.set_content(edited.into());
        }
        Ok(answer)
    }
}

/// "Not modified" would be of no use to another phone, and only gzip can be read here.
fn ask_for_readable_whole(ask: &mut Ask) {
    if ask.purpose == Purpose::Read {
        ask.head.headers.remove(IF_NONE_MATCH);
        ask.head.headers.remove(IF_MODIFIED_SINCE);
    }
    let encoding = if ask.accepts_gzip() { "gzip" } else { "identity" };
    ask.head.headers.insert(ACCEPT_ENCODING, HeaderValue::from_static(encoding));
}

fn into_response(Answer { head, body, rest }: Answer) -> Response<Either<Full<Bytes>, Streamed>> {
    let body = match rest {
        None => Either::Left(Full::new(body)),
        Some(rest) => Either::Right(Streamed { first: body, rest }),
    };
    Response::from_parts(head, body)
}

struct Streamed {
    first: Bytes,
    rest: Incoming,
}

impl Body for Streamed {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<hyper::Result<Frame<Bytes>>>> {
        if self.first.is_empty() {
            return Pin::new(&mut self.rest).poll_frame(context);
        }
        Poll::Ready(Some(Ok(Frame::data(std::mem::take(&mut self.first)))))
    }
}
