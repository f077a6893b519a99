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

#[test]
fn rows_are_numbered_and_a_picture_out_of_sight_is_drawn_on_its_background() {
    let mut user = User::of("users");
    user.tap("Signs");
    let row = |words| user.screen.texts.iter().find(|it| it.text == words).unwrap().row;
    assert_eq!(["Your name", "No. 0", "A card's headline", "No. 1"].map(row), [0, 2, 2, 3]);
    let [figure] = &user.screen.figures[..] else { panic!("{:?}", user.screen.figures) };
    assert_eq!(figure.description, "Dusk");
    let image = user.phone.figure(figure.bounds).unwrap().unwrap();
    assert_eq!((image.width, image.height), (300, 300));
    let (pixels, _) = image.rgba.as_chunks::<4>();
    let corners = [pixels[0], pixels[pixels.len() - 1]].map(|pixel| pixel.map(|it| it > 127));
    assert_eq!(corners, [[true, false, false, true], [false, false, true, true]]);
    assert!(user.phone.figure([0, 5000, 100, 5100]).unwrap().is_none());
}

#[test]
fn a_picture_that_the_screen_keeps_from_sight_is_not_drawn() {
    let mut user = User::of("users");
    let bounds = user.tap("Signs").tap("Veil").screen.figures[0].bounds;
    let image = user.phone.figure(bounds).unwrap().unwrap();
    assert!(image.rgba.as_chunks::<4>().0.iter().all(|[red, _, blue, _]| red == blue));
    assert!(user.tap("Secure").screen.figures.is_empty());
}
