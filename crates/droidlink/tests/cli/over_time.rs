//! A new version of an app.

use droidlink_fixtures::Fixture;

use crate::user::{User, deeds, text, url};

#[test]
fn jetpack_pages_get_links_and_keep_them_in_a_version_obfuscated_anew() {
    let (user, first) = (User::new(), Fixture::named("jetpack"));
    user.build(&first.apk(), &[]);
    let before = user.expect_pages(&first);
    assert_eq!(deeds(&before["Wren"]), ["intent"], "a destination has a route");

    let second = Fixture::named("jetpack").overlay("v2");
    user.copy(&second.apk(), "new.apk");
    let checked = user.attempt(&["check", "out", "new.apk", "--junit", "links.xml", "-j1"]);
    let (said, junit) = (text(&checked.stdout), user.read("links.xml"));
    assert_eq!(checked.status.code(), Some(3), "{said}");
    assert!(
        said.contains(url(&before["Magpie"])) && !said.contains(url(&before["Wren"])),
        "{said}"
    );
    assert_eq!(junit.matches("<testcase").count(), before.len());
    assert_eq!(junit.matches("<failure").count(), said.matches("https://").count());

    user.build(&second.apk(), &[]);
    let after = user.expect_pages(&second);
    assert_eq!(after["Magpie"]["status"], "gone");
    assert!(before.values().map(url).eq(after.values().map(url)));
    assert_ne!(before["Robin"]["text"], after["Robin"]["text"]);
}
