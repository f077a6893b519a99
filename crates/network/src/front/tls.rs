//! Opens the app's TLS, and learns for which hosts the app will not have that.
//!
//! A trust manager of the app's own ends the handshake with an alert. OkHttp's pins and a host name
//! verifier are checked after it, and the app then hangs up in good order without a word. An app
//! may also do that by chance, so it counts only when it happens again.

use std::io;

use rustls::AlertDescription::{CloseNotify, UserCanceled};
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;

use super::sniff::Opening;
use super::{Connection, IDLE_TIMEOUT, Speaker};
use crate::Trouble;
use crate::dial::Cargo;
use crate::message::Failure;

const MAX_PINNED_HOSTS: usize = 1000;
const PINS: &str = "the app pins its certificate";

impl Connection {
    pub(super) async fn serve_tls(mut self, mut opening: Opening) -> io::Result<()> {
        self.route.origin.secure = true;
        let undecided = self.session.doubts.lock().undecided.clone();
        let hello = opening.hello().await;
        let name = hello.as_ref().and_then(|it| it.server_name.as_deref()).unwrap_or(self.host());
        let obstacle = match &hello {
            Some(hello) if hello.takes_http1 && name == self.host() => None,
            Some(hello) if hello.takes_http1 => Some("the app greets it by another name"),
            _ => Some("the app does not speak HTTP/1.1 to it"),
        };
        if self.can_pass_through() && (obstacle.is_some() || self.is_pinned()) {
            drop(undecided);
            if let Some(obstacle) = obstacle {
                self.core.ledger.note(self.host(), Trouble::PassedThrough, obstacle);
            }
            return self.pass(opening.rewind(), Cargo::Sealed).await;
        }

        let config = self.core.authority.impersonate(name).ok_or(io::ErrorKind::InvalidInput)?;
        let handshake = TlsAcceptor::from(config).accept(opening.rewind());
        let mut opened = match timeout(IDLE_TIMEOUT, handshake).await? {
            Ok(stream) => Opening::new(Box::new(stream)),
            Err(error) => {
                match error.get_ref().and_then(|it| it.downcast_ref()) {
                    None | Some(rustls::Error::AlertReceived(CloseNotify | UserCanceled)) => {}
                    Some(_) => self.give_way(obstacle.unwrap_or(PINS), undecided).await,
                }
                return Err(error);
            }
        };
        let speaker = self.first_word(&mut opened).await?;
        if matches!(speaker, Speaker::Neither) {
            if self.is_confirmed() {
                self.give_way(PINS, undecided).await;
            }
            return Ok(());
        }
        drop(undecided);
        self.serve_clear(opened, speaker).await
    }

    fn can_pass_through(&self) -> bool {
        self.route.server().secure && !self.core.guard.is_replaying()
    }

    fn is_pinned(&self) -> bool {
        self.core.pinned.lock().contains(self.host())
    }

    /// Notes that the app has hung up, and says whether it has done so before.
    fn is_confirmed(&self) -> bool {
        if self.is_pinned() {
            return true;
        }
        let mut doubts = self.session.doubts.lock();
        let is_repeated = doubts.hosts.contains(self.host());
        if !is_repeated && doubts.hosts.len() < MAX_PINNED_HOSTS {
            doubts.hosts.insert(self.host().to_owned());
            doubts.is_worth_repeating = true;
        }
        is_repeated
    }

    /// Leaves the host's TLS closed from now on. Returns whether that is news.
    pub(super) fn pin(&self) -> bool {
        self.session.doubts.lock().is_worth_repeating |= self.can_pass_through();
        let mut pinned = self.core.pinned.lock();
        pinned.len() < MAX_PINNED_HOSTS && pinned.insert(self.host().to_owned())
    }

    async fn give_way(&self, reason: &str, undecided: impl Send) {
        let is_news = self.pin();
        if !self.can_pass_through() {
            return self.fail(&Failure::new(Trouble::PinsUnmet, reason));
        }
        self.core.ledger.note(self.host(), Trouble::PassedThrough, reason);
        drop(undecided);
        // What the app makes of the real certificate will be hidden, so this is the only warning.
        if is_news
            && let Err(failure) = self.dial(Cargo::Bytes).await
            && failure.trouble == Trouble::Certificate
        {
            let detail = format!("{failure}, though the app itself may trust it");
            self.core.ledger.note(self.host(), failure.trouble, &detail);
        }
    }
}
