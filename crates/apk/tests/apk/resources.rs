use std::process::Command;

use droidlink_apk::{App, Content, Resource, Value};
use droidlink_fixtures::Fixture;

use crate::support::declarations;

#[test]
fn resources_have_names_variants_and_files() {
    let app = declarations();
    let resources = app.resources();
    let name = resources.find("string", "name").unwrap();
    assert_eq!(resources.get(name.id), Some(name));
    let german = name.variants.iter().find(|(config, _)| &config.language == b"de").unwrap();
    assert_eq!(german.1, Content::Value(Value::String("Erklärungen".into())));

    let seasons = resources.find("array", "seasons").unwrap().content();
    let Some(Content::Bag { items, .. }) = seasons else { panic!("{seasons:?}") };
    assert_eq!(
        items.iter().map(|(_, it)| it.to_string()).collect::<Vec<_>>(),
        ["Summer", "Winter"]
    );

    let layouts: Vec<_> = resources.find("layout", "main").unwrap().files().collect();
    assert_eq!(layouts, ["res/layout/main.xml", "res/layout-land/main.xml"]);
}

#[test]
fn resource_xml_is_decoded() {
    let app = declarations();
    let menu = app.xml("res/menu/actions.xml").unwrap();
    let item = menu.root.children_named("item").next().unwrap();
    assert_eq!(item.android("onClick").unwrap().as_str(), Some("share"));
    let id = item.android("id").unwrap().as_reference().unwrap();
    assert_eq!(app.resources().get(id).unwrap().name, "share");
    let layout = app.xml("res/layout/main.xml").unwrap();
    assert_eq!(layout.root.attribute("class").unwrap().as_str(), Some("org.example.Pane"));
}

#[test]
fn sparse_and_compact_tables_read_like_plain_ones() {
    let values = |app: &App| -> Vec<Resource> {
        app.resources().iter().filter(|it| it.files().next().is_none()).cloned().collect()
    };
    let table_size = |app: &App| app.read("resources.arsc").unwrap().len();
    // aapt2 uses these encodings only for apps that need a recent Android.
    let recent = Fixture::named("declarations").setting("min-sdk", 34).setting("target-sdk", 35);
    let plain = App::open(recent.apk()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for option in ["--force-sparse-encoding", "--enable-compact-entries"] {
        let converted = folder.path().join(option);
        let mut aapt2 = Command::new(droidlink_fixtures::aapt2());
        aapt2.args(["convert", option, "-o"]).arg(&converted).arg(plain.source());
        assert!(aapt2.output().unwrap().status.success());
        let converted = App::open(converted).unwrap();
        assert!(table_size(&converted) < table_size(&plain), "{option} had no effect");
        assert!(values(&converted) == values(&plain), "{option} changed a value");
    }
}
