//! What every [`Device`] must do. Each case runs in the simulator and on the stand-in, and on real
//! hardware with `DROIDLINK_TEST_DEVICE=SERIAL cargo test --test adb on_hardware -- --ignored`.

use std::sync::{Arc, LazyLock};

use droidlink_adb::{Adb, Options, Rack, Report};
use droidlink_device::{Device, Start};
use droidlink_model::{Action, FaultKind, Layer, Selector, Step};
use droidlink_simulator::Simulator;
use parking_lot::Mutex;

use crate::support::{APP, PACKAGE, TOOLCHAIN, assert_shows, control, open, tap, text};

static SIMULATOR: LazyLock<Mutex<droidlink_simulator::Phone>> = LazyLock::new(|| {
    let simulator = Simulator::prepare(&TOOLCHAIN, &APP, Default::default(), &|_| {});
    Mutex::new(simulator.unwrap().boot().unwrap())
});

static HARDWARE: LazyLock<Mutex<droidlink_adb::Phone>> = LazyLock::new(|| {
    let serial = std::env::var("DROIDLINK_TEST_DEVICE").expect("DROIDLINK_TEST_DEVICE is not set");
    let handsets = Adb::from_environment().unwrap().choose(&[serial], None).unwrap();
    let options = Options { grant_permissions: true, ..Options::default() };
    let warn: Report = Arc::new(|warning| eprintln!("{warning}"));
    Mutex::new(open(&Rack::new(&TOOLCHAIN, handsets, options, &warn).unwrap(), &APP).unwrap())
});

macro_rules! on {
    ($back_end:ident, $device:expr, $attribute:meta, [$($case:ident),*]) => {
        mod $back_end {
            $(
                #[test]
                #[$attribute]
                fn $case() {
                    let mut device = $device;
                    super::launch(&mut *device);
                    super::$case(&mut *device);
                }
            )*
        }
    };
}

macro_rules! suite {
    ($cases:tt) => {
        on!(in_the_simulator, super::SIMULATOR.lock(), cfg(test), $cases);
        on!(on_the_stand_in, crate::support::running().1, cfg(test), $cases);
        on!(on_hardware, super::HARDWARE.lock(), ignore = "needs a device", $cases);
    };
}

suite!([
    each_start_keeps_as_much_as_it_says,
    a_start_is_recorded_and_back_returns,
    a_link_opens_from_every_state,
    an_intent_that_leaves_the_app_is_not_followed,
    a_dialog_is_the_layer_in_front,
    a_permission_request_is_answered_without_a_dialog,
    text_is_typed_and_a_missing_view_is_a_miss,
    settling_waits_for_a_spinner_and_waiting_lets_time_pass,
    a_web_view_gives_its_text,
    a_view_like_flutters_is_read_and_followed,
    pictures_have_pixels,
    crashes_and_exits_are_outcomes,
    a_crash_before_the_first_activity_is_an_outcome,
    the_main_thread_can_hang
]);

fn launch(device: &mut dyn Device) {
    assert_shows(&device.start(Start::Fresh, None).unwrap(), "Counts 000");
}

fn class(name: &str) -> String {
    format!("{PACKAGE}.{name}")
}

/// The digits count taps: in the storage, the process and the activity.
fn each_start_keeps_as_much_as_it_says(device: &mut dyn Device) {
    assert!(tap(device, &["Count"]).stored);
    assert!(!device.wait(0).unwrap().stored);
    for (start, counts) in [
        (Start::Front, "Counts 111"),
        (Start::Background, "Counts 111"),
        (Start::Warm, "Counts 110"),
        (Start::Cold, "Counts 100"),
        (Start::Fresh, "Counts 000"),
    ] {
        let outcome = device.start(start, None).unwrap();
        assert_shows(&outcome, counts);
        assert_eq!((outcome.started.len(), outcome.unsettled), (0, false), "{start:?}");
    }
}

fn a_start_is_recorded_and_back_returns(device: &mut dyn Device) {
    let town = tap(device, &["Town"]);
    assert_shows(&town, "Town Oslo");
    let [started] = &town.started[..] else { panic!("{:?}", town.started) };
    assert_eq!(started.from, class("HomeActivity"));
    assert_eq!(started.to, Some(class("TownActivity")));
    assert_shows(&device.perform(&Action::Back).unwrap(), "Home");

    let again = device.perform(&Action::Intent { intent: started.intent.clone() }).unwrap();
    assert_shows(&again, "Town Oslo");
    device.perform(&Action::Back).unwrap();
    let closed = device.perform(&Action::Back).unwrap();
    assert_eq!((closed.snapshot, closed.fault), (None, None));
    assert_shows(&device.start(Start::Warm, None).unwrap(), "Home");
}

fn a_link_opens_from_every_state(device: &mut dyn Device) {
    for start in [Start::Front, Start::Background, Start::Warm, Start::Cold, Start::Fresh] {
        let query = format!("{start:?} & 'Å';$(id)");
        let url = format!("https://towns.example/?{query}");
        assert_shows(&device.start(start, Some(&url)).unwrap(), &format!("Town {query}"));
    }
    let elsewhere = device.start(Start::Cold, Some("https://elsewhere.example/")).unwrap();
    assert_eq!((elsewhere.snapshot, elsewhere.fault), (None, None));
}

