//! Apps whose pages are all in a WebView, on the real Cordova and Capacitor.

use droidlink_adb_stand_in::StandIn;
use droidlink_fixtures::Fixture;

use crate::user::{User, deeds, url};

#[test]
fn a_cordova_apps_pages_are_linked_by_address_or_else_by_taps() {
    let (mut user, fixture) = (User::new(), Fixture::named("cordova"));
    let summary = user.build(&fixture.apk(), &[]);
    let links = user.expect_pages(&fixture);
    assert!(!summary.contains("birds.example") && !summary.contains("No browser"), "{summary}");
    assert_eq!(links["Dunlin"]["steps"][0]["url"], "https://localhost/bird.html?id=1");
    assert_eq!(deeds(&links["About this guide"]), ["open"]);
    assert_eq!(deeds(&links["Reading the tide"]), ["tap"]);
    assert_eq!(
        links["Dunlin"]["text"],
        "Dunlin\nFlocks of thousands turn together above the estuary."
    );

    let server = StandIn::start();
    let _phone = server.plug_in("one");
    user.environment = vec![("ADB_SERVER_SOCKET", server.address().leak()), ("ANDROID_SERIAL", "")];
    let shown = user.run(&["open", "out/linked.apk", url(&links["Dunlin"]), "--device", "one"]);
    assert!(shown.contains("Flocks of thousands"), "{shown}");
}

#[test]
fn a_capacitor_apps_routes_are_linked_and_wait_behind_its_login() {
    let (mut user, fixture) = (User::new(), Fixture::named("capacitor"));
    let settings = "[login]\nsteps = [{ field = 'email', text = 'ada@example.org' }, \
                    { field = 'password', env = 'APP_PASSWORD' }, { tap = 'Sign in' }]\n\
                    [publish]\nbehind_login = true";
    user.write("droidlink.toml", settings);
    user.environment = vec![("APP_PASSWORD", "correct-horse")];
    user.build(&fixture.apk(), &[]);
    let links = user.expect_pages(&fixture);
    let blend = &links["O'Hara's \"blend\""];
    assert_eq!((deeds(blend), &blend["steps"][0]["routed"]), (vec!["open"], &true.into()));
    let shown =
        |options: &[&str]| user.run(&[&["open", "out/linked.apk", url(blend)], options].concat());
    assert!(shown(&[]).contains("Members only"));
    assert_eq!(deeds(&links["Your card"]), ["intent"]);
    let card = user.run(&["open", "out/linked.apk", url(&links["Your card"])]);
    assert!(card.contains("Members only"), "{card}");
    assert!(shown(&["--pass-gates"]).contains("if it were code"));
}

#[test]
fn without_a_browser_simple_pages_keep_their_links_and_the_summary_says_what_was_missed() {
    let (mut user, fixture) = (User::new(), Fixture::named("web-pages"));
    user.environment = vec![("DROIDLINK_BROWSER", "absent")];
    let summary = user.build(&fixture.apk(), &[]);
    user.expect_pages(&fixture);
    assert!(summary.contains("WebViews ran no scripts") && summary.contains("absent"), "{summary}");
    assert!(user.run(&["doctor"]).contains("DROIDLINK_BROWSER names absent"));
}
