use droidlink_apk::xml::{ANDROID, Attribute, Document, Element, Node};
use droidlink_apk::{App, Manifest, Resources, Value, limits};

use crate::support::declarations;

fn rewritten(document: &Document) -> Document {
    Document::parse(&document.to_bytes()).unwrap()
}

#[test]
fn every_file_of_a_published_app_survives_rewriting() {
    let app = App::open(droidlink_fixtures::apidemos()).unwrap();
    let files = app.resources().iter().flat_map(|resource| resource.files());
    let names: Vec<_> = files.filter(|name| name.ends_with(".xml")).collect();
    assert!(names.len() > 500);
    for name in names.into_iter().chain(["AndroidManifest.xml"]) {
        let document = app.xml(name).unwrap();
        assert_eq!(rewritten(&document), document, "{name}");
    }
}

#[test]
fn what_we_do_not_know_is_kept() {
    let chunk = vec![0x77, 0x01, 8, 0, 12, 0, 0, 0, 1, 2, 3, 4];
    let attribute = |name: &str, id, value| Attribute {
        namespace: Some(ANDROID.into()),
        name: name.into(),
        id,
        raw: None,
        value,
    };
    let mut root = Element::new("manifest").with("label", Value::String("x".repeat(40_000)));
    root.attributes.extend([
        attribute("fromTheFuture", Some(0x0101_0fff), Value::Other { kind: 0x42, data: 7 }),
        attribute("label", Some(0x7f01_0000), Value::Hex(1)),
        attribute("label", None, Value::String("label".into())),
    ]);
    root.nodes = vec![Node::Unknown(chunk.clone()), Node::Text("🌱".into())];
    let document = Document { root, unknown: vec![chunk] };
    assert_eq!(rewritten(&document), document);
}

#[test]
fn attributes_are_found_by_id_when_their_names_are_obfuscated() {
    fn obfuscate(element: &mut Element) {
        element.attributes.iter_mut().filter(|it| it.id.is_some()).for_each(|it| it.name.clear());
        for node in &mut element.nodes {
            if let Node::Element(child) = node {
                obfuscate(child);
            }
        }
    }
    let app = declarations();
    let mut document = app.manifest_xml().clone();
    obfuscate(&mut document.root);
    let manifest = Manifest::from_xml(&rewritten(&document), app.resources()).unwrap();
    assert_eq!(&manifest, app.manifest());
}

#[test]
fn new_attributes_are_ordered_by_id() {
    let element =
        Element::new("a").with("exported", Value::Bool(true)).with("theme", Value::Int(0));
    let names: Vec<_> = element.attributes.iter().map(|attribute| &attribute.name).collect();
    assert_eq!(names, ["theme", "exported"]);
}

#[test]
fn nesting_is_limited() {
    let nested = |depth| {
        let root =
            (1..depth).fold(Element::new("a"), |inner, _| Element::new("a").containing([inner]));
        Document::parse(&Document { root, unknown: Vec::new() }.to_bytes())
    };
    assert!(nested(limits::XML_DEPTH).is_ok());
    assert!(nested(limits::XML_DEPTH + 1).unwrap_err().0.contains("nest"));
}

#[test]
fn a_small_file_cannot_decode_to_a_huge_one() {
    let item = Element::new("a").with("name", Value::String("x".repeat(50_000)));
    let root = Element::new("a").containing(vec![item; 700]);
    let bytes = Document { root, unknown: Vec::new() }.to_bytes();
    assert!(bytes.len() < 200_000);
    assert!(Document::parse(&bytes).unwrap_err().0.contains("limit"));
}

#[test]
fn a_package_name_cannot_be_a_path() {
    let mut document = declarations().manifest_xml().clone();
    let package = document.root.attributes.iter_mut().find(|it| it.name == "package").unwrap();
    package.raw = Some("../../etc".into());
    assert!(Manifest::from_xml(&document, &Resources::default()).unwrap_err().0.contains("name"));
}
