//! URLs, shortcuts, content and index entries.

use droidlink_model::{
    Action, BaseUrl, Changing, Content, Graph, Intent, Kind, Landing, LinkId, PageTexts, Screen,
    Snapshot, Step, Text, TextRole, Transition, Value, index_entries,
};

fn step(flags: i32, on: &str) -> Step {
    let extras = [("link".to_owned(), Value::scalar(Kind::String, "comet"))].into();
    let intent =
        Intent { component: "org.example.Detail".into(), extras, flags, ..Intent::default() };
    Step {
        action: Action::Intent { intent },
        on: Screen { activity: on.into(), ..Screen::default() },
    }
}

fn text(words: &str, size: f32) -> Text {
    Text { text: words.to_owned(), size, ..Text::default() }
}

fn screen(lines: &[&str]) -> Snapshot {
    let sized = lines
        .iter()
        .enumerate()
        .map(|(index, line)| text(line, if index == 0 { 24.0 } else { 14.0 }));
    Snapshot { texts: sized.collect(), ..Snapshot::default() }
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

#[test]
fn a_shorter_path_replaces_only_those_that_have_all_its_labels() {
    let edge = |from: &str, to: &str, label: &str| Transition {
        from: from.into(),
        to: to.into(),
        labels: [label.to_owned()].into(),
        ..Transition::default()
    };
    let graph = Graph::new(
        "List",
        [
            edge("List", "Detail", "link"),
            edge("List", "Group", "name"),
            edge("Group", "Detail", "link"),
            edge("List", "Drafts", "owner"),
            edge("Drafts", "Detail", "draft"),
            edge("Detail", "List", "back"),
        ],
    );
    let [only] = &graph.shortcuts[..] else { panic!("{:?}", graph.shortcuts) };
    assert_eq!(only.path, [edge("List", "Group", "name"), edge("Group", "Detail", "link")]);
    assert_eq!(only.shortcut, [edge("List", "Detail", "link")]);
}

#[test]
fn a_counter_is_learnt_as_changing_but_a_heading_is_not() {
    let (first, second) =
        (screen(&["Part 1", "Seen 9 times"]), screen(&["Part 1", "Seen 10 times"]));
    let mut changing = Changing::default();
    assert!(!changing.learn(&first, &screen(&["Part 2", "Seen 3 times"])));
    assert!(changing.learn(&first, &second));
    assert_eq!(Content::of(&first, &changing), Content::of(&second, &changing));
    let landing = Landing::of(&first, &changing);
    assert!(landing.is_met_by(&second));
    assert!(!landing.is_met_by(&screen(&["Part 2", "Seen 9 times"])));
    assert!(!landing.is_met_by(&screen(&["Part 1", "Seen 9 times", "Enter your PIN"])));
}

#[test]
fn what_every_page_shows_is_no_title_and_titles_tell_pages_apart() {
    let bar = Text { role: TextRole::Title, ..text("Field guide", 20.0) };
    let own = [
        ["Oak", "Lobed leaves."],
        ["Ash", "Black buds."],
        ["Ash", "Grey powder."],
        ["Elm", "Rough leaves."],
    ]
    .map(|[heading, body]| [text(heading, 18.0), text(body, 14.0)]);
    let pages: Vec<PageTexts> = (own.iter())
        .map(|[heading, body]| PageTexts {
            activity: "Tree",
            texts: vec![&bar, heading, body],
            trail: vec![""],
        })
        .collect();
    let entries = index_entries(&pages, "Trees");
    let titles: Vec<&str> = entries.iter().map(|entry| entry.title.as_str()).collect();
    assert_eq!(titles, ["Oak", "Ash · Black buds.", "Ash · Grey powder.", "Elm"]);
    assert_eq!(
        (&*entries[0].summary, &*entries[0].text),
        ("Lobed leaves.", "Field guide\nOak\nLobed leaves.")
    );
}
