//! Templates and supplied items, on an app whose pages are known.

use std::sync::Arc;

use droidlink_crawl::{Item, TemplateChoice, Templater};
use droidlink_device::{Device, Start};
use droidlink_model::{Absence, AppInfo, Link, LinkStatus, ParameterType, Template};
use droidlink_toy_apps::{Addressing, ToyApp, ToyPhone};

use crate::bench::Bench;

const ITEM: &str = "toy.Item";

/// Six items in a list, and two that nothing leads to.
fn shop() -> (ToyApp, [usize; 2]) {
    let mut app = ToyApp::catalogue(1, 6);
    let unlisted = [(); 2].map(|()| app.add(ITEM, Addressing::Extra));
    (app, unlisted)
}

/// What the last build holds, and how many builds were made.
#[derive(Default)]
struct Built {
    links: Vec<Link>,
    templates: Vec<Template>,
    builds: usize,
}

fn make(bench: &Bench, app: &ToyApp, activities: &[&str], pages: Option<&[usize]>) -> Built {
    let digest = bench.builds.add(app, &[]);
    let info = AppInfo { package: "org.example.toy".into(), digest, ..AppInfo::default() };
    let activities = activities.iter().map(|name| (*name).to_owned()).collect();
    let mut built = Built::default();
    let templater = Templater {
        repository: &bench.repository,
        workers: &mut bench.workers(),
        settings: &bench.settings,
        app: &info,
        choice: &TemplateChoice { activities, urls: Vec::new() },
        supplier: &mut |templates| {
            let item = |page: &usize| Item {
                template: templates[0].id.clone(),
                values: vec![page.to_string()],
            };
            Ok(pages.map(|pages| pages.iter().map(item).collect()))
        },
        package: &mut |links, templates| {
            built = Built {
                links: links.to_vec(),
                templates: templates.to_vec(),
                builds: built.builds + 1,
            };
            Ok(bench.builds.add_with(app, links, templates))
        },
        packaging: Default::default(),
        progress: &drop,
    };
    assert_eq!(templater.run().unwrap(), 0);
    let verified = bench.repository.links().unwrap().into_iter().filter(Link::is_verified);
    built.links.sort_by(|a, b| a.id.cmp(&b.id));
    assert!(verified.map(|link| link.id).eq(built.links.iter().map(|link| link.id.clone())));
    built
}

fn refusal(bench: &Bench) -> String {
    match &bench.repository.templates().unwrap()[..] {
        [
            Template {
                status: LinkStatus::Withheld { reason } | LinkStatus::Failed { reason },
                ..
            },
        ] => reason.clone(),
        other => panic!("{other:#?}"),
    }
}

#[test]
fn a_template_that_crashes_on_an_unknown_value_is_offered_only_by_name() {
    let ((app, [unlisted, _]), bench) = (shop(), Bench::new());
    bench.build(&app);
    for wholesale in ["all", "toy.*"] {
        assert_eq!(make(&bench, &app, &[wholesale], None).templates, []);
        assert!(refusal(&bench).contains("crashes the app (toy.Crash); --templates Item"));
    }
    let built = make(&bench, &app, &["Item"], None);
    let [template] = &built.templates[..] else { panic!("{:?}", built.templates) };
    assert_eq!((template.form.names(), template.proof.tried, built.builds), (vec!["page"], 2, 1));
    assert_eq!(template.proof.absence, Absence::Fault("toy.Crash".into()));

    let mut phone = ToyPhone::new(Arc::new(app.clone()), &[]).with_templates(&built.templates);
    let url = template.url_of(&"https://a.example".parse().unwrap(), &[unlisted.to_string()]);
    let screen = phone.start(Start::Fresh, Some(&url)).unwrap().snapshot.unwrap();
    assert_eq!(screen.heading(), Some(&*app.pages[unlisted].title));

    assert_eq!(make(&bench, &app, &[], None).templates, []);
    let mut next = app.clone();
    next.pages[0].title = "A new version".into();
    bench.build(&next);
    assert_eq!(make(&bench, &next, &["Item"], None).templates[0].id, template.id);
}

