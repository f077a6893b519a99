//! What a link meets on a user's phone: locks, unsaved work, slowness and the like.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use droidlink_device::{Circumstances, Device, Start};
use droidlink_model::{Action, BaseUrl, Intent, Kind, Link, Role, Screen, Selector, Step, Value};
use droidlink_package::Options;
use droidlink_simulator::Simulator;

use crate::phone::Session;
use crate::support::*;

const DIARY: &str = "org.droidlink.fixtures.diary";
/// The buttons that choose a launcher, and the home screens that those lead to.
const LAUNCHERS: [&str; 6] =
    ["", "Home$OnTop", "Home$InTask", "Home$Alone", "Splash", "Splash$Clearing"];
const HOMES: [&str; 6] =
    ["Home", "Home$OnTop", "Home$InTask", "Home$Alone", "Home$AfterSplash", "Home$AfterClearing"];
const ENTRIES: [&str; 4] = ["Entry", "Entry$OnTop", "Entry$InTask", "Entry$Alone"];

/// Paths of taps, each with the class that it is made on.
const TAPS: [&[(&str, &str)]; 8] = [
    &[("Home", "Read a")],
    &[("Home", "Read b")],
    &[("Home", "Shelf"), ("Shelf", "Next"), ("Shelf", "Next"), ("Shelf", "Next")],
    &[("Home", "Shelf"), ("Shelf", "Next, slowly"), ("Shelf", "Next, slowly")],
    &[("Home", "Shelf"), ("Shelf", "Archive"), ("Shelf", "1999")],
    &[("Home", "Painted"), ("Painted", "Open")],
    &[("Home", "Calendar"), ("Calendar", "Day 3.3")],
    &[("Home", "Write")],
];

static LINKED: LazyLock<Linked> = LazyLock::new(|| {
    let mut links: Vec<Link> = TAPS.map(tapping).into();
    links.push(starting("Home", "InAbsentModule", "a"));
    for (home, entry) in HOMES.iter().flat_map(|home| ENTRIES.map(|entry| (home, entry))) {
        links.extend(["a", "b"].map(|name| starting(home, entry, name)));
    }
    Linked::new(&fixture("diary"), &links, &Options::default())
});

fn step(on: &str, action: Action) -> Step {
    Step { action, on: Screen { activity: format!("{DIARY}.{on}"), ..Screen::default() } }
}

fn starting(home: &str, entry: &str, name: &str) -> Link {
    // A link's id ignores its screens, so the home goes into its intent too.
    let extras = [("name", name), ("home", home)];
    let extras = extras.map(|(key, text)| (key.to_owned(), Value::scalar(Kind::String, text)));
    let component = format!("{DIARY}.{entry}");
    let intent = Intent { component, extras: extras.into(), ..Intent::default() };
    link_of(&format!("{DIARY}.Entry"), vec![step(home, Action::Intent { intent })])
}

fn tap(text: &str) -> Action {
    let list = text.contains(|c: char| c.is_ascii_digit()).then(|| "list".to_owned());
    let row = list.iter().map(|_| text.to_owned()).collect();
    Action::Tap { target: Selector { text: Some(text.into()), list, row, ..Selector::default() } }
}

fn tapping(taps: &[(&str, &str)]) -> Link {
    link_of(&format!("{DIARY}.Entry"), taps.iter().map(|(on, text)| step(on, tap(text))).collect())
}

fn url(link: &Link) -> String {
    BaseUrl::of_package(DIARY).url(&link.id)
}

fn entry(name: &str) -> String {
    url(&starting("Home", "Entry", name))
}

fn path_ending_in(text: &str) -> String {
    url(&tapping(TAPS.iter().find(|taps| taps.last().unwrap().1 == text).unwrap()))
}

fn session() -> Session {
    Session::of(&LINKED.app())
}

