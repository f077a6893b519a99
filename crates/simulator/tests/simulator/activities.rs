//! Tasks, launch modes, flags, results and Back.

use droidlink_device::{Device, Outcome, Start};
use droidlink_fixtures::Fixture;
use droidlink_model::Layer;
use droidlink_simulator::Phone;

use crate::{back, open, phone, phone_with, screen, tap};

/// Launches the app and taps each label.
fn after(labels: &[&str]) -> (Phone, Outcome) {
    let mut phone = phone();
    let mut outcome = phone.start(Start::Fresh, None).unwrap();
    for label in labels {
        outcome = tap(&mut phone, label);
    }
    (phone, outcome)
}

/// The screens that Back leads through, starting with the one in front.
fn stack(labels: &[&str]) -> Vec<String> {
    let (mut phone, mut outcome) = after(labels);
    let mut names = Vec::new();
    while outcome.snapshot.is_some() {
        names.push(screen(outcome).screen.activity.rsplit('$').next().unwrap().to_owned());
        assert!(names.len() < 10, "Back does not leave: {names:?}");
        outcome = back(&mut phone);
    }
    assert_eq!(outcome.fault, None);
    names
}

fn news(outcome: Outcome) -> String {
    screen(outcome).texts.iter().find_map(|it| it.text.strip_prefix("news: ")).unwrap().to_owned()
}

#[test]
fn launch_modes_and_flags_shape_the_stack() {
    let cases: [(&[&str], &[&str]); 10] = [
        (&["Open Plain", "Open Plain"], &["Plain", "Plain", "Home"]),
        (&["Open Top", "Open Top"], &["Top", "Home"]),
        (&["Open Top", "Open Plain", "Open Top"], &["Top", "Plain", "Top", "Home"]),
        (&["Open Task", "Open Plain", "Open Task"], &["Task", "Home"]),
        (&["Open Instance", "Open Plain"], &["Plain", "Home", "Instance"]),
        (&["Open Fleeting", "Open Plain"], &["Plain", "Home"]),
        (&["Open Plain", "Open Top", "Clear top"], &["Home"]),
        (&["Open Plain", "Reorder"], &["Home", "Plain"]),
        (&["Open Top", "Clear task"], &["Plain"]),
        (&["Pending"], &["Top", "Home"]),
    ];
    for (taps, expected) in cases {
        assert_eq!(stack(taps), expected, "after {taps:?}");
    }
}

#[test]
fn an_activity_is_handed_intents_results_and_its_saved_state() {
    assert_eq!(news(after(&["Open Top", "Open Top"]).1), "new intent");
    assert_eq!(news(after(&["Ask", "Answer"]).1), "request 7 result -1 answer 42");
    assert_eq!(news(back(&mut after(&["Ask"]).0)), "request 7 result 0 answer 0");
    assert_eq!(news(after(&["Recreate"]).1), "recreated");
}

#[test]
fn the_old_activity_pauses_before_the_new_one_resumes_and_stops_after() {
    assert_eq!(
        news(after(&["Open Plain", "Lifecycle"]).1),
        "Home.resume Home.focus Home.pause Plain.resume Home.stop Plain.focus"
    );
}

#[test]
fn starts_are_recorded_and_those_that_leave_are_cancelled() {
    let (mut phone, launch) = after(&[]);
    assert_eq!(launch.started, []);
    let started = tap(&mut phone, "Open Plain").started.remove(0);
    assert_eq!(started.from, "org.droidlink.fixtures.platform.Screen$Home");
    assert_eq!(started.to.unwrap(), "org.droidlink.fixtures.platform.Screen$Plain");

    let left = tap(&mut phone, "Leave");
    assert_eq!(left.started[0].to, None);
    assert_eq!(news(left), "request 8 result 0 answer 0");
}

#[test]
fn back_goes_to_a_dialog_or_a_callback_first() {
    let (mut phone, shown) = after(&["Dialog"]);
    assert_eq!(screen(shown).layer, Layer::Dialog);
    assert_eq!(screen(back(&mut phone)).layer, Layer::Activity);
    tap(&mut phone, "Hold Back");
    assert_eq!(news(back(&mut phone)), "back held");
}

#[test]
fn a_dialog_is_drawn_over_its_dimmed_activity() {
    let (mut phone, _) = after(&[]);
    let plain = phone.screenshot().unwrap();
    tap(&mut phone, "Dialog");
    let dimmed = phone.screenshot().unwrap();
    assert_eq!((dimmed.width, dimmed.height), (540, 1080));
    let red = |rgba: &[u8], x: usize, y: usize| rgba[(y * 540 + x) * 4];
    assert!(red(&plain.rgba, 2, 540) > 240 && red(&dimmed.rgba, 2, 540) < 128);
    assert!(red(&dimmed.rgba, 450, 540) > 240);
}

#[test]
fn a_screenshot_has_red_before_blue() {
    let sample = Fixture::at(concat!(env!("CARGO_MANIFEST_DIR"), "/../../samples/night-sky"));
    let pixels = phone_with(&sample.apk()).screenshot().unwrap().rgba;
    let sum = |channel: usize| pixels.chunks(4).map(|pixel| u64::from(pixel[channel])).sum::<u64>();
    assert!(sum(2) > sum(0), "the night sky is blue");
}

#[test]
fn each_kind_of_start_keeps_its_share_of_the_stack() {
    let (mut phone, shown) = after(&["Open Plain"]);
    let plain = screen(shown);
    for start in [Start::Front, Start::Background] {
        assert_eq!(screen(phone.start(start, None).unwrap()).instance, plain.instance, "{start:?}");
    }
    screen(open(&mut phone, Start::Background, "startup"));
    assert_eq!(screen(back(&mut phone)).instance, plain.instance);

    assert!(screen(phone.start(Start::Warm, None).unwrap()).screen.activity.ends_with("Home"));
    assert_eq!(back(&mut phone).snapshot, None);
}

#[test]
fn a_url_needs_a_browsable_filter() {
    let outcome = phone().start(Start::Fresh, Some("unbrowsable://startup")).unwrap();
    assert_eq!((outcome.snapshot, outcome.fault), (None, None));
}
