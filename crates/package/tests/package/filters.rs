use droidlink_apk::{IntentData, IntentFilter};
use droidlink_package::{Options, PROXY_ACTIVITY};

use crate::support::*;

fn filters(app: &str, options: &Options) -> Vec<IntentFilter> {
    let linked = Linked::new(&fixture(app), &[link("Page", "a"), link("Page", "b")], options).app();
    linked.manifest().component(PROXY_ACTIVITY).unwrap().filters.clone()
}

fn all(filter: &IntentFilter, part: impl Fn(&IntentData) -> &Option<String>) -> Vec<&str> {
    filter.data.iter().filter_map(|data| part(data).as_deref()).collect()
}

#[test]
fn app_links_and_the_custom_scheme_have_a_filter_each_for_the_linked_activities() {
    let filters = filters("links", &site("https://me.example:8443/my app/"));
    let [web, custom] = &filters[..] else { panic!("{filters:?}") };
    assert_eq!((web.auto_verify, custom.auto_verify), (true, false));
    assert_eq!(all(web, |it| &it.scheme), ["http", "https"]);
    assert_eq!(all(web, |it| &it.port), ["8443"]);
    assert_eq!(all(custom, |it| &it.scheme), [format!("{PACKAGE}.link")]);
    for filter in [web, custom] {
        assert_eq!(filter.actions, ["android.intent.action.VIEW"]);
        let categories = ["DEFAULT", "BROWSABLE"].map(|it| format!("android.intent.category.{it}"));
        assert_eq!(filter.categories, categories);
        assert_eq!(all(filter, |it| &it.host), ["me.example"]);
        assert_eq!(all(filter, |it| &it.path), [format!("/my app/{PACKAGE}.Page")]);
        assert_eq!(all(filter, |it| &it.path_prefix), [format!("/my app/{PACKAGE}.Page/")]);
    }
}

#[test]
fn the_stand_in_host_is_never_verified() {
    let web = &filters("minimal", &Options::default())[0];
    assert!(!web.auto_verify);
    assert_eq!(all(web, |it| &it.host), ["minimal.fixtures.droidlink.org"]);
}

#[test]
fn the_stand_in_host_cannot_spoil_the_apps_own_verification() {
    assert_eq!(all(&filters("links", &Options::default())[0], |it| &it.host), [""; 0]);
}

#[test]
fn a_filter_of_the_apps_own_that_overlaps_is_warned_of() {
    let warns = |base_url| {
        Linked::new(&fixture("links"), &[link("Page", "a")], &site(base_url)).warns("Offer also")
    };
    assert!(warns("https://example.org/offers"));
    assert!(!warns("https://example.org/pages"));
}

#[test]
fn other_hosts_that_must_pass_verification_are_named() {
    let names_host = |options: &Options| {
        Linked::new(&fixture("links"), &[link("Page", "a")], options).warns(": example.org.")
    };
    assert!(names_host(&site("https://example.com/app")));
    assert!(!names_host(&site("https://example.org/pages")) && !names_host(&Options::default()));
}
