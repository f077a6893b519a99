//! The app reaches what is allowed, and nothing else.

use std::sync::Arc;

use droidlink_network::{Network, Proxies, Settings, Trouble};

use crate::server::{Server, answer};
use crate::{Phone, allowing, exchange, is_closed_on_other_protocol, mapped_to, settings};

#[test]
fn a_refused_name_is_counted_and_never_looked_up() {
    let resolver = Arc::new(|name: &str| panic!("{name} was looked up"));
    let phone = Phone::new(Settings { resolver: Some(resolver), ..allowing(&["a.example:443"]) });
    assert!(phone.greet("resolve A.example.").is_some());
    for greeting in ["resolve b.example", "connect a.example 22", "resolve c.example image", "?"] {
        assert!(phone.greet(greeting).is_none(), "{greeting}");
    }
    assert_eq!((phone.counts(), phone.troubles()), ((0, 2), vec![Trouble::Refused; 3]));
    assert!(!phone.saw_outage());
}

#[test]
fn a_wildcard_reaches_no_private_address_by_name_by_proxy_or_by_a_kept_connection() {
    let (server, proxy) = (Server::counting(), Server::counting());
    let mapping = format!("api.example=http://inner.example:{}", server.port);
    let direct = Settings { mappings: vec![mapping.parse().unwrap()], ..allowing(&["*"]) };
    let proxies = Proxies { http: proxy.url(), https: proxy.url(), none_for: String::new() };
    for settings in [direct.clone(), Settings { proxies, ..direct }] {
        let phone = Phone::new(settings);
        assert_eq!(phone.get("/mapped"), "1");
        let connect = || phone.greet(&format!("connect inner.example {}", server.port)).unwrap();
        assert!(exchange(&mut connect(), "GET /", "").is_none());
        assert!(is_closed_on_other_protocol(connect()));
        assert!(phone.greet(&format!("connect 127.0.0.1 {}", server.port)).is_none());
        assert_eq!(phone.troubles(), [Trouble::Private; 2]);
    }
    assert_eq!((server.seen().len(), proxy.seen().len()), (1, 1));
}

#[test]
fn no_redirect_header_or_absolute_url_leads_past_the_guard() {
    let forbidden = Server::counting();
    let (url, port) = (forbidden.url(), forbidden.port);
    let redirect = format!("302\nLocation: {url}/");
    let server = Server::plain(move |_: &str, _| answer(&redirect, ""));
    let phone = Phone::new(mapped_to(&server));
    assert!(phone.send("GET /", "").unwrap().head.contains(&format!("location: {url}/")));
    assert!(phone.greet(&format!("connect 127.0.0.1 {port}")).is_none());
    assert_eq!(phone.status(&format!("GET {url}/a\nHost: 127.0.0.1:{port}")), Some(302));
    assert_eq!(phone.status(&format!("CONNECT 127.0.0.1:{port}")), Some(405));
    assert!(server.seen()[1].starts_with("GET /a HTTP"));
    assert_eq!(forbidden.seen(), [""; 0]);
}

#[test]
fn wrong_settings_are_refused_and_a_deep_folder_is_not() {
    let refusal = |settings| Network::start(settings).unwrap_err().to_string();
    assert!(refusal(allowing(&["http://a"])).contains("is no host"));
    assert!(refusal(Settings { requests_per_second: 0.0, ..settings() }).contains("at least"));
    let folder = tempfile::Builder::new().prefix(&"deep".repeat(40)).tempdir().unwrap();
    let record = Some(folder.path().join("absent/a.har"));
    assert!(refusal(Settings { record, ..settings() }).starts_with("cannot write"));
    let line = Network::start(settings()).unwrap().line(&folder.path().join("proxy")).unwrap();
    assert!(line.socket().exists());
}
