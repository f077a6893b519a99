//! What the site, the server and the report make of templates.

use std::fs;

use droidlink_model::{Link, LinkId, LinkStatus, Template};
use droidlink_web::{ServeOptions, write_own_hosts, write_report};

use crate::sample::{BASE, HOSTILE, Sample, files};
use crate::support::{Server, link, put, record_key};

/// Gives the sample a template that is offered, and one that is withheld.
pub fn add_templates(sample: &Sample) -> [Template; 2] {
    let json = include_str!("../../../record/tests/samples/templates.json");
    let [mut withheld, offered]: [Template; 2] = serde_json::from_str(json).unwrap();
    withheld.status = LinkStatus::Withheld { reason: format!("secret {HOSTILE}") };
    let templates = [offered, withheld];
    sample.repository.put_templates(&templates).unwrap();
    templates
}

#[test]
fn only_a_template_that_is_offered_has_a_page_a_record_and_asset_links() {
    let sample = Sample::new();
    let [offered, withheld] = add_templates(&sample);
    sample.publish();
    let folder = files(&sample.site().join(offered.id.to_string()));
    assert_eq!(folder.keys().collect::<Vec<_>>(), ["index.html", "link.bin"]);
    let app = sample.repository.app().unwrap().unwrap();
    assert_eq!(folder["link.bin"], record_key().sign_template(&app, &offered));
    let page = sample.read(&format!("{}/index.html", offered.id));
    assert!(
        page.contains("noindex")
            && page.contains("class=\"button\" href=\"https://play.google.com/")
    );
    assert!(!sample.site().join(withheld.id.activity()).exists());

    let hosts = sample.folder.path().join("hosts");
    write_own_hosts(&sample.repository, &hosts).unwrap();
    let statement = "wiki.example/.well-known/assetlinks.json";
    assert_eq!(files(&hosts).keys().collect::<Vec<_>>(), ["README.txt", statement]);
    assert_eq!(
        fs::read_to_string(hosts.join(statement)).unwrap(),
        sample.read(".well-known/assetlinks.json")
    );

    let report = sample.folder.path().join("report");
    write_report(&sample.repository, &report).unwrap();
    let report = fs::read_to_string(report.join("index.html")).unwrap();
    assert!(report.contains("Anyone can give Article `name`") && report.contains("secret =1+1"));
    assert!(!report.contains("<img data-injected"));
}

#[test]
fn the_server_lists_templates_and_leads_an_item_that_has_a_page_to_it() {
    let sample = Sample::new();
    let [offered, withheld] = add_templates(&sample);
    let steps = offered.form.fill(&["Oak".into(), "en".into()]).unwrap();
    let id = LinkId::of_path(&offered.activity, &steps);
    put(&sample.repository, [Link { id: id.clone(), steps, ..link("Article", 99, "Oak", "") }]);
    let server = Server::start(&sample.repository, ServeOptions::default());

    let listed = server.json("api/v1/templates");
    let url = format!("{BASE}/{}/?name={{name}}&lang={{lang}}", offered.id);
    assert_eq!(listed["templates"].as_array().unwrap().len(), 1);
    assert_eq!(listed["templates"][0]["url"], url);
    let location = |path: &str| {
        let answer = server.get(&format!("{}{path}", offered.id), &[]);
        answer.headers()["location"].to_str().unwrap().to_owned()
    };
    assert_eq!(location("/?lang=en&name=Oak"), format!("../../{id}/"));
    assert_eq!(location("?name=Elm"), format!("./{}/?name=Elm", offered.id.hash()));
    assert_eq!(server.status(&format!("{}/?name=Elm&lang=en", offered.id)), 200);
    assert_eq!(server.status(&format!("{}/link.bin", offered.id)), 200);
    assert_eq!(server.status(&format!("{}/link.bin", withheld.id)), 404);
}
