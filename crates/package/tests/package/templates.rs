//! Templates in a linked app: in its table, under the owner's own URLs, and in a record.

use droidlink_device::Start;
use droidlink_model::{Form, LinkId, Parameter, ParameterType, Part, Place, Slot, Template};
use droidlink_package::{Options, PROXY_ACTIVITY};

use crate::phone::{Answer, Session, app_info};
use crate::support::*;

/// Opens the page of any name.
fn template(own_url: Option<&str>) -> Template {
    let (name, kind) = ("name".to_owned(), ParameterType::Name);
    let place = Place { step: 0, keys: vec![name.clone()] };
    let form = Form {
        parameters: vec![Parameter { name, kind, examples: Vec::new(), is_shown: true }],
        slots: vec![Slot { place, parts: vec![Part::Parameter(0)], encoded: false }],
        steps: link("Page", "").steps,
    };
    let activity = format!("{PACKAGE}.Page");
    let (id, own_url) =
        (LinkId::of_template(&activity, &form.names()), own_url.map(|it| it.parse().unwrap()));
    Template { id, activity, form, own_url, status: Default::default(), proof: Default::default() }
}

#[test]
fn a_template_opens_under_our_url_and_the_owners_and_waits_at_a_gate() {
    let template = template(Some("https://shop.example/p/{name}"));
    let options = Options { templates: vec![template.clone()], ..Options::default() };
    let linked = Linked::new(&fixture("links"), &[], &options);
    let app = linked.app();
    let filter = app.manifest().component(PROXY_ACTIVITY).unwrap().filters.last().unwrap();
    let data = format!("{:?}", filter.data);
    assert!(
        filter.auto_verify && data.contains("shop.example") && data.contains("\"/p/\""),
        "{data}"
    );

    let mut phone = Session::of(&app);
    let url = |name: &str| {
        template.url_of(&droidlink_model::BaseUrl::of_package(PACKAGE), &[name.into()])
    };
    assert_eq!(phone.open(Start::Fresh, &url("Zürich (Süd)")), "Page Zürich (Süd)");
    assert_eq!(phone.open(Start::Warm, "https://shop.example/p/fern?utm_source=chat"), "Page fern");
    for refused in [&url("../secret"), &url(""), "https://shop.example/p/fern/reviews"] {
        assert_eq!(phone.open(Start::Warm, refused), "Home", "{refused}");
    }
    phone.tap("Lock by activity");
    assert_eq!(phone.open(Start::Cold, &url("oak")), "PIN key 3");
    assert_eq!(phone.tap("PIN key 7"), "Page oak");
}

#[test]
fn a_template_published_later_is_taken_only_from_a_signed_record() {
    let (mut phone, template) = (Session::new(), template(None));
    let stand_in = droidlink_model::Link { id: template.id.clone(), ..link("Page", "") };
    let url = |name: &str| template.url_of(&app_info().base(), &[name.into()]);
    let stranger = droidlink_record::RecordKey::from_secret([8; 32]).unwrap();
    phone.publish(&stand_in, Answer::File(stranger.sign_template(&app_info(), &template)));
    assert_eq!(phone.open(Start::Fresh, &url("oak")), "Home");
    phone.publish(&stand_in, Answer::File(record_key().sign_template(&app_info(), &template)));
    assert_eq!(phone.open(Start::Warm, &url("oak")), "Page oak");
    assert_eq!(phone.open(Start::Cold, &url("elm")), "Page elm");
    assert_eq!(phone.requests(), 2);
}
