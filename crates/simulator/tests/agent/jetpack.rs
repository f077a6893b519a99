//! AndroidX views and Compose, both obfuscated by R8.

use droidlink_device::Start;
use droidlink_model::{Action, Layer, Role, TextRole};

use crate::user::User;

/// Opens the present page again in a new process: by the steps taken, then by its route.
fn reopen(user: &mut User, text: &str) {
    let steps = user.sees(text).steps.clone();
    let intent = user.screen.route.clone().expect("the page is a destination");
    user.start(Start::Cold).follow(&steps).sees(text);
    let route = [user.start(Start::Warm).step(Action::Intent { intent })];
    user.follow(&route).sees(text);
}

#[test]
fn a_fragment_destination_is_reached_by_its_row_and_by_its_route() {
    let mut user = User::of("jetpack");
    reopen(user.tap("Wren"), "Is loud for its size.");
    assert!(user.screen.fragments.last().unwrap().ends_with(".BirdFragment"));
    user.back().sees("Garden birds");
}

#[test]
fn tabs_pagers_and_drawers_work_and_replay() {
    let mut user = User::of("jetpack");
    assert_eq!(user.control("Seasons").role, Role::Tab);
    user.tap("Seasons").tap("Autumn").sees("Autumn passage");
    assert!(user.control("Autumn").selected && !user.shows("Summer broods"));

    let mut actions = user.start(Start::Warm).screen.controls.iter().map(|it| &it.action);
    let drawer = actions.find(|action| matches!(action, Action::Drawer { .. })).unwrap().clone();
    user.perform(drawer);
    assert_eq!(user.screen.layer, Layer::Drawer);
    assert!(!user.shows("Garden birds"));
    let steps = user.tap("Tour").operate(Role::Pager).sees("Then, look").steps.clone();
    user.start(Start::Warm).follow(&steps).sees("Then, look");
}

#[test]
fn a_compose_destination_is_reached_by_its_row_and_by_its_route() {
    let mut user = User::of("compose");
    reopen(user.tap("Zinc"), "Its nucleus has a charge of 30.");
    reopen(user.start(Start::Warm).tap("Families").tap("Noble gases"), "They hardly react at all.");
}

#[test]
fn compose_texts_and_controls_have_roles() {
    let user = User::of("compose");
    let text = |wanted: &str| user.screen.texts.iter().find(|it| it.text == wanted).unwrap();
    assert!(text("The first thirty elements").size > 1.3 * text("Helium").size);
    assert!(text("Helium").in_list);
    assert_eq!((text("Elements").role, text("Help").role), (TextRole::SelectedTab, TextRole::Tab));
    assert_eq!((user.control("Helium").role, user.control("Help").role), (Role::Row, Role::Tab));
}

#[test]
fn a_step_waits_behind_another_compose_screen() {
    let mut user = User::of("compose");
    let intent = user.tap("Helium").screen.route.clone().unwrap();
    let link = [user.start(Start::Warm).step(Action::Intent { intent })];
    user.tap("Lithium").follow(&link).wait(20).sees("Its nucleus has a charge of 3.");
    user.back().sees("Its nucleus has a charge of 2.");
}

#[test]
fn a_link_finds_its_way_from_another_tab() {
    for (fixture, row, tab, page) in [
        ("jetpack", "Robin", "Gear", "Follows the gardener for worms."),
        ("compose", "Boron", "Help", "Its nucleus has a charge of 5."),
    ] {
        let mut user = User::of(fixture);
        let link = user.tap(row).steps.clone();
        user.start(Start::Warm).tap(tab).follow(&link).sees(page);
    }
}

#[test]
fn a_lazy_list_that_fits_the_screen_still_has_rows() {
    let mut user = User::of("compose");
    assert_eq!(user.tap("Families").control("Halogens").role, Role::Row);
    assert!(!user.screen.screen.marks.contains(&"Halogens".to_owned()));
}
