//! What is known about transitions and activities beyond their ends.

use std::collections::BTreeMap;

use droidlink_analyze::{Analysis, Starter, Transition, Via};
use droidlink_model::{Evidence, Intent, Kind, Value, simple_name};
use serde_json::json;

use crate::{BUILDS, from};

fn class(name: &str) -> String {
    format!("org.droidlink.transitions.{name}")
}

fn builds() -> impl Iterator<Item = &'static Analysis> {
    BUILDS.iter().map(|(_, analysis)| analysis)
}

fn only<'a>(analysis: &'a Analysis, source: &str, target: &str) -> &'a Transition {
    let found: Vec<_> =
        from(analysis, source).filter(|transition| simple_name(&transition.to) == target).collect();
    assert_eq!(found.len(), 1, "{found:#?}");
    found[0]
}

fn map<const N: usize>(pairs: [(&str, &str); N]) -> BTreeMap<String, String> {
    pairs.into_iter().map(|(key, value)| (key.into(), value.into())).collect()
}

#[test]
fn an_intent_of_constants_is_given_in_full() {
    for analysis in builds() {
        let extras = [
            ("id", Kind::Long, "7"),
            ("name", Kind::String, "seven"),
            ("ratio", Kind::Float, "0.5"),
        ];
        let extras =
            extras.map(|(key, kind, value)| (key.to_owned(), Value::scalar(kind, value))).into();
        let expected =
            Intent { component: class("First"), flags: 0x0400_0000, extras, ..Intent::default() };
        assert_eq!(only(analysis, "Explicit", "First").intent, Some(expected));
        let extra = |source, target, key: &str| {
            only(analysis, source, target).intent.as_ref().unwrap().extras[key].value.clone()
        };
        assert_eq!(extra("Factories", "First", "key").as_deref(), Some("a"));
        assert_eq!(extra("Factories", "Third", "page").as_deref(), Some("3"));
        assert_eq!(extra("Preferences", "First", "tab").as_deref(), Some("licences"));
        assert_eq!(
            only(analysis, "Named", "Third").intent.as_ref().unwrap().component,
            class("Alias")
        );
    }
}

#[test]
fn other_intents_have_labels_and_types_only() {
    for analysis in builds() {
        let bundled = only(analysis, "Explicit", "Second");
        assert_eq!((&bundled.extras, &bundled.intent), (&map([("task", "int")]), &None));
        assert_eq!(Vec::from_iter(&bundled.labels), ["extra:task"]);
        let link = only(analysis, "Implicit", "Reader");
        assert_eq!(Vec::from_iter(&link.labels), ["action:android.intent.action.VIEW", "data"]);
        assert_eq!(link.intent, None);
        assert_eq!(only(analysis, "Adapters", "Third").intent, None);
    }
}

#[test]
fn says_how_each_intent_is_started() {
    for analysis in builds() {
        let cases = [
            ("Explicit", "First"),
            ("Pending", "First"),
            ("Pending", "Second"),
            ("Launchers", "First"),
            ("Preferences", "First"),
        ];
        let expected =
            [Via::Start, Via::PendingIntent, Via::PendingIntent, Via::Indirect, Via::Resource];
        assert_eq!(cases.map(|(source, target)| only(analysis, source, target).via), expected);
    }
}

#[test]
fn says_where_and_by_which_calls() {
    let line =
        |source: &str, text| 1 + source.lines().position(|line| line.contains(text)).unwrap();
    let named = line(
        include_str!("../../../../android/fixtures/transitions/src/Intents.java"),
        "putExtra(\"key\"",
    );
    let called = line(
        include_str!("../../../../android/fixtures/transitions/src/Factories.java"),
        "Intents.first",
    );
    let analysis = &BUILDS[0].1;
    let transition = only(analysis, "Factories", "First");
    assert_eq!(transition.site.to_string(), class(&format!("Intents.first:{named}")));
    assert_eq!(
        transition.path.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [class(&format!("Factories.onCreate:{called}"))]
    );
    assert_eq!(only(analysis, "Preferences", "First").site.to_string(), "@xml/preferences:3");

    let edges = analysis.edges();
    let edge =
        edges.iter().find(|edge| edge.from == transition.from && edge.to == transition.to).unwrap();
    assert_eq!(
        (edge.evidence, &edge.labels, &edge.sites),
        (Evidence::Inferred, &transition.labels, &vec![transition.site.to_string()])
    );
}

#[test]
fn finds_the_extras_that_an_activity_reads() {
    for analysis in builds() {
        let expected =
            map([("id", "long"), ("pages", "int[]"), ("preview", "boolean"), ("title", "String")]);
        assert_eq!(analysis.activity(&class("Reader")).unwrap().extras, expected);
    }
}

#[test]
fn finds_what_else_starts_an_activity() {
    for analysis in builds() {
        let starters =
            |name| Vec::from_iter(analysis.activity(&class(name)).unwrap().starters.clone());
        assert_eq!(starters("Home"), [Starter::Launcher]);
        assert_eq!(starters("Reader"), [Starter::OtherApps]);
        assert_eq!(starters("Editor"), [Starter::Shortcut]);
        assert_eq!(
            starters("Alerted"),
            [Starter::Notification(class("Sync")), Starter::Receiver(class("Alarm"))]
        );
        assert_eq!(starters("Nowhere"), []);
        assert_eq!(
            analysis.transitions.iter().find(|transition| transition.to == class("Nowhere")),
            None
        );
        assert_eq!(analysis.warnings, [""; 0]);
    }
}

#[test]
fn reads_declared_links_and_navigation_graphs() {
    let analysis = &BUILDS[0].1;
    let link = json!({"activity": class("Reader"), "pattern": "https://example.org/items/.*", "browsable": true, "auto_verify": true});
    assert_eq!(json!(analysis.deep_links), json!([link]));
    let list = json!({
        "id": "list", "kind": "fragment", "class": class("Screens$ToSecond"),
        "arguments": {"page": "integer"}, "deep_links": ["example.org/list/{page}"],
    });
    let about = json!({"id": "about", "kind": "activity", "class": class("First"), "arguments": {}, "deep_links": []});
    let graph = json!({"name": "main", "start": "list", "destinations": [list, about], "actions": [{"from": "list", "to": "about"}]});
    assert_eq!(json!(analysis.navigation), json!([graph]));
}
