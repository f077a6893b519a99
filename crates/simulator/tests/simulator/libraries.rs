//! What apps expect of Android's class library and services.

use droidlink_device::{Device, Start};
use droidlink_fixtures::{Fixture, apk};
use droidlink_simulator::Options;

use crate::{open, phone, phone_with, prepare, probe, said, screen};

#[test]
fn keys_work_and_last_until_the_next_install() {
    let mut phone = phone();
    for (start, kept) in [(Start::Fresh, false), (Start::Cold, true), (Start::Fresh, false)] {
        let expected = [&format!("kept {kept}"), "plain", "verified true"];
        assert_eq!(said(open(&mut phone, start, "keys")), expected);
    }
}

#[test]
fn xml_parsers_give_local_names_and_fetch_nothing() {
    assert_eq!(probe("xml"), ["rss", "feed"]);
}

#[test]
fn missing_platform_classes_are_made_up_and_ours_are_hidden() {
    let hidden = "ClassNotFoundException";
    assert_eq!(probe("classes"), ["[]true", "sun.misc.Unsafe", "true", hidden, hidden, hidden]);
}

#[test]
fn native_code_fails_only_where_the_app_expects_it_or_needs_data() {
    assert_eq!(probe("natives"), ["fell back true", "UnsatisfiedLinkError", "did without"]);
}

#[test]
fn every_system_service_can_be_asked_for_in_every_process() {
    let mut phone = phone();
    for _ in 0..2 {
        assert_eq!(said(open(&mut phone, Start::Fresh, "systemServices")), [""; 0]);
    }
}

#[test]
fn regular_expressions_are_read_as_by_icu() {
    assert_eq!(probe("regexes"), ["true true 2", "a-#", "true"]);
}

#[test]
fn formats_take_what_androids_take() {
    assert_eq!(probe("formats"), ["index", "Thursday c", "1970 09"]);
}

#[test]
fn a_list_over_an_array_gives_back_its_type() {
    assert_eq!(probe("arrays"), ["its type"]);
}

#[test]
fn the_process_has_the_apps_name() {
    assert_eq!(probe("processName"), ["org.droidlink.fixtures.platform"]);
}

#[test]
fn trust_goes_by_androids_names() {
    assert_eq!(probe("trust"), ["authorities true", "X509", "true"]);
}

#[test]
fn the_phone_answers_what_every_phone_does() {
    assert_eq!(probe("phone"), ["/storage/emulated/0", "60.0", "WIFI", "true", "128", "[]", "0"]);
}

#[test]
fn the_app_finds_itself_installed() {
    let expected =
        ["signers 1", "asset <", "space true", "external true", "fixed path true", "online"];
    assert_eq!(probe("installation"), expected);
}

#[test]
fn native_graphics_code_can_write_to_an_array() {
    assert_eq!(probe("path"), ["4.0"]);
}

#[test]
fn a_gif_is_decoded() {
    let dot =
        b"GIF89a\x01\0\x01\0\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0;";
    let app = Fixture::named("platform").file("assets/dot.gif", dot).apk();
    assert_eq!(said(open(&mut phone_with(&app), Start::Fresh, "gif")), ["1", "1"]);
}

#[test]
fn a_web_view_gives_its_url_and_text() {
    let url = "file:///android_asset/page.html";
    let page = screen(open(&mut phone(), Start::Fresh, &format!("browse?url={url}")));
    assert_eq!(page.web_urls, [url]);
    assert!(page.text().ends_with("Bowline\nA fixed loop."), "{}", page.text());
}

#[test]
fn qualifiers_change_the_display_and_language() {
    assert_eq!(probe("display"), ["360 en"]);
    let options = Options { qualifiers: "fr-w600dp-h800dp-mdpi".to_owned(), ..Options::default() };
    let mut phone = prepare(&apk("platform"), options).unwrap().boot().unwrap();
    assert_eq!(said(open(&mut phone, Start::Fresh, "display")), ["600 fr"]);
    assert_eq!(phone.screenshot().map(|image| (image.width, image.height)).unwrap(), (600, 800));
}
