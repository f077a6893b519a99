//! Links in the embedded table, opened in the simulator.

use std::slice;

use droidlink_device::Start;
use droidlink_fixtures::Fixture;
use droidlink_model::BaseUrl;
use droidlink_package::Options;

use crate::phone::{Session, url};
use crate::support::*;

#[test]
fn a_link_opens_whatever_the_app_is_doing_and_back_leads_into_the_app() {
    let mut phone = Session::new();
    for start in [Start::Fresh, Start::Cold, Start::Background, Start::Front] {
        assert_eq!(phone.open(start, &url(&link("Page", "a"))), "Page a", "{start:?}");
        assert_eq!(phone.back(), "Home", "{start:?}");
    }
    assert_eq!(phone.back(), "closed");
    assert_eq!(phone.requests(), 0);
}

#[test]
fn the_same_link_opens_again_after_the_user_moved_on() {
    let mut phone = Session::new();
    for (start, name) in [(Start::Fresh, "a"), (Start::Front, "b"), (Start::Background, "a")] {
        assert_eq!(phone.open(start, &url(&link("Page", name))), format!("Page {name}"));
    }
}

#[test]
fn an_open_single_top_or_single_task_target_shows_the_new_page() {
    let mut phone = Session::new();
    for class in ["PageOnTop", "PageInTask"] {
        assert_eq!(phone.open(Start::Fresh, &url(&link(class, "a"))), "Page a");
        assert_eq!(phone.open(Start::Front, &url(&link(class, "b"))), "Page b", "{class}");
    }
}

#[test]
fn every_form_of_the_url_opens_whatever_a_messenger_appends() {
    let link = link("Page", "a");
    let published = url(&link);
    let short =
        published.replace(&format!("/{}/", link.id.hash()), &format!("?{}", link.id.hash()));
    let custom = published.replacen("http", &BaseUrl::custom_scheme(PACKAGE), 1);
    let mut phone = Session::new();
    for url in [
        format!("{published})."),
        short.replace('?', "?utm_source=chat&"),
        published + "?utm_source=chat&fbclid=1",
        short + "&fbclid=1#top",
        custom + "#top",
    ] {
        assert_eq!(phone.open(Start::Warm, &url), "Page a", "{url}");
    }
}

#[test]
fn no_link_passes_a_pin_and_it_goes_on_afterwards() {
    let mut phone = Session::new();
    for gate in ["activity", "fragment", "dialog"] {
        phone.launch(Start::Fresh);
        phone.tap(&format!("Lock by {gate}"));
        assert_eq!(phone.open(Start::Cold, &url(&link("Page", "b"))), "PIN key 3", "{gate}");
        assert_eq!(phone.open(Start::Front, &url(&link("Page", "a"))), "PIN key 3", "{gate}");
        assert_eq!(phone.tap("PIN key 3"), "PIN key 3", "{gate}");
        assert_eq!(phone.wait(30_000), "PIN key 3", "{gate}");
        assert_eq!(phone.tap("PIN key 7"), "Page a", "{gate}");
    }
}

#[test]
fn the_app_starts_and_its_own_deep_links_open_as_before() {
    let mut phone = Session::new();
    assert_eq!(phone.launch(Start::Fresh), "Home");
    assert_eq!(phone.open(Start::Fresh, "https://example.org/offers/12"), "Offer 12");
}

#[test]
fn a_url_that_names_no_link_starts_the_app() {
    let link = link("Page", "a");
    let mut phone = Session::new();
    assert_eq!(phone.open(Start::Fresh, &url(&link).replace(link.id.hash(), "about")), "Home");
    assert_eq!(phone.requests(), 0);
}

#[test]
fn without_a_base_url_the_stand_in_opens() {
    let linked = Linked::new(&fixture("links"), &[link("Page", "a")], &Options::default());
    let stand_in = |name| BaseUrl::of_package(PACKAGE).url(&link("Page", name).id);
    let mut phone = Session::of(&linked.app());
    assert_eq!(phone.open(Start::Fresh, &stand_in("a")), "Page a");
    assert_eq!(phone.open(Start::Fresh, &stand_in("unknown")), "Home");
}

#[test]
fn the_url_of_an_activity_without_links_does_not_reach_the_app() {
    assert_eq!(Session::new().open(Start::Fresh, &url(&link("PinActivity", "a"))), "closed");
}

#[test]
fn links_open_in_a_linked_bundle_and_in_linked_splits() {
    let (fixture, link) = (Fixture::named("links"), link("Page", "a"));
    let splits = folder_of(&fixture.splits(&["fr"]));
    for given in [&fixture.bundle(), splits.path()] {
        let linked = Linked::new(&import(given), slice::from_ref(&link), &Options::default());
        let url = BaseUrl::of_package(PACKAGE).url(&link.id);
        assert_eq!(Session::of(&linked.app()).open(Start::Fresh, &url), "Page a", "{given:?}");
    }
}

#[test]
fn where_the_apps_own_filter_overlaps_links_and_its_own_urls_both_open() {
    let (link, options) = (link("Page", "a"), site("https://example.org/offers"));
    let linked = Linked::new(&fixture("links"), slice::from_ref(&link), &options);
    let url = options.base_url.unwrap().url(&link.id);
    let mut phone = Session::of(&linked.app());
    assert_eq!(phone.open(Start::Fresh, &url), "Page a");
    assert_eq!(phone.open(Start::Fresh, &url.replace(link.id.hash(), "12")), "Offer 12");
}