fn an_intent_that_leaves_the_app_is_not_followed(device: &mut dyn Device) {
    let outcome = tap(device, &["Dial"]);
    assert_shows(&outcome, "Home");
    let [started] = &outcome.started[..] else { panic!("{:?}", outcome.started) };
    assert_eq!((&started.to, started.intent.data.as_deref()), (&None, Some("tel:123")));
}

fn a_dialog_is_the_layer_in_front(device: &mut dyn Device) {
    let dialog = tap(device, &["Ask"]).snapshot.unwrap();
    assert_eq!((dialog.layer, dialog.text().as_str()), (Layer::Dialog, "Are you sure?"));
    assert_shows(&device.perform(&Action::Back).unwrap(), "Home");
}

/// The manifest asks for the first permission and not for the second.
fn a_permission_request_is_answered_without_a_dialog(device: &mut dyn Device) {
    let outcome = tap(device, &["Permit"]);
    assert_shows(&outcome, "Permissions [0, -1]");
    assert_eq!(outcome.started, []);
}

fn text_is_typed_and_a_missing_view_is_a_miss(device: &mut dyn Device) {
    let target = control(&tap(device, &["Town"]), "Note").target().unwrap().clone();
    device.perform(&Action::Type { target, text: "Fjørd 🌊".to_owned(), submit: false }).unwrap();
    assert_shows(&tap(device, &["Keep"]), "Kept Fjørd 🌊");
    assert_shows(&device.perform(&Action::Back).unwrap(), "Home");

    let target = Selector { text: Some("Keep".to_owned()), ..Selector::default() };
    let outcome = device.perform(&Action::Tap { target }).unwrap();
    assert!(outcome.missed.is_some() && outcome.snapshot.is_some(), "{outcome:?}");
}

fn settling_waits_for_a_spinner_and_waiting_lets_time_pass(device: &mut dyn Device) {
    assert_eq!(text(&tap(device, &["Slow"])), "Slow\nLoaded");
    assert_shows(&device.wait(10_000).unwrap(), "Later");
}

fn a_web_view_gives_its_text(device: &mut dyn Device) {
    let page = tap(device, &["Web"]);
    assert_eq!(text(&page), "Web\nScripts\nTides\nHigh at \"noon\"\nLow at six");
    assert_eq!(page.snapshot.unwrap().web_urls, [""; 0]);
    assert_shows(&tap(device, &["Scripts"]), "Scripts false");
}

fn a_view_like_flutters_is_read_and_followed(device: &mut dyn Device) {
    let step = |screen: &droidlink_device::Outcome, label| Step {
        action: control(screen, label),
        on: screen.snapshot.clone().unwrap().screen,
    };
    let home = device.wait(0).unwrap();
    tap(device, &["Painted"]);
    let birds = device.wait(2000).unwrap();
    assert_eq!(text(&birds), "Painted birds\nWren");
    assert!(birds.snapshot.as_ref().unwrap().texts[0].identifies());

    device.start(Start::Warm, None).unwrap();
    device.follow(&[step(&home, "Painted"), step(&birds, "Wren")]).unwrap();
    assert_eq!(text(&device.wait(3000).unwrap()), "A small brown bird");
}

fn pictures_have_pixels(device: &mut dyn Device) {
    let screen = device.screenshot().unwrap();
    assert!(screen.width >= 300 && screen.height >= 300, "{}x{}", screen.width, screen.height);
    let icon = device.icon().unwrap();
    assert_eq!((icon.width, icon.height), (192, 192));
    for image in [screen, icon] {
        assert!(image.rgba.chunks(4).any(|pixel| pixel != &image.rgba[..4]));
    }
}

fn crashes_and_exits_are_outcomes(device: &mut dyn Device) {
    for (label, kind, message, starts) in [
        ("Listener", FaultKind::Crash, "IllegalStateException: failed in a listener", 0),
        ("Thread", FaultKind::Crash, "IllegalStateException: failed on a thread", 0),
        ("Activity", FaultKind::Crash, "IllegalStateException: failed as it opens", 1),
        ("Exit", FaultKind::Exit, "", 0),
    ] {
        let outcome = tap(device, &["Faults", label]);
        let fault = outcome.fault.unwrap_or_else(|| panic!("{label} is no fault"));
        assert_eq!((fault.kind, outcome.started.len()), (kind, starts), "{fault:?}");
        assert!(fault.message.ends_with(message), "{fault:?}");
        assert!(kind == FaultKind::Exit || fault.stack.contains("FaultsActivity"), "{fault:?}");
        assert_eq!((fault.activity, outcome.snapshot), (Some(class("FaultsActivity")), None));
        assert_shows(&device.start(Start::Warm, None).unwrap(), "Home");
    }
    tap(device, &["Faults", "Exit"]);
    assert_eq!(device.icon().unwrap().width, 192);
}

fn a_crash_before_the_first_activity_is_an_outcome(device: &mut dyn Device) {
    tap(device, &["Faults", "Break"]);
    let fault = device.start(Start::Cold, None).unwrap().fault.unwrap();
    assert_eq!(fault.message, "java.lang.IllegalStateException: broken for good");
    launch(device);
}

fn the_main_thread_can_hang(device: &mut dyn Device) {
    let fault = tap(device, &["Faults", "Hang"]).fault.unwrap();
    assert!(fault.kind == FaultKind::Hang && fault.stack.contains("FaultsActivity"), "{fault:?}");
}
