//! Mappings, the user's proxies, and what is not plain requests and answers.

use std::io::{self, BufReader, Read, Write};
use std::net::TcpStream;
use std::sync::mpsc;
use std::thread;

use droidlink_network::{Proxies, Settings};

use crate::server::{Identity, Server, answer, count, listen, read_message};
use crate::{HOST, Phone, allowing, exchange, mapped_to, settings};

fn mapped_to_port(port: u16, prefix: &str) -> Phone {
    let mapping = format!("{HOST}=http://127.0.0.1:{port}{prefix}").parse().unwrap();
    Phone::new(Settings { mappings: vec![mapping], ..settings() })
}

fn echo(mut stream: TcpStream) {
    let _ = io::copy(&mut stream.try_clone().unwrap(), &mut stream);
}

#[track_caller]
fn assert_reads(stream: &mut impl Read, expected: &str) {
    let mut read = vec![0; expected.len()];
    stream.read_exact(&mut read).unwrap();
    assert_eq!(read, expected.as_bytes());
}

#[track_caller]
fn assert_echoes(stream: &mut (impl Read + Write)) {
    stream.write_all(b"\x10ping").unwrap();
    assert_reads(stream, "\x10ping");
}

#[test]
fn a_plain_server_stands_in_for_an_https_host_unseen() {
    let server = Server::plain(|request: &str, _| {
        let host = request.lines().find_map(|line| line.strip_prefix("Host: ")).unwrap();
        answer(
            &format!(
                "302\nLocation: http://{host}/v2/b?c\nSet-Cookie: s=1; Domain=staging; Secure"
            ),
            "",
        )
    });
    let head = mapped_to_port(server.port, "/v2/").send("GET /a?q=1", "").unwrap().head;
    assert!(server.seen()[0].starts_with("GET /v2/a?q=1 HTTP/1.1\r\nHost: 127.0.0.1:"));
    assert!(head.contains("location: https://api.example/b?c\r"), "{head}");
    assert!(head.contains("set-cookie: s=1; secure\r"), "{head}");
}

#[test]
fn the_users_proxies_carry_all_but_the_exceptions() {
    let identity = Identity::new("staging.example", false);
    let (secure, plain, http_proxy) =
        (Server::secure(&identity, count), Server::counting(), Server::counting());
    let ((sender, tunnels), port) = (mpsc::channel(), secure.port);
    let https_proxy = listen(move |mut client| {
        sender.send(read_message(&mut BufReader::new(&client)).unwrap().0).unwrap();
        client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
        let mut server = TcpStream::connect(("127.0.0.1", port)).unwrap();
        let (mut from, mut to) = (server.try_clone().unwrap(), client.try_clone().unwrap());
        thread::spawn(move || io::copy(&mut from, &mut to));
        let _ = io::copy(&mut client, &mut server);
    });
    let phone = Phone::new(Settings {
        allow_hosts: vec!["far.example".to_owned(), "a.near.example".to_owned()],
        authorities: identity.root,
        proxies: Proxies {
            http: http_proxy.url(),
            https: format!("http://me:pass@127.0.0.1:{https_proxy}"),
            none_for: "other.example, .near.example".to_owned(),
        },
        ..mapped_to(&secure)
    });
    assert_eq!(phone.get("/"), "1");
    let tunnel = tunnels.try_recv().unwrap();
    assert!(tunnel.starts_with(&format!("CONNECT staging.example:{port} ")), "{tunnel}");
    assert!(tunnel.contains("Basic bWU6cGFzcw==") && !secure.seen()[0].contains("bWU6"));

    for host in ["far.example", "a.near.example"] {
        let mut stream = phone.greet(&format!("connect {host} {}", plain.port)).unwrap();
        assert_eq!(exchange(&mut stream, "GET /a\nHost: evil.example", "").unwrap().text(), "1");
    }
    let relayed = &http_proxy.seen()[0];
    assert!(
        relayed.starts_with("GET http://far.example:") && !relayed.contains("evil"),
        "{relayed}"
    );
}

#[test]
fn other_protocols_pass_whoever_speaks_first() {
    let greeter = listen(|mut stream| {
        stream.write_all(b"220 hello").unwrap();
        echo(stream);
    });
    let (port, phone) = (listen(echo), Phone::new(allowing(&["127.0.0.1"])));
    assert_echoes(&mut phone.greet(&format!("connect 127.0.0.1 {port}")).unwrap());
    let mut greeted = phone.greet(&format!("connect 127.0.0.1 {greeter}")).unwrap();
    assert_reads(&mut greeted, "220 hello");
    assert_echoes(&mut greeted);

    let phone = mapped_to_port(port, "");
    assert_echoes(&mut phone.secure(HOST, 443, phone.network.authorities()));
}

#[test]
fn a_web_socket_and_an_endless_answer_pass() {
    let port = listen(|mut stream| {
        let (head, _) = read_message(&mut BufReader::new(&stream)).unwrap();
        let answer = if head.contains("Upgrade: websocket") {
            "101 X\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n"
        } else {
            "200 X\r\nContent-Type: text/event-stream\r\n\r\ndata: first\n\n"
        };
        write!(stream, "HTTP/1.1 {answer}").unwrap();
        echo(stream);
    });
    let phone = mapped_to_port(port, "");
    let connect = || phone.secure(HOST, 443, phone.network.authorities());
    let mut socket = connect();
    let reply = exchange(&mut socket, "GET /\nConnection: Upgrade\nUpgrade: websocket", "");
    assert_eq!(reply.unwrap().status, 101);
    assert_echoes(&mut socket);

    let mut events = connect();
    events.write_all(b"GET / HTTP/1.1\r\nHost: a\r\n\r\n").unwrap();
    let mut lines = io::BufRead::lines(BufReader::new(events));
    assert!(lines.any(|line| line.unwrap() == "data: first"));
}
