//! Which certificates are believed, on either side.

use std::io::{Read, Write};

use droidlink_network::{Certificates, Settings, Trouble};

use crate::server::{Identity, Server, count};
use crate::{HOST, Phone, exchange, mapped_to};

fn phone_of(identity: &Identity) -> Phone {
    let server = Server::secure(identity, count);
    Phone::new(Settings { authorities: identity.root.clone(), ..mapped_to(&server) })
}

/// A host with a server of its own, and the port of that.
fn pinned() -> (Phone, Identity, u16) {
    let identity = Identity::new(HOST, false);
    let port = Server::secure(&identity, count).port;
    let settings = Settings { authorities: identity.root.clone(), ..crate::allowing(&[HOST]) };
    (Phone::new(settings), identity, port)
}

/// As OkHttp does when the certificate is not one that it has pinned.
fn hang_up_after_handshake(phone: &Phone, port: u16) {
    let mut stream = phone.secure(HOST, port, phone.network.authorities());
    stream.conn.complete_io(&mut stream.sock).unwrap();
    stream.conn.send_close_notify();
    stream.flush().unwrap();
    let _ = stream.sock.read_to_end(&mut Vec::new());
}

#[test]
fn a_server_is_believed_only_if_a_trusted_authority_vouches_for_its_name() {
    for (is_self_signed, fault) in [(false, "its issuer is unknown"), (true, "it is self-signed")] {
        let identity = Identity::new("staging.example", is_self_signed);
        assert_eq!(phone_of(&identity).get("/"), "1");

        let stranger = Phone::new(mapped_to(&Server::secure(&identity, count)));
        let impostor = phone_of(&Identity::new("other.example", is_self_signed));
        for (phone, fault) in [(stranger, fault), (impostor, "it names another host")] {
            assert_eq!((phone.status("GET /"), phone.counts()), (None, (1, 1)));
            assert_eq!(phone.network.findings()[0].troubles[&Trouble::Certificate].detail, fault);
            assert!(phone.saw_outage());
        }
    }
}

#[test]
fn a_host_is_passed_through_once_the_app_has_refused_our_certificate() {
    let (phone, identity, port) = pinned();
    let get = || {
        let mut stream = phone.secure(HOST, port, &identity.root);
        let reply = exchange(&mut stream, "GET /", "");
        if reply.is_none() {
            let _ = stream.sock.read_to_end(&mut Vec::new());
        }
        reply.map(|it| it.text().to_owned())
    };
    assert_eq!((get(), phone.line.take_refusal()), (None, true));
    assert_eq!([get().unwrap(), get().unwrap()], ["1", "2"]);
    assert_eq!(
        (phone.line.take_refusal(), phone.troubles()),
        (false, vec![Trouble::PassedThrough])
    );
    assert!(!phone.saw_outage());
}

#[test]
fn hanging_up_after_the_handshake_counts_only_when_it_is_repeated() {
    let (phone, identity, port) = pinned();
    for _ in 0..2 {
        phone.line.drop_doubts();
        hang_up_after_handshake(&phone, port);
        assert_eq!((phone.line.take_refusal(), phone.troubles()), (true, vec![]));
    }
    hang_up_after_handshake(&phone, port);
    assert!(phone.line.take_refusal());
    assert!(exchange(&mut phone.secure(HOST, port, &identity.root), "GET /", "").is_some());
}

#[test]
fn pins_that_a_plain_server_cannot_meet_are_reported() {
    let phone = Phone::new(mapped_to(&Server::counting()));
    for is_worth_repeating in [true, false, false] {
        hang_up_after_handshake(&phone, 443);
        assert_eq!(phone.line.take_refusal(), is_worth_repeating);
    }
    assert_eq!((phone.troubles(), phone.get("/")), (vec![Trouble::PinsUnmet], "1".to_owned()));
}

#[test]
fn what_holds_no_certificate_is_refused() {
    let pem = Identity::new(HOST, true).root.to_pem();
    assert_eq!(Certificates::parse(format!("# note\n{pem}").as_bytes()).unwrap().to_pem(), pem);
    assert_eq!(Certificates::parse(b"hello").unwrap_err(), "it holds none");
    assert_eq!(Certificates::parse(&pem.as_bytes()[..100]).unwrap_err(), "its PEM is damaged");
}
