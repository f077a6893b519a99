//! Where the adb server is, and the one service that the `adb` program has no command for: a
//! stream to a socket on the device. Unlike `adb forward`, that opens no port on this machine.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::time::Duration;

use crate::{Error, Result};

const USUAL_PORT: &str = "5037";
const ANSWER_TIME: Duration = Duration::from_secs(30);

/// A connection to the server.
pub(crate) trait Stream: Read + Write + Send {
    /// Limits each later read and write.
    fn limit(&self, time: Duration) -> io::Result<()>;
}

impl Stream for TcpStream {
    fn limit(&self, time: Duration) -> io::Result<()> {
        self.set_read_timeout(Some(time)).and(self.set_write_timeout(Some(time)))
    }
}

impl Stream for UnixStream {
    fn limit(&self, time: Duration) -> io::Result<()> {
        self.set_read_timeout(Some(time)).and(self.set_write_timeout(Some(time)))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Server {
    Tcp(String, u16),
    File(PathBuf),
}

/// The server's address in adb's notation, from the variables that adb reads, in its order.
pub(crate) fn configured(variable: impl Fn(&str) -> Option<String>) -> String {
    variable("ADB_SERVER_SOCKET").unwrap_or_else(|| {
        let host = variable("ANDROID_ADB_SERVER_ADDRESS").map(|host| host + ":");
        let port = variable("ANDROID_ADB_SERVER_PORT");
        format!("tcp:{}{}", host.unwrap_or_default(), port.as_deref().unwrap_or(USUAL_PORT))
    })
}

impl Server {
    pub fn parse(address: &str) -> Result<Self> {
        let server = match address.split_once(':') {
            Some(("tcp", rest)) => {
                let (host, port) = rest.rsplit_once(':').unwrap_or(("localhost", rest));
                let host = host.trim_matches(['[', ']']);
                port.parse().ok().map(|port| Self::Tcp(host.to_owned(), port))
            }
            Some(("local" | "localfilesystem", path)) => Some(Self::File(path.into())),
            _ => None,
        };
        server.ok_or_else(|| Error::Address(address.to_owned()))
    }

    /// Connects to the abstract socket `name` on a device.
    pub fn dial(&self, serial: &str, name: &str) -> io::Result<Box<dyn Stream>> {
        let mut stream: Box<dyn Stream> = match self {
            Self::Tcp(host, port) => {
                let stream = TcpStream::connect((host.as_str(), *port))?;
                stream.set_nodelay(true)?;
                Box::new(stream)
            }
            Self::File(path) => Box::new(UnixStream::connect(path)?),
        };
        stream.limit(ANSWER_TIME)?;
        request(&mut *stream, &format!("host:transport:{serial}"))?;
        request(&mut *stream, &format!("localabstract:{name}"))?;
        Ok(stream)
    }
}

fn request(stream: &mut dyn Stream, service: &str) -> io::Result<()> {
    stream.write_all(format!("{:04x}{service}", service.len()).as_bytes())?;
    let mut status = [0; 4];
    stream.read_exact(&mut status)?;
    if status == *b"OKAY" {
        return Ok(());
    }
    // The server hangs up after the reason, which follows four digits of length.
    let mut reason = Vec::new();
    stream.take(u16::MAX.into()).read_to_end(&mut reason)?;
    Err(io::Error::other(String::from_utf8_lossy(reason.get(4..).unwrap_or_default())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_address_comes_from_the_variables_that_adb_reads() {
        let server = |set: &[(&str, &str)]| {
            let variable =
                |name: &str| set.iter().find(|it| it.0 == name).map(|it| it.1.to_owned());
            Server::parse(&configured(variable)).ok()
        };
        let tcp = |host: &str, port| Some(Server::Tcp(host.to_owned(), port));
        let port = ("ANDROID_ADB_SERVER_PORT", "6000");
        assert_eq!(server(&[]), tcp("localhost", 5037));
        assert_eq!(server(&[port, ("ANDROID_ADB_SERVER_ADDRESS", "lab")]), tcp("lab", 6000));
        assert_eq!(server(&[port, ("ADB_SERVER_SOCKET", "tcp:[::1]:7")]), tcp("::1", 7));
        let file = server(&[("ADB_SERVER_SOCKET", "localfilesystem:/run/a:b")]);
        assert_eq!(file, Some(Server::File("/run/a:b".into())));
        for wrong in ["5037", "tcp:lab", "tcp:70000", "vsock:1:2"] {
            assert_eq!(server(&[("ADB_SERVER_SOCKET", wrong)]), None, "{wrong}");
        }
    }
}
