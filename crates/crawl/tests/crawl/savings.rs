//! What the crawl leaves out must cost no page.

use droidlink_crawl::Goal;
use droidlink_toy_apps::{Addressing, Deed, ToyApp};

use crate::bench::Bench;

#[test]
fn the_plain_algorithm_gives_the_same_links() {
    for seed in 300..312 {
        let mut app = ToyApp::random(seed, 30);
        app.add_tabs(0, 6);
        let (quick, plain) = (Bench::new(), Bench::new());
        let tried = quick.crawl(&app, Goal::Pages).operations;
        let record = plain.with_crawler(&app, |crawler| crawler.run_plainly().unwrap());
        assert!(tried < record.operations, "seed {seed}");
        let [quick, plain] = [quick, plain].map(|bench| {
            bench.link(&app).into_iter().map(|(title, link)| (title, link.id)).collect::<Vec<_>>()
        });
        assert_eq!(quick, plain, "seed {seed}");
    }
}

#[test]
fn a_bar_of_tabs_is_not_tried_anew_on_each_tab() {
    let (mut app, bench) = (ToyApp::catalogue(0, 0), Bench::new());
    app.add_tabs(0, 30);
    let record = bench.crawl(&app, Goal::Pages);
    assert_eq!(bench.repository.pages().unwrap().len(), 30);
    assert!(record.operations < record.planned() / 3, "{} operations", record.operations);
}

#[test]
fn every_sibling_page_has_its_own_tabs_crawled() {
    let (mut app, bench) = (ToyApp::catalogue(1, 60), Bench::new());
    (2..62).for_each(|item| drop(app.add_tabs(item, 3)));
    bench.crawl(&app, Goal::Pages);
    assert_eq!(bench.repository.pages().unwrap().len(), app.pages.len());
}

#[test]
fn a_tab_whose_page_depends_on_the_tab_before_is_tried_from_each() {
    let (mut app, bench) = (ToyApp::catalogue(0, 0), Bench::new());
    let tabs = app.add_tabs(0, 12);
    for &tab in &tabs[1..11] {
        let help = app.add("toy.Help", Addressing::Extra);
        app.pages[tab].controls.last_mut().unwrap().2 = Deed::Open(help);
    }
    bench.crawl(&app, Goal::Pages);
    assert_eq!(bench.repository.pages().unwrap().len(), app.pages.len());
}
