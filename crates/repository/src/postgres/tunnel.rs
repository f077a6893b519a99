//! Does TLS for the driver, which cannot be kept from believing every public authority.
//!
//! The driver connects to a socket in a private folder, and each such connection is carried to the
//! server in one of ours.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use droidlink_scratch::Scratch;
use rustls::ClientConfig;
use rustls::pki_types::ServerName;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpStream, UnixListener, UnixStream};
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;

use super::{Address, WAIT_FOR_CONNECTION};

const SSL_REQUEST: [u8; 8] = [0, 0, 0, 8, 0x04, 0xd2, 0x16, 0x2f];
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(100);
const BUFFER_BYTES: usize = 64 << 10;
/// PostgreSQL's codes for a failure that may pass, and for one that will not.
const CANNOT_CONNECT: &str = "08001";
const NOT_AUTHORIZED: &str = "28000";

struct Server {
    connector: TlsConnector,
    name: ServerName<'static>,
    host: String,
    port: u16,
}

/// Opens a tunnel that lasts as long as the current runtime, and returns the way into it.
pub(super) fn open(address: &Address, config: ClientConfig) -> io::Result<PgConnectOptions> {
    let (options, port) = (&*address.options, address.options.get_port());
    let name = options.get_host().trim_matches(['[', ']']).to_owned();
    let server = Arc::new(Server {
        connector: Arc::new(config).into(),
        host: address.host_address.clone().unwrap_or_else(|| name.clone()),
        name: name.try_into().map_err(io::Error::other)?,
        port,
    });
    let listen = |parent: &Path| -> io::Result<_> {
        let folder = Scratch::new(parent)?;
        Ok((UnixListener::bind(folder.path().join(format!(".s.PGSQL.{port}")))?, folder))
    };
    // A socket's path is short, and a container may have no writable `/tmp`.
    let (listener, folder) = listen(&std::env::temp_dir()).or_else(|error| {
        (listen("/tmp".as_ref()).or_else(|_| listen("/dev/shm".as_ref())))
            .map_err(|_| io::Error::other(format!("no socket can be made in TMPDIR: {error}")))
    })?;
    let entrance = options.clone().socket(folder.path()).ssl_mode(PgSslMode::Disable);
    tokio::spawn(async move {
        let _folder = folder;
        loop {
            match listener.accept().await {
                Ok((driver, _)) => drop(tokio::spawn(carry(driver, server.clone()))),
                Err(_) => tokio::time::sleep(PAUSE_AFTER_FAILURE).await,
            }
        }
    });
    Ok(entrance)
}

async fn carry(mut driver: UnixStream, server: Arc<Server>) -> io::Result<()> {
    let failure = match tokio::time::timeout(WAIT_FOR_CONNECTION, server.connect()).await? {
        Ok(mut stream) => {
            let (ours, theirs) = (&mut driver, &mut stream);
            match tokio::io::copy_bidirectional_with_sizes(ours, theirs, BUFFER_BYTES, BUFFER_BYTES)
                .await
            {
                // TLS 1.3 refuses a client's certificate only after the handshake.
                Err(error) if is_alert(&error) => error,
                _ => return Ok(()),
            }
        }
        Err(error) => error,
    };
    driver.write_all(&error_response(&failure)).await?;
    // The driver reads that only if it could write its greeting.
    tokio::io::copy(&mut driver, &mut tokio::io::sink()).await.map(drop)
}

impl Server {
    async fn connect(&self) -> io::Result<TlsStream<TcpStream>> {
        let mut stream = TcpStream::connect((&*self.host, self.port)).await?;
        stream.set_nodelay(true)?;
        stream.write_all(&SSL_REQUEST).await?;
        match stream.read_u8().await? {
            b'S' => self.connector.connect(self.name.clone(), stream).await,
            b'N' => Err(io::Error::new(ErrorKind::InvalidData, "it does not offer TLS")),
            _ => Err(io::Error::other("it refuses the connection")),
        }
    }
}

fn is_alert(error: &io::Error) -> bool {
    let cause = error.get_ref().and_then(|cause| cause.downcast_ref());
    matches!(cause, Some(rustls::Error::AlertReceived(_)))
}

/// The message by which a server would report `failure`.
fn error_response(failure: &io::Error) -> Vec<u8> {
    let is_lasting = failure.kind() == ErrorKind::InvalidData;
    let code = if is_lasting { NOT_AUTHORIZED } else { CANNOT_CONNECT };
    let fields = format!("SFATAL\0C{code}\0M{}\0\0", failure.to_string().replace('\0', ""));
    [b"E", &(fields.len() as u32 + 4).to_be_bytes()[..], fields.as_bytes()].concat()
}
