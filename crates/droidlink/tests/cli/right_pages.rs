//! Apps in which a link that lands on a fresh install could open another page for a real user.

use droidlink_fixtures::Fixture;
use serde_json::Value;

use crate::user::{Links, User, deeds, text, url};

fn build(name: &str) -> (User, Links, String) {
    let (user, fixture) = (User::new(), Fixture::named(name));
    let summary = user.build(&fixture.apk(), &[]);
    let links = user.expect_pages(&fixture);
    (user, links, summary)
}

/// The first line on the screen after each of `links` has been opened in turn.
fn heading_after(user: &User, links: &[&Value]) -> String {
    let urls: Vec<String> = links.iter().map(|link| format!("u={}", url(link))).collect();
    heading(user, &format!("sequence://go?{}", urls.join("&")))
}

fn heading(user: &User, url: &str) -> String {
    let shown = user.json(&["open", "out/linked.apk", url]);
    shown["text"].as_str().unwrap().lines().next().unwrap().to_owned()
}

#[test]
fn a_value_stays_although_it_is_the_default_of_a_fresh_install() {
    let (user, links, _) = build("last-read");
    assert_eq!(heading_after(&user, &[&links["The island"], &links["Preface"]]), "Preface");
    assert!(
        url(&links["Preface"]).ends_with("/8b0b5048c27791ce/"),
        "its URL is that of the first release"
    );
}

#[test]
fn a_link_gets_past_the_page_that_the_app_resumes() {
    let (user, links, _) = build("resume");
    for title in ["Winds", "About", "Calendar"] {
        assert_eq!(heading_after(&user, &[&links["Tides"], &links[title]]), title);
    }
}

#[test]
fn a_pager_that_opens_where_it_was_left_is_turned_to_the_page() {
    let (user, links, _) = build("pager");
    assert_eq!(heading_after(&user, &[&links["Forest"], &links["Coast"]]), "Coast");
    assert_eq!(deeds(&links["Moor"]), ["turn"]);
}

#[test]
fn a_link_opens_the_same_item_in_another_language() {
    let (user, links, _) = build("other-language");
    user.write("droidlink.toml", "[crawl]\nqualifiers = 'fr-rFR'");
    assert_eq!(heading(&user, url(&links["Apple"])), "Pomme");
    assert_eq!(deeds(&links["Pruning"]), ["intent", "tap"], "its screen has texts in the code");
}

#[test]
fn a_url_does_not_pass_to_the_page_that_takes_its_position() {
    let (user, before, _) = build("next-version");
    let second = Fixture::named("next-version").overlay("v2");
    user.copy(&second.apk(), "new.apk");
    let checked = text(&user.attempt(&["check", "out", "new.apk", "--json", "-j1"]).stdout);
    let results = checked.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let mut landing: Vec<_> =
        results.filter(|it| it["lands"] == true).map(|it| it["title"].clone()).collect();
    landing.sort_by_key(Value::to_string);
    assert_eq!(landing, ["Buses", "Night bus"], "{checked}");

    user.build(&second.apk(), &[]);
    let after = user.expect_pages(&second);
    assert_eq!(after["Harbour shuttle"]["status"], "gone");
    assert!(before.iter().all(|(title, link)| url(link) == url(&after[title])));
}

#[test]
fn what_later_launches_bring_up_costs_no_link() {
    build("rate-dialog");
}

#[test]
fn taps_in_another_process_are_withheld_with_the_reason() {
    let (_, links, summary) = build("other-process");
    for title in ["All about knots", "All about sails"] {
        assert!(links[title]["reason"].as_str().unwrap().contains("android:process"));
    }
    assert!(summary.contains("android:process"), "{summary}");
}

#[test]
fn screens_that_are_no_pages_get_no_link_and_hurdles_cost_none() {
    let (_, links, _) = build("hurdles");
    let mut reasons: Vec<&str> =
        links.values().filter_map(|link| link["reason"].as_str()).collect();
    reasons.sort_unstable();
    let expected = ["is blank", "many different items", "never finishes loading", "made up"];
    assert!(
        reasons.len() == 4 && reasons.iter().zip(expected).all(|(it, part)| it.contains(part)),
        "{reasons:?}"
    );
    assert_eq!(deeds(&links["Your friends"]), ["tap"], "the tap asks for a permission");
    assert_eq!(links["Evening"]["text"], "Evening\nThe verses of Evening.\nNext");
}
