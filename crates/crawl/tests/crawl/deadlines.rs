//! Runs that are cut short: what comes first, what is kept, and what is published meanwhile.
//!
//! A device that stalls decides where each run ends, so nothing here depends on the machine's speed.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use droidlink_crawl::{Audience, CrawlRecord, Goal};
use droidlink_model::{Link, LinkId};
use droidlink_toy_apps::{Addressing, Deed, Place, ToyApp};

use crate::bench::Bench;
use crate::watched::watch;

const ALLOWED: Duration = Duration::from_millis(700);

fn ids(links: &BTreeMap<String, Link>) -> BTreeMap<String, LinkId> {
    links.iter().map(|(title, link)| (title.clone(), link.id.clone())).collect()
}

fn verified(links: &BTreeMap<String, Link>) -> usize {
    links.values().filter(|link| link.is_verified()).count()
}

/// Links with time for `requests` requests. Returns the links, and how many requests were made.
fn link_briefly(bench: &mut Bench, app: &ToyApp, requests: u64) -> (BTreeMap<String, Link>, u64) {
    let deadline = Instant::now() + ALLOWED;
    bench.settings.deadline = Some(deadline);
    let made = watch(bench, move |number| {
        if number >= requests {
            thread::sleep(deadline.saturating_duration_since(Instant::now()));
        }
    });
    (bench.link(app), made.load(Relaxed))
}

fn waiting(bench: &Bench) -> usize {
    CrawlRecord::load(&bench.repository).unwrap().unwrap().waiting
}

#[test]
fn runs_that_meet_their_deadlines_add_up_to_one_that_has_none() {
    let apps = [ToyApp::catalogue(2, 20), ToyApp::random(1, 24), ToyApp::random(2, 24)];
    let run = |app: &ToyApp| {
        let (mut whole, mut split) = (Bench::new(), Bench::new());
        whole.crawl(app, Goal::Pages);
        let needed = watch(&mut whole, drop);
        let (expected, needed) = (whole.link(app), needed.load(Relaxed));

        split.crawl(app, Goal::Pages);
        let (mut runs, mut made, mut published) = (0, 0, 0);
        let links = loop {
            let (links, requests) = link_briefly(&mut split, app, needed / 3);
            assert!(verified(&links) >= published, "a run took links back");
            (runs, made, published) = (runs + 1, made + requests, verified(&links));
            if waiting(&split) == 0 {
                break links;
            }
            assert!(runs < 100, "the runs make no headway");
        };
        assert_eq!((ids(&links), published), (ids(&expected), verified(&expected)));
        assert!(runs >= 3 && made < 2 * needed, "{runs} runs, {made} of {needed} requests");
    };
    thread::scope(|scope| apps.iter().for_each(|app| drop(scope.spawn(|| run(app)))));
}

#[test]
fn runs_too_short_for_one_familys_users_still_add_up() {
    let (app, mut bench) = (ToyApp::catalogue(1, 6), Bench::new());
    let (mut alone, mut runs) = (Bench::new(), 0);
    alone.settings.audience = Audience { regular: false, language: None, wary: false, slow: false };
    alone.crawl(&app, Goal::Pages);
    let until_users = watch(&mut alone, drop);
    alone.link(&app);

    bench.crawl(&app, Goal::Pages);
    link_briefly(&mut bench, &app, until_users.load(Relaxed));
    while waiting(&bench) > 0 {
        // Enough for one user's visit, and not for those of a sample.
        link_briefly(&mut bench, &app, 14);
        runs += 1;
        assert!(runs < 40, "the runs make no headway");
    }
    assert!(runs > 2 && verified(&bench.link(&app)) == app.pages.len(), "{runs} runs");
}

#[test]
fn a_link_of_an_older_version_is_withheld_until_there_is_time_for_it_and_keeps_its_url() {
    let (mut app, mut bench) = (ToyApp::catalogue(2, 5), Bench::new());
    let before = bench.build(&app);
    app.connect(0, Place::Button, Deed::Nothing);
    bench.crawl(&app, Goal::Pages);

    let (links, _) = link_briefly(&mut bench, &app, 0);
    assert_eq!((ids(&links), verified(&links)), (ids(&before), 0));
    assert_eq!(waiting(&bench), before.len());
    bench.settings.deadline = None;
    let links = bench.link(&app);
    assert_eq!((ids(&links), verified(&links), waiting(&bench)), (ids(&before), before.len(), 0));
}

#[test]
fn a_visit_that_the_time_limit_interrupts_keeps_what_it_found_and_what_it_had_left() {
    let (app, mut bench) = (ToyApp::catalogue(1, 30), Bench::new());
    let expected = ids(&Bench::new().build(&app));
    bench.settings.time_limit = Some(ALLOWED);
    // The third request is the first tap of the first visit.
    watch(&mut bench, |number| {
        thread::sleep(if number == 2 { 2 * ALLOWED } else { Duration::ZERO })
    });
    assert!(!bench.crawl(&app, Goal::Pages).finished);
    assert!(bench.repository.pages().unwrap().len() > 1);

    bench.settings.time_limit = None;
    watch(&mut bench, drop);
    assert_eq!(ids(&bench.build(&app)), expected);
}

#[test]
fn items_come_before_screens_that_are_merely_new() {
    let (mut app, bench) = (ToyApp::catalogue(1, 40), Bench::new());
    let mut menu = 0;
    for number in 0..120 {
        let screen = app.add(&format!("toy.Settings{number}"), Addressing::Extra);
        app.connect(menu, Place::Button, Deed::Open(screen));
        menu = if number % 12 == 3 { screen } else { menu };
    }
    bench.crawl(&app, Goal::Pages);
    let pages = bench.repository.pages().unwrap();
    let last_item = pages.iter().rposition(|page| page.activity() == "toy.Item").unwrap();
    assert!(
        last_item < pages.len() * 2 / 3,
        "the last item was page {last_item} of {}",
        pages.len()
    );
}
