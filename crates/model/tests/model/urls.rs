//! Link ids, their hashes, and the URLs that carry them.

use droidlink_model::{Action, BaseUrl, Intent, Kind, LinkId, Screen, Step, Value};
use fastrand::Rng;

fn step(flags: i32, on: &str) -> Step {
    let extras = [("link".to_owned(), Value::scalar(Kind::String, "comet"))].into();
    let intent =
        Intent { component: "org.example.Detail".into(), extras, flags, ..Intent::default() };
    Step {
        action: Action::Intent { intent },
        on: Screen { activity: on.into(), ..Screen::default() },
    }
}

/// Published URLs depend on this value: it must never change.
#[test]
fn the_hash_of_a_path_is_fixed_and_ignores_what_does_not_decide_the_page() {
    for path in [step(0, "Home"), step(0x1000_0000, "Other")] {
        assert_eq!(
            LinkId::of_path("org.example.Detail", &[path]).to_string(),
            "org.example.Detail/221e1d343298dbd5"
        );
    }
}

#[test]
fn both_forms_of_a_url_name_one_link_whatever_is_appended() {
    let id = LinkId::of_path("org.example.Détail$Inner", &[]);
    let published = "https://Example.com/app/".parse::<BaseUrl>().unwrap().url(&id);
    assert_eq!(
        published,
        format!("https://example.com/app/org.example.D%C3%A9tail$Inner/{}/", id.hash())
    );
    let with_query = format!("https://example.com/{}?{}", id.activity(), id.hash());
    for url in [
        published.clone(),
        format!("{published}?utm_source=a#b"),
        format!("{with_query}&fbclid=c"),
        with_query,
    ] {
        assert_eq!(LinkId::from_url(&url).as_ref(), Ok(&id), "{url}");
    }
    for url in [
        "",
        "https://example.com/",
        "https://example.com/../0123456789abcdef/",
        "a/%2e%2e/0123456789abcdef",
    ] {
        assert!(LinkId::from_url(url).is_err(), "{url}");
    }
}

#[test]
fn a_base_url_is_a_host_and_perhaps_a_path() {
    for bad in
        ["example.com", "ftp://example.com", "https://example.com/?a", "https://me@example.com"]
    {
        assert!(bad.parse::<BaseUrl>().is_err(), "{bad}");
    }
    assert_eq!(BaseUrl::of_package("org.example.my_app").to_string(), "https://my-app.example.org");
}

/// The sample has every kind of step and value, and was hashed by the rule in `docs/formats.md`.
#[test]
fn paths_have_the_hashes_of_the_first_release() {
    for line in include_str!("../samples/hashes-1.jsonl").lines() {
        let mut sample: serde_json::Value = serde_json::from_str(line).unwrap();
        let steps: Vec<Step> = serde_json::from_value(sample["steps"].take()).unwrap();
        let id = LinkId::of_path("org.app.Detail", &steps);
        assert_eq!(id.hash(), sample["hash"], "{line}");
        assert_eq!(id.successor().hash(), sample["successor"], "{line}");
    }
}

#[test]
fn a_damaged_url_is_refused_or_reads_the_same_once_written() {
    const ORIGINALS: [&str; 3] = [
        "https://example.com:8443/app/org.app.D%C3%A9tail$1/0123456789abcdef/index.html#top",
        "org.app.link://example.com/org.app.Detail?0123456789abcdef&a=b",
        "http://bücher.example/a/b/",
    ];
    const PIECES: [&str; 18] = [
        "", "/", "//", "\\", "?", "#", "%", "%2e", "%2F", "%ff", "..", ":", "@", "[", " ", "\0",
        "é", "*",
    ];
    let (mut random, mut ids, mut bases) = (Rng::with_seed(1), 0, 0);
    let site = BaseUrl::of_package("org.app");
    for original in ORIGINALS.iter().cycle().take(6000) {
        let mut url = original.to_string();
        for _ in 0..random.usize(1..4) {
            let start = url.floor_char_boundary(random.usize(..=url.len()));
            let end = url.floor_char_boundary(start + random.usize(..3));
            url.replace_range(start..end, random.choice(PIECES).unwrap());
        }
        if let Ok(id) = LinkId::from_url(&url) {
            assert!(!id.activity().contains(['/', '\\']) && !id.activity().contains(".."), "{url}");
            assert_eq!(LinkId::from_url(&site.url(&id)), Ok(id), "{url}");
            ids += 1;
        }
        if let Ok(base) = url.parse::<BaseUrl>() {
            assert_eq!(base.to_string().parse(), Ok(base), "{url}");
            bases += 1;
        }
    }
    assert!((500..3500).contains(&ids) && (200..3500).contains(&bases), "{ids} and {bases}");
}
