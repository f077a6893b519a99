//! Links that are not in the table, fetched from a loopback server by an app in the simulator.

use droidlink_device::Start;
use droidlink_model::AppInfo;
use droidlink_record::{MAX_RECORD_BYTES, RecordKey};

use crate::phone::{Answer, Session, app_info, url};
use crate::support::*;

#[test]
fn a_link_published_later_is_fetched_once() {
    let (mut phone, later) = (Session::new(), link("Page", "later"));
    phone.publish(&later, Answer::File(record_key().sign(&app_info(), &later)));
    assert_eq!(phone.open(Start::Fresh, &url(&later)), "Page later");
    assert_eq!(phone.back(), "Home");
    assert_eq!(phone.open(Start::Cold, &url(&later)), "Page later");
    assert_eq!(phone.requests(), 1);
}

#[test]
fn a_record_that_is_not_the_right_one_only_starts_the_app() {
    let (mut phone, later) = (Session::new(), link("Page", "later"));
    let signed_for = |app: AppInfo| record_key().sign(&app, &later);
    let mut changed = signed_for(app_info());
    let at = changed.windows(5).position(|window| window == b"later").unwrap();
    changed[at] = b'w';
    let mut huge = link("Page", &"x".repeat(MAX_RECORD_BYTES));
    huge.id = later.id.clone();
    let wrong = [
        ("changed", changed),
        ("another key's", RecordKey::from_secret([8; 32]).unwrap().sign(&app_info(), &later)),
        ("another app's", signed_for(AppInfo { package: "org.other".into(), ..app_info() })),
        ("another site's", signed_for(AppInfo { base_url: None, ..app_info() })),
        ("another link's", record_key().sign(&app_info(), &link("Page", "other"))),
        ("a newer version's", signed_for(AppInfo { version_code: 2, ..app_info() })),
        ("too long", record_key().sign(&app_info(), &huge)),
        ("a web page", b"<!doctype html>".to_vec()),
    ];
    for (asked, (what, record)) in wrong.into_iter().enumerate() {
        phone.publish(&later, Answer::File(record));
        assert_eq!(phone.open(Start::Warm, &url(&later)), "Home", "{what}");
        assert_eq!(phone.requests(), asked + 1, "{what}");
    }
    phone.publish(&later, Answer::File(signed_for(app_info())));
    assert_eq!(phone.open(Start::Warm, &url(&later)), "Page later");
}

#[test]
fn an_unknown_id_starts_the_app() {
    let mut phone = Session::new();
    assert_eq!(phone.open(Start::Fresh, &url(&link("Page", "unknown"))), "Home");
    assert_eq!(phone.requests(), 1);
}

#[test]
fn a_stalled_server_is_given_up() {
    let (mut phone, later) = (Session::new(), link("Page", "later"));
    phone.publish(&later, Answer::Stall);
    phone.open(Start::Fresh, &url(&later));
    assert_eq!(phone.wait(9000), "Home");
    assert_eq!(phone.requests(), 1);
}

#[test]
fn a_signed_record_cannot_start_another_apps_activity() {
    let (mut phone, mut foreign) = (Session::new(), link("Page", "foreign"));
    if let droidlink_model::Action::Intent { intent } = &mut foreign.steps[0].action {
        intent.component = "com.android.settings.Settings".into();
    }
    phone.publish(&foreign, Answer::File(record_key().sign(&app_info(), &foreign)));
    assert_eq!(phone.open(Start::Fresh, &url(&foreign)), "Home");
}
