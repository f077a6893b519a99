//! The wire format between DroidLink and its agent, specified in `docs/protocol.md`.
//!
//! A frame is a big-endian `u32` length and that many bytes. A request is one frame of JSON. A
//! reply is one frame of JSON, followed by a frame of pixels if it is an `image`.

use std::io::{self, Read, Write};

use droidlink_model::{Action, Bounds, Step};
use serde::{Deserialize, Serialize};

use crate::{Circumstances, Error, Image, Outcome, Start};

/// Both sides must speak exactly this version.
pub const VERSION: u32 = 1;
/// Room for a 4K screenshot. The agent shares a process with the app, so it is not trusted.
const MAX_FRAME_BYTES: usize = 64 << 20;

/// A request to the agent. All but `hello` are explained at [`crate::Device`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "request", rename_all = "snake_case")]
pub enum Request {
    Hello {
        version: u32,
    },
    Start {
        start: Start,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        url: Option<String>,
        /// Only with a fresh start. They hold until the next one.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        circumstances: Option<Circumstances>,
    },
    Perform {
        action: Action,
    },
    Follow {
        steps: Vec<Step>,
    },
    Wait {
        millis: u64,
    },
    Screenshot,
    Figure {
        bounds: Bounds,
    },
    Icon,
}

impl Request {
    /// Whether the app's process must end first, if it has one.
    pub fn starts_a_process(&self) -> bool {
        matches!(self, Self::Start { start: Start::Fresh | Start::Cold, .. })
    }
}

/// The agent's answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "reply", rename_all = "snake_case")]
pub enum Reply {
    Hello { version: u32 },
    Outcome(Box<Outcome>),
    Image { width: u32, height: u32 },
    Error { message: String },
    Unavailable { message: String },
}

/// A conversation with one agent. The stream's own time-outs are the deadlines.
pub struct Connection<S> {
    stream: S,
}

impl<S: Read + Write> Connection<S> {
    /// Greets the agent and checks its version.
    pub fn open(stream: S) -> Result<Self, Error> {
        let mut connection = Self { stream };
        match connection.ask(&Request::Hello { version: VERSION })? {
            Reply::Hello { version: VERSION } => Ok(connection),
            other => Err(Error::Protocol(format!("expected version {VERSION}, got {other:?}"))),
        }
    }

    /// The stream, to set its time-outs.
    pub fn stream(&mut self) -> &mut S {
        &mut self.stream
    }

    /// Sends a request that is answered by an outcome.
    pub fn outcome(&mut self, request: &Request) -> Result<Outcome, Error> {
        match self.ask(request)? {
            Reply::Outcome(outcome) => Ok(*outcome),
            other => Err(Error::Protocol(format!("expected an outcome, got {other:?}"))),
        }
    }

    /// Sends a request that is answered by an image.
    pub fn image(&mut self, request: &Request) -> Result<Image, Error> {
        let Reply::Image { width, height } = self.ask(request)? else {
            return Err(Error::Protocol("expected an image".to_owned()));
        };
        let rgba = read_frame(&mut self.stream)?;
        if rgba.is_empty() || rgba.len() as u128 != u128::from(width) * u128::from(height) * 4 {
            let bytes = rgba.len();
            return Err(Error::Protocol(format!("{bytes} bytes are no {width}x{height} image")));
        }
        Ok(Image { width, height, rgba })
    }

    fn ask(&mut self, request: &Request) -> Result<Reply, Error> {
        write_frame(&mut self.stream, &serde_json::to_vec(request).map_err(io::Error::from)?)?;
        match serde_json::from_slice(&read_frame(&mut self.stream)?) {
            Ok(Reply::Error { message }) => Err(Error::Protocol(message)),
            Ok(Reply::Unavailable { message }) => Err(Error::Unavailable(message)),
            Ok(reply) => Ok(reply),
            Err(error) => Err(Error::Protocol(format!("its reply cannot be read: {error}"))),
        }
    }
}

/// Writes one frame, in one call.
pub fn write_frame(stream: &mut impl Write, body: &[u8]) -> io::Result<()> {
    let length = u32::try_from(body.len()).map_err(io::Error::other)?;
    stream.write_all(&[&length.to_be_bytes(), body].concat())?;
    stream.flush()
}

/// Reads one frame.
pub fn read_frame(stream: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; 4];
    stream.read_exact(&mut length)?;
    let length = u32::from_be_bytes(length) as usize;
    if length > MAX_FRAME_BYTES {
        let problem = format!("a frame of {length} bytes is past the limit of {MAX_FRAME_BYTES}");
        return Err(io::Error::new(io::ErrorKind::InvalidData, problem));
    }
    let mut body = vec![0; length];
    stream.read_exact(&mut body)?;
    Ok(body)
}
