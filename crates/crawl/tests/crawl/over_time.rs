//! New versions of an app, and content that changes under one version.

use droidlink_crawl::Refresher;
use droidlink_model::LinkStatus;
use droidlink_toy_apps::{Addressing, Deed, Place, ToyApp};

use crate::bench::Bench;

#[test]
fn pages_keep_their_urls_in_a_version_that_renames_and_renumbers_them() {
    let (mut app, bench) = (ToyApp::catalogue(1, 3), Bench::new());
    let before = bench.build(&app);
    let (first, second) = (app.pages[2].title.clone(), app.pages[3].title.clone());
    (app.pages[2].title, app.pages[3].title) = (second, first);
    app.pages[4].activity = "toy.Renamed".into();
    let after = bench.build(&app);
    assert!(before.values().map(|link| &link.id).eq(after.values().map(|link| &link.id)));
    assert!(after.values().all(|link| link.is_verified()));
    assert_eq!(after["Page c"].steps, before["Page d"].steps);
}

#[test]
fn a_page_that_is_gone_is_marked_and_can_come_back() {
    let (app, bench) = (ToyApp::catalogue(1, 3), Bench::new());
    let before = bench.build(&app);
    let mut smaller = app.clone();
    smaller.pages.pop();
    smaller.pages[1].controls.pop();
    let without = bench.build(&smaller);
    assert_eq!(
        (&without["Page e"].id, &without["Page e"].status),
        (&before["Page e"].id, &LinkStatus::Gone)
    );
    let again = bench.build(&app);
    assert!(again["Page e"].is_verified() && again["Page e"].id == before["Page e"].id);
}

#[test]
fn a_page_that_left_its_list_keeps_its_link_while_that_lands() {
    let (mut app, bench) = (ToyApp::catalogue(1, 3), Bench::new());
    bench.build(&app);
    app.pages[1].controls.pop();
    let link = &bench.build(&app)["Page e"];
    assert_eq!((link.is_verified(), link.page), (true, None));
}

#[test]
fn a_refresh_finds_a_row_that_was_added_to_a_list() {
    let (mut app, bench) = (ToyApp::catalogue(2, 10), Bench::new());
    let before = bench.build(&app);
    let added = app.add("toy.Item", Addressing::Extra);
    app.connect(1, Place::Row, Deed::Open(added));
    let operations =
        droidlink_crawl::CrawlRecord::load(&bench.repository).unwrap().unwrap().operations;
    let record =
        bench.with_crawler(&app, |crawler| crawler.refresh(&mut Refresher::default()).unwrap());
    assert!(record.operations - operations < 15, "it crawled everything again");
    let after = bench.link(&app);
    assert_eq!(after.len(), before.len() + 1);
    assert!(after[&app.pages[added].title].is_verified());
    assert!(before.iter().all(|(title, link)| after[title].id == link.id));
}

#[test]
fn a_link_that_left_its_list_still_follows_the_owners_rules_on_privacy() {
    let (mut app, mut bench) = (ToyApp::catalogue(1, 3), Bench::new());
    app.pages[4].has_password_field = true;
    bench.settings.publishing.password_pages = true;
    assert!(bench.build(&app)["Page e"].is_verified());
    app.pages[1].controls.pop();
    bench.settings.publishing.password_pages = false;
    let reason = "it has a password field".to_owned();
    assert_eq!(bench.build(&app)["Page e"].status, LinkStatus::Withheld { reason });
    bench.settings.publishing.password_pages = true;
    assert!(bench.build(&app)["Page e"].is_verified());
}
