//! Steps recorded on one phone, followed on another.

use droidlink_device::Start;
use droidlink_model::Role;

use crate::user::User;

#[test]
fn steps_survive_another_language_screen_and_list_order() {
    let mut user = User::of("controls");
    let paths = [
        ("Town 7", user.tap("Towns").tap("Town 7").steps.clone()),
        // This row's second text differs too.
        ("Town 58", user.start(Start::Warm).tap("Towns").tap("Town 58").steps.clone()),
        ("Item money", user.start(Start::Warm).tap("Money").steps.clone()),
        ("Item about", user.start(Start::Warm).operate(Role::Opener).tap("About").steps.clone()),
        (
            "Hotels of region 1",
            user.start(Start::Warm).tap("Groups").tap("South").tap("Hotels").steps.clone(),
        ),
    ];

    let mut abroad = User::with_qualifiers("controls", "fr-w200dp-h400dp-mdpi");
    assert!(!abroad.sees("Guide de voyage").shows("Argent"), "the item is in the overflow");
    for (page, steps) in paths {
        abroad.start(Start::Warm).follow(&steps).wait(5).sees(page);
        assert!(abroad.screen.screen.activity.ends_with("ResultActivity"), "{page}");
    }
}
