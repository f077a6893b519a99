//! Passes on, as bytes, what is not HTTP or cannot be opened.

use std::io;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::sync::watch;
use tokio::time::timeout;

use super::{Connection, IDLE_TIMEOUT};
use crate::Trouble;
use crate::dial::{Cargo, Stream};
use crate::message::Failure;

const BUFFER_BYTES: usize = 32 << 10;

impl Connection {
    pub(super) async fn dial(&self, cargo: Cargo) -> Result<Stream, Failure> {
        if self.core.guard.is_replaying() {
            return Err(Failure::new(Trouble::NotRecorded, "a connection that is not HTTP"));
        }
        self.core.pace.await_turn(&self.route).await;
        self.core.dialer.open(self.route.server(), self.route.verdict, cargo).await
    }

    pub(super) async fn pass(&self, client: Stream, cargo: Cargo) -> io::Result<()> {
        self.count_request();
        match self.dial(cargo).await {
            Ok(server) => self.relay(client, server).await,
            Err(failure) => {
                self.fail(&failure);
                Ok(())
            }
        }
    }

    /// Requests cannot be seen, so each time that the app speaks after the server counts as one.
    pub(super) async fn relay(&self, client: Stream, server: Stream) -> io::Result<()> {
        let (mut from_app, mut to_app) = tokio::io::split(client);
        let (mut from_server, mut to_server) = tokio::io::split(server);
        let (server_spoke_last, mut traffic) = watch::channel(false);
        let requests = async {
            let mut buffer = vec![0; BUFFER_BYTES];
            while let length @ 1.. = from_app.read(&mut buffer).await? {
                if server_spoke_last.send_replace(false) {
                    self.count_request();
                    self.core.pace.await_turn(&self.route).await;
                }
                to_server.write_all(&buffer[..length]).await?;
                to_server.flush().await?;
            }
            to_server.shutdown().await
        };
        let answers = async {
            let mut buffer = vec![0; BUFFER_BYTES];
            while let length @ 1.. = from_server.read(&mut buffer).await? {
                server_spoke_last.send_replace(true);
                to_app.write_all(&buffer[..length]).await?;
                to_app.flush().await?;
            }
            to_app.shutdown().await
        };
        let idleness = async { while timeout(IDLE_TIMEOUT, traffic.changed()).await.is_ok() {} };
        tokio::select! {
            Err(error) = requests => Err(error),
            ended = answers => ended,
            () = idleness => Ok(()),
        }
    }
}
