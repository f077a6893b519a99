//! What a snapshot tells of a screen beyond its text and controls.

use droidlink_device::{Device, Error, Start};

use crate::user::User;

fn items(user: &User) -> Vec<&str> {
    user.screen.texts.iter().filter(|it| it.in_item).map(|it| it.text.as_str()).collect()
}

#[test]
fn items_spinners_and_surfaces_are_reported() {
    let mut user = User::of("users");
    user.tap("Signs").sees("A comment's text");
    assert_eq!(items(&user), ["An item", "No. 0", "A card's headline"]);
    assert_eq!(user.control("Your name").action.target().unwrap().text, None);
    assert!(!user.screen.loading && !user.screen.surface);
    assert!(user.tap("Refresh").screen.loading && !user.tap("Refresh").screen.loading);
    assert!(user.tap("Load").screen.loading);
    assert!(user.tap("Play").screen.surface);
}

#[test]
fn a_broken_node_costs_itself_and_an_unreadable_screen_is_our_failure() {
    let mut user = User::of("users");
    assert_eq!(user.tap("Drawn").screen.text(), "First\nHalf described\nLast");
    let unreadable = user.back().control("Unreadable").action.clone();
    let failure = user.phone.perform(&unreadable).unwrap_err();
    assert!(matches!(&failure, Error::Protocol(it) if it.contains("no nodes at all")), "{failure}");
    user.start(Start::Warm).sees("Users");
}