/// Installs the app anew and taps the button of a habit or a launcher, if one is named.
fn choose(phone: &mut Session, button: &str) {
    phone.launch(Start::Fresh);
    if !button.is_empty() {
        phone.tap(button);
    }
}

/// What Back leads through, until the app has closed.
fn way_back(phone: &mut Session) -> Vec<String> {
    (0..30).map(|_| phone.back()).take_while(|screen| screen != "closed").collect()
}

#[test]
fn a_link_waits_for_the_fingerprint_and_a_refusal_closes_its_page() {
    let mut phone = session();
    choose(&mut phone, "fingerprint");
    assert_eq!(phone.launch(Start::Cold), "Home");
    assert_eq!(phone.open(Start::Cold, &entry("a")), "Entry a");
    choose(&mut phone, "late fingerprint");
    assert_eq!(phone.open(Start::Cold, &entry("a")), "closed");
}

#[test]
fn a_lock_that_follows_a_database_read_or_a_return_is_not_skipped() {
    let mut phone = session();
    choose(&mut phone, "lock in database");
    assert_eq!(phone.open(Start::Cold, &entry("a")), "Locked");
    assert_eq!(phone.tap("Unlock"), "Entry a");

    choose(&mut phone, "lock on return");
    phone.launch(Start::Cold);
    phone.tap("Write");
    assert_eq!(phone.open(Start::Background, &entry("a")), "Locked");
    assert_eq!(phone.tap("Unlock"), "Entry a");
}

#[test]
fn a_step_waits_for_background_work_but_not_for_ever() {
    let mut phone = session();
    choose(&mut phone, "endless work");
    assert_eq!(phone.open(Start::Cold, &entry("a")), "Entry a");
    assert!(phone.device().arrange(&Circumstances { slow: true, ..Circumstances::default() }));
    choose(&mut phone, "start-up work");
    assert_eq!(phone.open(Start::Cold, &entry("a")), "Entry a");
}

#[test]
fn a_slow_list_is_outwaited() {
    let mut phone = session();
    assert_eq!(phone.open(Start::Fresh, &path_ending_in("1999")), "Archive");
    assert_eq!(phone.wait(20_000), "Shelf 1999");
}

#[test]
fn a_tap_that_a_guard_drops_is_repeated_and_a_slow_one_is_not() {
    let mut phone = session();
    for (last, page) in [("Next", "Shelf 4"), ("Next, slowly", "Shelf 3")] {
        phone.open(Start::Fresh, &path_ending_in(last));
        assert_eq!(phone.wait(10_000), page);
    }
}

#[test]
fn unsaved_work_survives_links_in_every_launch_mode() {
    let mut phone = session();
    for (button, home) in LAUNCHERS.into_iter().zip(HOMES).chain([("root only", "Home")]) {
        choose(&mut phone, button);
        phone.launch(Start::Cold);
        phone.tap("Write");
        for class in ENTRIES {
            for (start, name) in [(Start::Front, "a"), (Start::Background, "b")] {
                let page = phone.open(start, &url(&starting(home, class, name)));
                assert_eq!(page, format!("Entry {name}"), "{button} {class}");
            }
        }
        phone.launch(Start::Cold);
        phone.tap("Write");
        phone.open(Start::Front, &url(&starting(home, "Entry", "a")));
        assert_eq!([phone.back(), phone.back()], ["Home", "Draft"], "{button}");
    }
}

#[test]
fn with_no_work_open_each_link_shows_its_page_in_every_launch_mode() {
    let mut phone = session();
    for (button, home) in LAUNCHERS.into_iter().zip(HOMES) {
        choose(&mut phone, button);
        for class in ENTRIES {
            for (start, name) in [(Start::Warm, "a"), (Start::Front, "b")] {
                let page = phone.open(start, &url(&starting(home, class, name)));
                assert_eq!(page, format!("Entry {name}"), "{button} {class}");
            }
        }
    }
    choose(&mut phone, "");
    for name in ["a", "b"] {
        let page = phone.open(Start::Front, &path_ending_in(&format!("Read {name}")));
        assert_eq!(page, format!("Entry {name}"));
    }
}

