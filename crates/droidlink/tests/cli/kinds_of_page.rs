//! Each fixture's pages are known, and exactly those must get verified links.

use droidlink_fixtures::Fixture;

use crate::user::{Links, User, deeds, files, text, url};

fn build(name: &str) -> Links {
    let (user, fixture) = (User::new(), Fixture::named(name));
    user.build(&fixture.apk(), &[]);
    user.expect_pages(&fixture)
}

#[test]
fn every_type_of_extra_is_rebuilt() {
    let links = build("extras");
    let tapped =
        links.iter().filter(|(_, link)| deeds(link).contains(&"tap")).map(|(title, _)| title);
    assert_eq!(
        tapped.collect::<Vec<_>>(),
        ["A binder", "A cycle"],
        "only these cannot be recorded"
    );
}

#[test]
fn an_app_is_set_up_first_and_its_choices_and_notices_make_no_pages() {
    let links = build("set-up");
    assert_eq!(links["Your recipes"]["text"], "Your recipes\nUnits\nLanguage\nSoup");
}

#[test]
fn links_leave_a_screen_that_never_rests_and_land_on_one_drawn_by_lot() {
    let (user, fixture) = (User::new(), Fixture::named("restless"));
    user.build(&fixture.apk(), &[]);
    let links = user.links();
    let (verified, others): (Links, Links) =
        links.into_iter().partition(|(_, link)| link["verified"] == true);
    assert_eq!(verified.keys().cloned().collect::<Vec<_>>(), fixture.pages());
    assert_eq!(deeds(&verified["Your horoscope"]), ["intent"]);
    let reasons: Vec<_> = others.values().map(|link| link["reason"].as_str().unwrap()).collect();
    assert!(reasons.contains(&"all its own text differs from visit to visit"), "{reasons:?}");
}

#[test]
fn web_pages_are_indexed_by_their_content() {
    let links = build("web-pages");
    assert!(links["The bowline"]["text"].as_str().unwrap().contains("loop"));
}

#[test]
fn compose_destinations_use_their_routes_and_other_screens_use_taps() {
    let links = build("compose");
    assert_eq!(deeds(&links["Zinc"]), ["intent"]);
    assert_eq!(deeds(&links["What is an ion?"]).last(), Some(&"tap"));
}

#[test]
fn crashes_hangs_clocks_toggles_and_endless_lists_do_not_derail_a_crawl() {
    let (user, fixture) = (User::new(), Fixture::named("hazards"));
    user.write("droidlink.toml", "[crawl]\nmax_list_rows = 100");
    let summary = user.build(&fixture.apk(), &[]);
    let links = user.expect_pages(&fixture);
    for said in
        ["the crashing button was tapped", "hang on tap \"Hang\"", "Delete all", "max_list_rows"]
    {
        assert!(summary.contains(said), "{said} is not in\n{summary}");
    }
    let extras = links["All about moss"]["steps"][0]["intent"]["extras"].as_object().unwrap();
    assert_eq!(extras.keys().collect::<Vec<_>>(), ["topic"]);
    assert!(!links["Station clock"]["text"].as_str().unwrap().contains(':'));
}

#[test]
fn forms_and_gates_are_passed_and_private_pages_stay_private() {
    let (mut user, fixture) = (User::new(), Fixture::named("forms"));
    let login = "[login]\nsteps = [{ field = 'email', env = 'APP_USER' }, \
                 { field = 'password', env = 'APP_PASSWORD' }, { tap = 'Sign in' }]\n";
    user.write("droidlink.toml", login);
    user.copy(&fixture.apk(), "app.apk");
    assert!(user.refusal(&["build", "app.apk"]).contains("APP_USER"));
    user.environment = vec![("APP_USER", "ada@example.org"), ("APP_PASSWORD", "correct-horse")];
    user.build(&fixture.apk(), &[]);
    let links = user.expect_pages(&fixture);
    for (title, reason) in
        [("Your bookings", "login"), ("Join the Wi-Fi", "password"), ("Your voucher", "token")]
    {
        assert!(links[title]["reason"].as_str().unwrap().contains(reason), "{}", links[title]);
        assert!(files(&user.path("out/site")).values().all(|file| !text(file).contains(title)));
    }
    let hours = url(&links["When we are open"]);
    let shown =
        |options: &[&str]| user.run(&[&["open", "out/linked.apk", hours], options].concat());
    assert!(shown(&[]).contains("Welcome, traveller"));
    assert!(shown(&["--pass-gates"]).contains("When we are open"));

    user.write(
        "droidlink.toml",
        format!("{login}[inputs]\nquery = 'secret'\n[publish]\nbehind_login = true"),
    );
    let output = user.attempt(&["build", "out", "-j1"]);
    let links = user.links();
    assert!(links["Hidden cove"]["verified"] == true && links["Your bookings"]["verified"] == true);
    assert_eq!(deeds(&links["Your bookings"])[0], "tap", "the link must go through the login");
    for written in files(&user.path("out")).values().chain([&output.stdout, &output.stderr]) {
        assert!(user.environment.iter().all(|(_, secret)| !text(written).contains(secret)));
    }
}
