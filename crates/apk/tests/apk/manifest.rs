use droidlink_apk::{App, IntentData, LaunchMode, Library, Value};

use crate::support::declarations;

const PACKAGE: &str = "org.droidlink.fixtures.declarations";

fn own(class: &str) -> String {
    format!("{PACKAGE}.{class}")
}

#[test]
fn the_app_is_described() {
    let app = declarations();
    let manifest = app.manifest();
    assert_eq!(manifest.package, PACKAGE);
    assert_eq!(manifest.version_code, 2 << 32 | 7);
    assert_eq!(manifest.version_name.as_deref(), Some("0.7"));
    assert_eq!((manifest.min_sdk, manifest.target_sdk), (19, 22));
    assert_eq!(manifest.permissions, ["android.permission.INTERNET", "android.permission.CAMERA"]);
    let legacy = Library { name: "org.apache.http.legacy".into(), required: false };
    assert_eq!(manifest.libraries, [legacy]);
    assert_eq!(manifest.application_class, Some(own("App")));
    assert_eq!(app.label(), "Déclarations 🌱");
}

#[test]
fn meta_data_resolves_values_but_not_resources() {
    let app = declarations();
    let meta_data = &app.manifest().meta_data;
    assert_eq!(meta_data["count"], Value::Int(3));
    assert_eq!(meta_data["greeting"].as_str(), Some("Déclarations 🌱"));
    let menu = app.resources().find("menu", "actions").unwrap();
    assert_eq!(meta_data["menu"], Value::Reference(menu.id));
}

#[test]
fn the_launcher_is_the_first_enabled_one_and_may_be_an_alias() {
    let app = declarations();
    let launcher = app.manifest().launcher().unwrap();
    assert_eq!(launcher.name, own("SummerIcon"));
    assert_eq!(launcher.class(), own("MainActivity"));
}

#[test]
fn components_have_full_names_and_androids_defaults() {
    let app = declarations();
    let manifest = app.manifest();
    let activities: Vec<_> = manifest.activities().collect();
    let [main, tools, article] = activities[..] else { panic!("{activities:?}") };
    assert_eq!((main.exported, main.launch_mode), (false, LaunchMode::SingleTask));
    assert_eq!(tools.name, "org.example.Tools");
    assert_eq!(article.name, own("Article"));
    assert_eq!((article.exported, article.launch_mode), (true, LaunchMode::SingleTop));
    for child in [tools, article] {
        assert_eq!(child.parent_activity, Some(own("MainActivity")));
    }
    let data = IntentData {
        scheme: Some("https".into()),
        host: Some("example.org".into()),
        path_prefix: Some("/articles".into()),
        ..IntentData::default()
    };
    assert_eq!((article.filters[0].auto_verify, &article.filters[0].data), (true, &vec![data]));
    assert_eq!(manifest.component(&own("Notes")).unwrap().authorities, ["notes", "old.notes"]);
}

#[test]
fn a_published_app_is_read() {
    let app = App::open(droidlink_fixtures::apidemos()).unwrap();
    assert_eq!((app.label(), app.manifest().activities().count()), ("API Demos", 331));
}
