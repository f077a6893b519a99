//! What a snapshot offers, and what comes of using it.

use droidlink_device::Device;
use droidlink_model::{Action, FaultKind, InputKind, Layer, Role, Selector, TextRole};

use crate::user::User;

#[test]
fn lists_exactly_the_controls_that_answer() {
    let mut user = User::of("controls");
    let controls = &user.tap("Widgets").screen.controls;
    let listed: Vec<_> = controls.iter().map(|it| (it.label.as_str(), it.role, it.input)).collect();
    let expected = [
        ("Navigate up", Role::Up, None),
        ("the rules", Role::Button, None),
        ("Touch me", Role::Button, None),
        ("Twin", Role::Button, None),
        ("Twin", Role::Button, None),
        ("Metric units", Role::Toggle, None),
        ("Bus", Role::Picker, None),
        ("Town", Role::Input, Some(InputKind::Search)),
        ("Address", Role::Input, Some(InputKind::Email)),
        ("Password", Role::Input, Some(InputKind::Password)),
        ("Last", Role::Button, None),
    ];
    assert_eq!(listed, expected);
    assert!(user.screen.screen.password);
    assert!(!format!("{:?}", user.screen).contains("hunter2"));
    assert!(!user.shows("Gone"));
}

#[test]
fn each_kind_of_control_works() {
    let mut user = User::of("controls");
    user.tap("Widgets").tap("the rules").sees("The rules").back();
    user.tap("Touch me").sees("Touched").back();
    user.tap("Twin").sees("First twin").back();
    let second = user.screen.controls.iter().rfind(|control| control.label == "Twin").unwrap();
    user.perform(second.action.clone());
    user.sees("Second twin").back();
    assert!(user.tap("Metric units").control("Metric units").selected);
    assert_eq!(user.tap("Bus").screen.layer, Layer::Popup);
    assert!(!user.tap("Train").sees("Train").shows("Bus"));
    user.fill("Town", "Oslo", true).sees("Found Oslo").back();
    user.tap("Last").sees("Below the fold");
}

#[test]
fn texts_carry_their_role_and_style() {
    let user = User::of("controls");
    let text = |wanted: &str| user.screen.texts.iter().find(|it| it.text == wanted).unwrap();
    assert_eq!(user.screen.texts[0].text, "Controls");
    assert_eq!(text("Controls").role, TextRole::Title);
    let heading = text("Travel guide");
    assert_eq!((heading.role, heading.size, heading.bold), (TextRole::Body, 28.0, true));
    assert!(heading.fixed && heading.contrast > Some(0.9), "{heading:?}");
    assert_eq!((text("Widgets").role, text("Widgets").fixed), (TextRole::Button, false));
}

#[test]
fn menus_of_every_age_open() {
    let mut user = User::of("controls");
    assert_eq!(user.operate(Role::Opener).screen.layer, Layer::Popup);
    assert!(!user.shows("Travel guide"));
    user.tap("About").sees("Item about").back();
    user.tap("Menu key").operate(Role::Opener).tap("Help").sees("Old menu").back().back();
    let controls = user.tap("Groups").screen.controls.clone();
    let hold = controls.iter().find(|it| matches!(it.action, Action::LongTap { .. })).unwrap();
    user.perform(hold.action.clone());
    user.tap("Details").sees("Context menu");
}

#[test]
fn rows_that_read_alike_are_told_apart() {
    let mut user = User::of("controls");
    user.tap("Groups").tap("South").tap("North");
    let hotels = user.screen.controls.iter().filter(|control| control.label == "Hotels");
    let taps: Vec<_> =
        hotels.filter(|it| matches!(it.action, Action::Tap { .. })).cloned().collect();
    assert_eq!(taps.len(), 2);
    for (region, tap) in taps.into_iter().enumerate() {
        user.perform(tap.action);
        user.sees(&format!("Hotels of region {region}")).back();
    }
}

#[test]
fn scrolling_shows_every_row_and_then_ends() {
    let mut user = User::of("controls");
    let mut rows = Vec::new();
    user.tap("Towns");
    loop {
        let shown = user.screen.controls.iter().filter(|control| control.role == Role::Row);
        let new: Vec<_> =
            shown.map(|it| it.action.essence()).filter(|it| !rows.contains(it)).collect();
        rows.extend(new);
        if !user.has(Role::List) {
            break;
        }
        user.operate(Role::List);
    }
    assert_eq!(rows.len(), 60);
    user.perform(rows[1].clone());
    user.sees("Town 2");
}

#[test]
fn an_absent_view_is_a_miss_and_a_throwing_listener_a_crash() {
    let mut user = User::of("controls");
    let target = Selector { id: Some("absent".to_owned()), ..Selector::default() };
    let outcome = user.phone.perform(&Action::Tap { target }).unwrap();
    assert!(outcome.missed.is_some() && outcome.snapshot.is_some());

    let throw = user.tap("Oddities").control("Throw").action.clone();
    let fault = user.phone.perform(&throw).unwrap().fault.unwrap();
    assert_eq!(fault.kind, FaultKind::Crash);
    assert_eq!(fault.message, "java.lang.IllegalStateException: thrown by the app");
}

#[test]
fn odd_screens_stay_within_the_limits() {
    let mut user = User::of("controls");
    user.tap("Oddities").sees("Half ? a pair");
    assert_eq!(user.screen.texts.iter().map(|it| it.text.len()).max(), Some(20_000));
    assert!(!user.shows("Too deep"));
    assert!(user.shows("Before the crowd") && !user.shows("Too many"));
    let started = user.perform(user.control("Half  a pair").action.clone());
    assert!(!started[0].is_replayable());
}
