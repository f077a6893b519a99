//! What must hold for every app, tried on seeded random ones.

use droidlink_crawl::{Goal, Limit};
use droidlink_model::{Action, LinkStatus};
use droidlink_toy_apps::{Addressing, Deed, Place, ToyApp};

use crate::bench::Bench;

#[test]
fn every_page_gets_one_verified_link_by_a_shortest_path() {
    for seed in 0..40 {
        let app = ToyApp::random(seed, 2 + seed as usize);
        let bench = Bench::new();
        let links = bench.build(&app);
        let pages = bench.repository.pages().unwrap();
        let mut titles: Vec<&String> = app.pages.iter().map(|page| &page.title).collect();
        titles.sort();
        assert_eq!(links.keys().collect::<Vec<_>>(), titles, "seed {seed}");
        for (toy, distance) in app.pages.iter().zip(app.distances()) {
            let (link, name) = (&links[&toy.title], format!("seed {seed}, {}", toy.title));
            assert!(link.is_verified(), "{name}: {:?}", link.status);
            assert_eq!(Some(pages[link.page.unwrap() as usize].depth), distance, "{name}");
            assert!(link.steps.len() <= link.found_by.len(), "{name}");
            assert!(!link.entry.text.contains("Seen at"), "{name} has its clock in the index");
            if toy.addressing == Addressing::Extra && distance != Some(0) {
                let [step] = &link.steps[..] else { panic!("{name} takes {:?}", link.steps) };
                let Action::Intent { intent } = &step.action else { panic!("{name} is tapped") };
                assert_eq!(intent.extras.keys().collect::<Vec<_>>(), ["page"], "{name}");
            }
        }
    }
}

#[test]
fn urls_are_the_same_with_any_number_of_jobs() {
    for seed in 100..112 {
        let app = ToyApp::random(seed, 40);
        let ids = [1, 2, 9].map(|jobs| {
            let mut bench = Bench::new();
            bench.jobs = jobs;
            bench.build(&app).into_iter().map(|(title, link)| (title, link.id)).collect::<Vec<_>>()
        });
        assert_eq!(ids[0], ids[1], "seed {seed}");
        assert_eq!(ids[0], ids[2], "seed {seed}");
    }
}

#[test]
fn the_depth_cuts_off_exactly_the_pages_beyond_it() {
    for seed in 200..212 {
        let app = ToyApp::random(seed, 40);
        let mut bench = Bench::new();
        bench.settings.limits.depth = 2;
        let near = app.distances().iter().filter(|distance| **distance <= Some(2)).count();
        assert_eq!(bench.build(&app).len(), near, "seed {seed}");
    }
}

#[test]
fn a_fruitless_control_on_every_sibling_page_is_only_sampled() {
    let (app, bench) = (ToyApp::catalogue(10, 100), Bench::new());
    let record = bench.crawl(&app, Goal::Pages);
    assert_eq!(bench.repository.pages().unwrap().len(), 1011);
    assert!(record.operations < 1011 + 150, "{} operations", record.operations);
}

#[test]
fn exploring_stops_early_and_crawling_goes_on_from_there() {
    let (app, bench) = (ToyApp::catalogue(5, 100), Bench::new());
    let explored = bench.crawl(&app, Goal::Activities);
    assert_eq!((explored.transitions.len(), explored.finished), (2, false));
    assert!(bench.repository.pages().unwrap().len() < 200);
    let crawled = bench.crawl(&app, Goal::Pages);
    assert_eq!((bench.repository.pages().unwrap().len(), crawled.finished), (506, true));
    assert!(crawled.operations < 506 + 150, "{} operations", crawled.operations);
}

#[test]
fn a_long_list_is_cut_at_the_stated_limit() {
    let mut bench = Bench::new();
    bench.settings.limits.list_rows = 20;
    let record = bench.crawl(&ToyApp::catalogue(1, 100), Goal::Pages);
    assert!(record.limits_met.contains(&Limit::ListRows));
    assert!((22..30).contains(&bench.repository.pages().unwrap().len()));
}

#[test]
fn a_crash_is_recorded_with_its_steps_and_risky_controls_are_left_alone() {
    let mut app = ToyApp::catalogue(1, 1);
    let hidden = app.add("toy.Gone", Addressing::Extra);
    app.pages[0].controls.push((Place::Button, "Delete all".into(), Deed::Open(hidden)));
    app.pages[1].controls.insert(0, (Place::Button, "Break".into(), Deed::Crash));
    let mut bench = Bench::new();
    assert_eq!(bench.build(&app).len(), 3);
    let incidents = bench.repository.incidents().unwrap();
    let steps: Vec<String> =
        incidents[0].steps.iter().map(|step| step.action.to_string()).collect();
    assert_eq!(steps, ["tap \"Item a a\"", "tap \"Break\""]);

    bench.settings.rules.allow = vec!["delete *".into()];
    assert_eq!(bench.build(&app).len(), 4);
}

#[test]
fn an_activity_that_is_not_selected_is_crawled_through_but_not_linked() {
    let mut bench = Bench::new();
    bench.settings.publishing.exclude = vec!["Section".into()];
    let links = bench.build(&ToyApp::catalogue(1, 1));
    assert!(matches!(links["Page b"].status, LinkStatus::Withheld { .. }));
    assert!(links["Page c"].is_verified());
    assert_eq!(links["Page c"].parent.as_ref(), Some(&links["Page a"].id));
}

#[test]
fn a_failure_of_the_agent_costs_one_screen_and_is_not_the_apps() {
    let (mut app, bench) = (ToyApp::catalogue(1, 20), Bench::new());
    app.pages[3].is_unreadable = true;
    let record = bench.crawl(&app, Goal::Pages);
    assert_eq!(bench.link(&app).len(), app.pages.len() - 1);
    assert!(record.unreadable["toy.AgentFailure"].iter().eq(["Item b b"]));
    assert!(bench.repository.incidents().unwrap().is_empty());
}
