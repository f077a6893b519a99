//! Tells protocols apart by their first bytes, and then gives those bytes back.

use std::io::{self, Cursor};
use std::time::Duration;

use rustls::server::Acceptor;
use tokio::io::AsyncReadExt;
use tokio::time::timeout;

use crate::dial::Stream;

const MAX_BYTES: usize = 64 << 10;
/// For the rest of a first line or of a TLS greeting.
const PATIENCE: Duration = Duration::from_secs(2);
const METHODS: [&str; 8] =
    ["GET ", "HEAD ", "POST ", "PUT ", "PATCH ", "DELETE ", "OPTIONS ", "CONNECT "];

pub(super) enum Protocol {
    Http,
    Tls,
    Other,
}

/// What the app asks for in its TLS greeting.
pub(super) struct Hello {
    pub server_name: Option<String>,
    pub takes_http1: bool,
}

/// A stream, and what has been read of it.
pub(super) struct Opening {
    stream: Stream,
    read: Vec<u8>,
}

impl Opening {
    pub fn new(stream: Stream) -> Self {
        Self { stream, read: Vec::with_capacity(4096) }
    }

    /// False at the end of the stream.
    pub async fn read_more(&mut self) -> io::Result<bool> {
        Ok(self.stream.read_buf(&mut self.read).await? > 0)
    }

    async fn has_more(&mut self) -> bool {
        self.read.len() < MAX_BYTES
            && matches!(timeout(PATIENCE, self.read_more()).await, Ok(Ok(true)))
    }

    pub async fn protocol(&mut self) -> Protocol {
        loop {
            let read = &self.read[..];
            let may_be = |start: &[u8]| read.starts_with(start) || start.starts_with(read);
            if read.starts_with(&[0x16, 3]) {
                return Protocol::Tls;
            }
            let may_be_http = METHODS.iter().any(|method| may_be(method.as_bytes()));
            if let Some(end) = read.iter().position(|&byte| byte == b'\n') {
                let line = read[..end].trim_ascii_end();
                let is_http = line.ends_with(b" HTTP/1.1") || line.ends_with(b" HTTP/1.0");
                return if is_http { Protocol::Http } else { Protocol::Other };
            }
            if !(may_be_http || may_be(&[0x16, 3])) || !self.has_more().await {
                return Protocol::Other;
            }
        }
    }

    /// `None` if it is not one that rustls can read.
    pub async fn hello(&mut self) -> Option<Hello> {
        let (mut acceptor, mut given) = (Acceptor::default(), 0);
        loop {
            if given == self.read.len() && !self.has_more().await {
                return None;
            }
            given += acceptor.read_tls(&mut &self.read[given..]).ok().filter(|&it| it > 0)?;
            if let Some(accepted) = acceptor.accept().ok()? {
                let hello = accepted.client_hello();
                return Some(Hello {
                    server_name: hello.server_name().and_then(crate::rules::normalize),
                    takes_http1: hello.alpn().is_none_or(|mut all| all.any(|it| it == b"http/1.1")),
                });
            }
        }
    }

    /// The stream from its first byte.
    pub fn rewind(self) -> Stream {
        let (reader, writer) = tokio::io::split(self.stream);
        Box::new(tokio::io::join(Cursor::new(self.read).chain(reader), writer))
    }
}