#[test]
fn numbers_that_would_open_another_page_are_not_admitted() {
    let ((mut app, [_, last]), bench) = (shop(), Bench::new());
    app.fallback = Some(3);
    bench.build(&app);
    let templates = make(&bench, &app, &["all"], None).templates;
    let kind = templates[0].form.parameters[0].kind;
    assert_eq!(kind, ParameterType::Integer { least: 2, most: last as i64 });
}

#[test]
fn a_fallback_that_no_crawl_has_met_is_no_notice() {
    let ((mut app, [unlisted, _]), bench) = (shop(), Bench::new());
    app.fallback = Some(unlisted);
    app.pages[unlisted].controls = app.pages[2].controls.clone();
    bench.build(&app);
    let offered = make(&bench, &app, &["all"], None).templates;
    let admits_any = |it: &Template| it.form.parameters[0].kind.accepts("9999");
    assert!(!offered.iter().any(admits_any), "{offered:?}");
}

#[test]
fn a_template_that_would_open_a_private_page_is_withheld_even_by_name() {
    let ((mut app, _), bench) = (shop(), Bench::new());
    app.pages[3].has_password_field = true;
    bench.build(&app);
    assert_eq!(make(&bench, &app, &["Item"], None).templates, []);
    assert!(refusal(&bench).ends_with("which is private"), "{}", refusal(&bench));
}

#[test]
fn supplied_items_get_links_if_they_land_and_keep_them_while_they_do() {
    let ((mut app, [first, second]), bench) = (shop(), Bench::new());
    let private = app.add(ITEM, Addressing::Extra);
    app.pages[private].has_password_field = true;
    let crawled = bench.build(&app).len();
    let supplied = || {
        let links = bench.repository.links().unwrap().into_iter();
        let mut links: Vec<Link> = links.filter(|link| link.proof.supplied.is_some()).collect();
        links.sort_by_key(|link| {
            link.proof.supplied.as_ref().unwrap().1[0].parse::<usize>().unwrap()
        });
        links
    };
    // Page 2 has a link already, and page 99 does not exist.
    let listed = [first, 2, second, first, private, 99];
    assert_eq!(make(&bench, &app, &["all"], Some(&listed)).links.len(), crawled + 2);
    let before = supplied();
    let statuses: Vec<String> = before.iter().map(|link| format!("{:?}", link.status)).collect();
    let expected = ["Verified", "Verified", "password field", "toy.Crash"];
    assert!(
        statuses.len() == 4 && statuses.iter().zip(expected).all(|(a, b)| a.contains(b)),
        "{statuses:?}"
    );
    assert_eq!(before[0].entry.title, app.pages[first].title);

    bench.link(&app);
    assert_eq!(make(&bench, &app, &["all"], Some(&[first, second])).builds, 1, "nothing is opened");
    assert_eq!(supplied(), before[..2]);

    app.pages[second].activity = "toy.Other".into();
    bench.build(&app);
    make(&bench, &app, &["all"], None);
    let after = supplied();
    assert_eq!((&after[0].id, after[0].is_verified()), (&before[0].id, true));
    assert_eq!(after[1].status, LinkStatus::Gone);

    app.pages[first].title = "What took its number".into();
    bench.build(&app);
    make(&bench, &app, &["all"], Some(&[first]));
    assert_eq!(bench.repository.link(&before[0].id).unwrap().unwrap().status, LinkStatus::Gone);
    make(&bench, &app, &["all"], Some(&[first]));
    let heir = supplied().into_iter().find(|link| link.entry.title == app.pages[first].title);
    assert!(heir.is_some_and(|link| link.is_verified() && link.id != before[0].id));
}
