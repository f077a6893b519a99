//! An APK goes in; a linked app, a site and a report come out.

use std::collections::BTreeSet;
use std::process::Command;

use droidlink_fixtures::{Fixture, apidemos, apk};

use crate::user::{User, deeds, files, url};

#[test]
fn the_direct_path_replaces_the_longer_ones_and_every_output_is_usable() {
    let (user, fixture) = (User::new(), Fixture::named("shortcuts"));
    let summary = user.build(&fixture.apk(), &["--base-url", "https://example.com/news"]);
    assert!(summary.contains("12 verified") && summary.contains("development key"), "{summary}");
    let links = user.expect_pages(&fixture);
    let details = links
        .values()
        .filter(|link| link["activity"].as_str().unwrap().ends_with(".DetailActivity"));
    assert!(details.map(deeds).eq(vec![vec!["intent"]; 6]));

    let graph = user.json(&["graph", "out"]);
    let shortcuts = graph["shortcuts"].as_array().unwrap();
    let lengths = |key: &str| -> Vec<usize> {
        shortcuts.iter().map(|s| s[key].as_array().unwrap().len()).collect()
    };
    assert_eq!((lengths("shortcut"), lengths("path")), (vec![1, 1, 1], vec![2, 3, 4]));
    assert!(graph["transitions"].as_array().unwrap().iter().all(|edge| edge["evidence"] == "both"));
    assert_eq!(
        user.json(&["inspect", "APP.APK"])["transitions"].as_array().unwrap().len(),
        graph["transitions"].as_array().unwrap().len()
    );

    let link = &links["Reading old maps"];
    let shared = format!("{}?utm_source=chat#top", url(link));
    let shown = user.json(&["open", "out/linked.apk", &shared, "--screenshot", "shot.png"]);
    assert_eq!(shown["activity"], link["activity"]);
    assert!(shown["text"].as_str().unwrap().contains("Reading old maps"));
    assert!(std::fs::read(user.path("shot.png")).unwrap().starts_with(b"\x89PNG"));

    let folder = url(link).strip_prefix("https://example.com/news/").unwrap();
    assert!(user.read(&format!("out/site/{folder}index.html")).contains("Reading old maps"));
    assert!(links.values().all(|link| user.read("out/site/links.csv").contains(url(link))));
    assert!(user.read("out/report/index.html").contains("DetailActivity"));
    for tool in [&["apksigner", "verify"][..], &["zipalign", "-c", "4"]] {
        let status =
            Command::new(tool[0]).args(&tool[1..]).arg(user.path("out/linked.apk")).status();
        assert!(status.unwrap().success(), "{tool:?}");
    }

    let before =
        (files(&user.path("out/site")), std::fs::read(user.path("out/linked.apk")).unwrap());
    let again = user.attempt(&["build", "out"]);
    assert!(again.status.success() && !crate::user::text(&again.stderr).contains("Verifying"));
    assert!(
        before
            == (files(&user.path("out/site")), std::fs::read(user.path("out/linked.apk")).unwrap())
    );

    user.write("look.css", "h1 { color: teal }");
    let site = "readable_urls = true\nstylesheet = 'look.css'\nhide = ['a.B/0123456789abcdef']";
    user.write("site.toml", format!("[site]\n{site}\n[site.titles]\n'{}' = 'Maps'", url(link)));
    let published = user.attempt(&["publish", "out", "--config", "site.toml"]);
    assert!(
        crate::user::text(&published.stderr).contains("a.B/0123456789abcdef, but the app has no")
    );
    assert!(user.read("out/site/pages/maps/index.html").contains(">Maps</h1>"));
    assert_eq!(user.read("out/site/site-assets/owner.css"), user.read("look.css"));

    let is_listed = || user.read("out/site/links.csv").contains(url(link));
    user.write("site.toml", format!("[site]\nhide = ['{}']", url(link)));
    user.run(&["publish", "out", "--config", "site.toml"]);
    user.attempt(&["publish", "out"]);
    assert!(!is_listed(), "a run without the file shows what was hidden");
    user.write("site.toml", "[site]\nhide = []");
    user.run(&["publish", "out", "--config", "site.toml"]);
    assert!(is_listed());
}

#[test]
fn the_stages_run_one_at_a_time_and_keep_paths_that_state_needs() {
    let (user, fixture) = (User::new(), Fixture::named("static-state"));
    user.copy(&fixture.apk(), "app.apk");
    user.run(&["explore", "app.apk", "-o", "out", "-j1"]);
    assert!(user.run(&["graph", "out", "--mermaid"]).starts_with("flowchart"));
    user.run(&["crawl", "out", "-j1"]);
    user.run(&["package", "out", "-j1"]);
    assert!(!user.path("out/site").exists());
    user.run(&["publish", "out"]);
    assert!(user.path("out/site/index.html").exists());
    let links = user.expect_pages(&fixture);
    assert_eq!(deeds(&links["Winter sonnets"]), ["intent", "tap"]);
    assert_eq!(deeds(&links["Planet Mars"]), ["intent", "tap"]);
    assert_eq!(deeds(&links["River Mekong"]), ["intent", "tap"]);
}

#[test]
fn a_bounded_part_of_apidemos_gets_links() {
    let user = User::new();
    let others = "'Access*', 'Animation', 'App', 'Content', 'Graphics', 'Media', 'NFC', 'OS', \
                  'Preference', 'Views'";
    user.write("droidlink.toml", format!("[crawl]\ndepth = 2\navoid = [{others}]"));
    let summary = user.build(&apidemos(), &[]);
    let links = user.links();
    assert!(links.values().all(|link| link["verified"] == true), "{summary}");
    let activities: BTreeSet<&str> =
        links.values().map(|link| link["activity"].as_str().unwrap()).collect();
    let expected =
        ["ApiDemos", "text.KeyEventText", "text.Link", "text.LogTextBox1", "text.Unicode"];
    for name in expected {
        assert!(
            activities.contains(&*format!("io.appium.android.apis.{name}")),
            "{name}: {summary}"
        );
    }
}

#[test]
fn translate_writes_a_jar_and_doctor_finds_this_machine_ready() {
    let user = User::new();
    user.copy(&apk("minimal"), "app.apk");
    assert!(user.run(&["translate", "app.apk", "-o", "app.jar"]).contains("0 failed"));
    assert!(std::fs::read(user.path("app.jar")).unwrap().starts_with(b"PK"));
    assert!(user.run(&["doctor"]).contains("bubblewrap"));
}

#[test]
fn compat_tells_an_app_that_starts_from_one_that_cannot() {
    let user = User::new();
    user.copy(&apk("minimal"), "apps/good.apk");
    user.write("apps/bad.apk", "no app");
    let output = user.attempt(&["compat", "apps"]);
    let table = crate::user::text(&output.stdout);
    let row = |name: &str| table.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(row("| good").contains("| 0 | yes |") && row("| bad").contains("| no |"), "{table}");
    assert_eq!(output.status.code(), Some(3));
}
