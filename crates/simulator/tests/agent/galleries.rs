//! The less common controls of AndroidX and Compose, after R8.

use droidlink_device::Start;
use droidlink_model::{Action, InputKind, Intent, Layer, Role, Selector, TextRole};

use crate::user::User;

fn in_gallery(fixture: &str) -> User {
    opened_by(fixture, "GALLERY")
}

fn opened_by(fixture: &str, action: &str) -> User {
    let mut user = User::of(fixture);
    let intent = Intent {
        component: format!("org.droidlink.fixtures.{fixture}.MainActivity"),
        action: Some(format!("org.droidlink.fixtures.{action}")),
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
    assert!(matches!(user.screen.selections[..], [Action::Turn { page: 1, .. }]));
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

fn selected_tabs(user: &User) -> Vec<&str> {
    let chosen = user.screen.texts.iter().filter(|it| it.role == TextRole::SelectedTab);
    chosen.map(|it| it.text.as_str()).collect()
}

#[test]
fn chips_that_switch_a_list_are_tabs_and_others_are_toggles() {
    let mut user = opened_by("jetpack", "SECTIONS");
    let roles = ["Sport", "Week", "Gulls", "Starred", "Dark"].map(|it| user.control(it).role);
    assert_eq!(roles, [Role::Tab, Role::Tab, Role::Tab, Role::Toggle, Role::Toggle]);
    assert_eq!(selected_tabs(user.tap("Sport").sees("News of Sport")), ["Sport", "Today"]);
    let chosen = ["Sport", "Today"].map(|it| user.control(it).action.clone());
    assert_eq!(user.screen.selections, chosen);
}

#[test]
fn compose_chips_are_tabs_and_its_items_and_spinners_are_known() {
    let mut user = opened_by("compose", "FEED");
    assert_eq!(user.control("Sport").role, Role::Tab);
    assert_eq!(selected_tabs(user.tap("Sport").sees("Paragraph 0")), ["Sport"]);
    let items = user.screen.texts.iter().filter(|it| it.in_item).map(|it| &it.text);
    assert_eq!(items.collect::<Vec<_>>(), ["Sport story 0", "Sport story 1"]);
    assert_eq!(user.screen.selections, [user.control("Sport").action.clone()]);
    assert!(!user.screen.loading && user.tap("Local").screen.loading);

    let mut read = user.screen.text();
    while user.has(Role::List) {
        read = format!("{read}\n{}", user.operate(Role::List).screen.text());
    }
    assert!((0..30).all(|n| read.lines().any(|line| line == format!("Paragraph {n}"))), "{read}");
}
