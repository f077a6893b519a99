//! The less common controls of AndroidX and Compose, after R8.

use droidlink_device::Start;
use droidlink_model::{Action, InputKind, Intent, Layer, Role, Selector};

use crate::user::User;

fn in_gallery(fixture: &str) -> User {
    let mut user = User::of(fixture);
    let intent = Intent {
        component: format!("org.droidlink.fixtures.{fixture}.MainActivity"),
        action: Some("org.droidlink.fixtures.GALLERY".to_owned()),
        ..Intent::default()
    };
    user.perform(Action::Intent { intent });
    user
}

fn tap_in(list: &str, text: &str, hint: Option<u32>) -> Action {
    let (list, text) = (Some(list.to_owned()), Some(text.to_owned()));
    Action::Tap { target: Selector { list, text, hint, ..Selector::default() } }
}

#[test]
fn renamed_androidx_widgets_are_recognised() {
    let mut user = in_gallery("jetpack");
    assert!(!user.operate(Role::Pager).sees("Slide 2").shows("Slide 1"));
    assert_eq!(user.tap("Search").control("Which bird?").input, Some(InputKind::Search));
    user.fill("Which bird?", "owl", true).sees("Found owl");
    assert_eq!(user.tap("Nest 1").sees("Chose nest 1").control("Nest 1").role, Role::Row);
}

#[test]
fn rows_out_of_sight_are_found_in_grids_and_nested_lists() {
    let mut user = in_gallery("jetpack");
    for (nest, hint) in [(77, Some(77)), (12, Some(90)), (99, None)] {
        user.perform(tap_in("list", &format!("Nest {nest}"), hint));
        user.sees(&format!("Chose nest {nest}"));
    }
    user.perform(tap_in("*/*", "Egg 4.6", None));
    user.sees("Chose Egg 4.6");
}

#[test]
fn each_kind_of_compose_control_works() {
    let mut user = in_gallery("compose");
    assert_eq!(user.tap("Drawer").screen.layer, Layer::Drawer);
    user.tap("Archive").sees("Opened the archive").operate(Role::Pager).sees("Slide 2");
    user.tap("A real view").sees("Tapped the view").fill("Search", "owl", true).sees("Found owl");
    assert!(user.operate(Role::Toggle).screen.controls.iter().any(|control| control.selected));
    user.perform(tap_in("*/*", "Chip 15", None));
    let dialog = &user.sees("Chose chip 15").tap("Unlock").screen;
    assert!(dialog.screen.dialog && dialog.screen.password);
    assert!(!format!("{dialog:?}").contains("hunter2"));
}

#[test]
fn a_link_may_scroll_its_screens_marks_out_of_sight() {
    let mut user = in_gallery("compose");
    user.perform(tap_in("*", "Last", None));
    let link = user.sees("Below the fold").steps.clone();
    user.start(Start::Warm).follow(&link).sees("Below the fold");
}
