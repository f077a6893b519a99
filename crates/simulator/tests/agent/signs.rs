//! What a snapshot tells of a screen beyond its text and controls.

use crate::user::User;

fn items(user: &User) -> Vec<&str> {
    user.screen.texts.iter().filter(|it| it.in_item).map(|it| it.text.as_str()).collect()
}

#[test]
fn items_spinners_and_surfaces_are_reported() {
    let mut user = User::of("users");
    user.tap("Signs").sees("A comment's text");
    assert_eq!(items(&user), ["An item", "No. 0", "A card's headline"]);
    assert!(!user.screen.loading && !user.screen.surface);
    assert!(user.tap("Load").screen.loading);
    assert!(user.tap("Play").screen.surface);
}
