//! What happens before an app runs.

use std::cell::RefCell;

use droidlink_apk::App;
use droidlink_device::{Device, Start};
use droidlink_fixtures::{Fixture, apk};
use droidlink_simulator::Options;

use crate::{PLATFORM, phone_with, prepare, screen};

#[test]
fn an_app_of_a_native_toolkit_is_sent_to_a_device() {
    let flutter = Fixture::named("minimal").file("root/lib/x86_64/libflutter.so", "code").apk();
    let message = prepare(&flutter, Options::default()).err().unwrap().to_string();
    assert!(message.contains("is a Flutter app") && message.contains("--device"), "{message}");
}

#[test]
fn a_build_with_the_same_code_is_not_translated_again() {
    let original = PLATFORM.with_app(&App::open(apk("minimal")).unwrap(), &|_| {}).unwrap();
    let repackaged =
        App::open(Fixture::named("minimal").file("assets/a.txt", "text").apk()).unwrap();
    let steps = RefCell::new(Vec::new());
    let again = original.with_app(&repackaged, &|step| steps.borrow_mut().push(step.to_owned()));
    assert_eq!(again.unwrap().translation(), original.translation());
    assert!(original.translation().methods > 0);
    assert_eq!(steps.into_inner(), [""; 0]);
}

#[test]
fn split_apks_run_as_one_app() {
    let splits = Fixture::named("minimal").splits(&["hdpi"]);
    let text = |mut phone: droidlink_simulator::Phone| {
        screen(phone.start(Start::Fresh, None).unwrap()).text()
    };
    assert_eq!(text(phone_with(splits[0].parent().unwrap())), text(phone_with(&apk("minimal"))));
}

#[test]
fn wrong_qualifiers_are_named() {
    let options = Options { qualifiers: "sideways".to_owned(), ..Options::default() };
    let mut phone = prepare(&apk("minimal"), options).unwrap().boot().unwrap();
    let message = phone.start(Start::Fresh, None).unwrap_err().to_string();
    assert!(
        message.starts_with("`sideways` is no list of Android resource qualifiers"),
        "{message}"
    );
}
