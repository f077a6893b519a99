//! The protocol between adb's client and server: `OVERVIEW.TXT`, `SERVICES.TXT` and
//! `shell_protocol.h` in adb's sources.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::thread;

use crate::device::{Phone, SHELL_UID};
use crate::shell;
use crate::streams::Streams;

/// A client that meets another version restarts the server.
const VERSION: &str = "0029";
const FEATURES: &str = "shell_v2,cmd";
const STDOUT: u8 = 1;
const STDERR: u8 = 2;
const EXIT: u8 = 3;

/// Answers one connection. An I/O error means that the client has hung up.
pub(crate) fn serve(mut client: TcpStream, phones: &[Arc<Phone>]) -> io::Result<()> {
    client.set_nodelay(true)?;
    let request = read_request(&mut client)?;
    if request == "host:version" {
        return answer(&mut client, Ok(VERSION.to_owned()));
    }
    if request == "host:devices" {
        let row = |phone: &Arc<Phone>| Some(format!("{}\t{}\n", phone.serial, phone.state()?));
        return answer(&mut client, Ok(phones.iter().filter_map(row).collect()));
    }
    if let Some(serial) =
        request.strip_prefix("host-serial:").and_then(|it| it.strip_suffix(":features"))
    {
        return answer(&mut client, find(phones, serial).map(|_| FEATURES.to_owned()));
    }
    let with_id = request.strip_prefix("host:tport:serial:");
    let Some(serial) = with_id.or(request.strip_prefix("host:transport:")) else {
        return answer(&mut client, Err("unknown host service".to_owned()));
    };
    let phone = match find(phones, serial) {
        Ok(phone) => phone,
        Err(reason) => return answer(&mut client, Err(reason)),
    };
    client.write_all(b"OKAY")?;
    if with_id.is_some() {
        client.write_all(&1_u64.to_le_bytes())?;
    }
    let service = read_request(&mut client)?;
    let client = Arc::new(client);
    phone.carry(&client);
    serve_device(&client, phone, &service)?;
    // Closing with input unread would reset the connection, and lose the end of the output.
    client.shutdown(Shutdown::Write)?;
    io::copy(&mut &*client, &mut io::sink()).map(drop)
}

fn serve_device(mut client: &TcpStream, phone: &Phone, service: &str) -> io::Result<()> {
    let (name, argument) = service.split_once(':').unwrap_or((service, ""));
    if name.starts_with("shell,v2") {
        client.write_all(b"OKAY")?;
        let (out, err) = (&mut Packets(client, STDOUT), &mut Packets(client, STDERR));
        let code = shell::run(phone, argument, &mut Streams { input: &mut io::empty(), out, err })?;
        Packets(client, EXIT).write_all(&[code])
    } else if name == "exec" {
        client.write_all(b"OKAY")?;
        let [mut input, mut out, mut err] = [client; 3];
        let streams = &mut Streams { input: &mut input, out: &mut out, err: &mut err };
        shell::run(phone, argument, streams).map(drop)
    } else if name == "localabstract"
        && let Some(socket) = phone.dial(argument, SHELL_UID)
    {
        client.write_all(b"OKAY")?;
        thread::scope(|scope| {
            scope.spawn(|| {
                let _ = io::copy(&mut { client }, &mut &socket);
                socket.shutdown(Shutdown::Both)
            });
            let _ = io::copy(&mut &socket, &mut { client });
            client.shutdown(Shutdown::Both)
        })
    } else {
        answer(&mut client, Err("closed".to_owned()))
    }
}

fn find<'a>(phones: &'a [Arc<Phone>], serial: &str) -> Result<&'a Phone, String> {
    let phone = phones.iter().find(|phone| phone.serial == serial);
    match phone.and_then(|phone| Some((phone, phone.state()?))) {
        Some((phone, "device")) => Ok(phone),
        Some((_, state)) => Err(format!("device {state}")),
        None => Err(format!("device '{serial}' not found")),
    }
}

fn read_request(client: &mut impl Read) -> io::Result<String> {
    let mut digits = [0; 4];
    client.read_exact(&mut digits)?;
    let length = u64::from_str_radix(&String::from_utf8_lossy(&digits), 16);
    io::read_to_string(client.take(length.map_err(io::Error::other)?))
}

fn answer(client: &mut impl Write, answer: Result<String, String>) -> io::Result<()> {
    let (status, text) = answer.map_or_else(|reason| ("FAIL", reason), |text| ("OKAY", text));
    client.write_all(format!("{status}{:04x}{text}", text.len()).as_bytes())
}

/// Writes one stream of the shell protocol.
struct Packets<'a>(&'a TcpStream, u8);

impl Write for Packets<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = u32::try_from(bytes.len()).map_err(io::Error::other)?;
        self.0.write_all(&[&[self.1][..], &length.to_le_bytes(), bytes].concat())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