#[test]
fn links_do_not_pile_up_but_one_that_holds_text_stays() {
    let mut phone = session();
    assert_eq!(phone.open(Start::Fresh, &path_ending_in("Write")), "Draft");
    for _ in 0..8 {
        assert_eq!(phone.open(Start::Front, &entry("a")), "Entry a");
    }
    let earlier_links = ["Entry a", "Home"].repeat(3);
    assert_eq!(way_back(&mut phone), [&["Home"], &earlier_links[..], &["Draft", "Home"]].concat());
}

#[test]
fn after_a_link_the_icon_returns_to_its_page() {
    let mut phone = session();
    phone.open(Start::Fresh, &entry("a"));
    assert_eq!(phone.launch(Start::Background), "Entry a");
}

#[test]
fn an_app_that_turns_every_activity_does_not_crash_the_proxy() {
    let mut phone = session();
    choose(&mut phone, "portrait");
    assert_eq!(phone.open(Start::Cold, &entry("a")), "Entry a");
}

#[test]
fn a_page_in_an_absent_module_leaves_the_user_at_home() {
    let link = starting("Home", "InAbsentModule", "a");
    let mut phone = session();
    assert_eq!(phone.open(Start::Fresh, &url(&link)), "Home");
    let missed = phone.device().perform(&link.steps[0].action).unwrap().missed;
    assert!(missed.is_some_and(|why| why.contains("not installed")));
}

#[test]
fn flutters_empty_ids_are_no_marks_and_its_accessibility_is_switched_off_again() {
    let mut phone = session();
    phone.launch(Start::Fresh);
    let painted = phone.device().perform(&tap("Painted")).unwrap().snapshot.unwrap();
    assert_eq!(painted.screen.marks, ["Open"]);
    assert_eq!(phone.open(Start::Fresh, &path_ending_in("Open")), "Opened and released");
}

#[test]
fn every_cell_of_a_grid_that_scrolls_both_ways_is_reached() {
    let mut phone = session();
    phone.launch(Start::Fresh);
    let (mut cells, mut next) = (BTreeSet::new(), Some(tap("Calendar")));
    while let Some(action) = next {
        let controls = phone.device().perform(&action).unwrap().snapshot.unwrap().controls;
        next = controls.iter().find(|it| it.role == Role::List).map(|it| it.action.clone());
        cells.extend(controls.into_iter().filter(|it| it.role == Role::Row).map(|it| it.label));
    }
    assert_eq!(cells.len(), 7 * 7);
    phone.device().perform(&tap("Day 1.6")).unwrap();
    assert_eq!(phone.wait(0), "Day 1.6");
    assert_eq!(phone.open(Start::Fresh, &path_ending_in("Day 3.3")), "Day 3.3");

    phone.launch(Start::Fresh);
    phone.tap("Calendar in rows");
    let target =
        Selector { list: Some("list/list".into()), ..tap("Day 6.0").target().unwrap().clone() };
    phone.device().perform(&Action::Tap { target }).unwrap();
    assert_eq!(phone.wait(0), "Day 6.0");
}

#[test]
fn a_link_goes_on_where_two_activities_are_resumed() {
    let qualifiers = "w900dp-h600dp".to_owned();
    let options = droidlink_simulator::Options { qualifiers, ..Default::default() };
    let tablet = Simulator::prepare(&toolchain(), &LINKED.app(), options, &|_| {}).unwrap();
    let mut tablet = tablet.boot().unwrap();
    tablet.start(Start::Fresh, None).unwrap();
    tablet.perform(&tap("two panes")).unwrap();
    let page = tablet.start(Start::Cold, Some(&entry("a"))).unwrap().snapshot.unwrap();
    assert_eq!(page.text(), "Entry a");
}
