//! Turning a pager to an absolute page, after R8.

use droidlink_device::{Device, Start};
use droidlink_model::{Action, Intent, Role};

use crate::user::User;

fn turn(user: &User, page: u32) -> Action {
    let swipe = user.screen.controls.iter().find(|control| control.role == Role::Pager).unwrap();
    Action::Turn { target: swipe.action.target().unwrap().clone(), page }
}

#[test]
fn view_pagers_and_composes_turn_to_a_page_from_wherever_they_stand() {
    for fixture in ["jetpack", "compose"] {
        let mut user = User::of(fixture);
        let intent = Intent {
            component: format!("org.droidlink.fixtures.{fixture}.MainActivity"),
            action: Some("org.droidlink.fixtures.GALLERY".to_owned()),
            ..Intent::default()
        };
        user.perform(Action::Intent { intent });
        for page in [0, 1, 1, 0] {
            user.perform(turn(&user, page));
            user.sees(&format!("Slide {}", page + 1));
        }
        let beyond = turn(&user, 2);
        let missed = user.phone.perform(&beyond).unwrap().missed;
        assert!(missed.is_some_and(|why| why.contains("page 3")), "{fixture}");
    }
}

#[test]
fn a_turn_runs_on_any_page_of_its_pager_but_not_behind_another_screen() {
    let mut user = User::of("jetpack");
    user.tap("Seasons").tap("Autumn");
    let mut step = user.step(turn(&user, 1));
    step.on.marks = ["#pager", "#only_on_another_page", "#and_this"].map(String::from).into();
    let link = [step];
    user.follow(&link).sees("Summer broods");

    user.start(Start::Warm).follow(&link).wait(20).sees("Garden birds");
    user.tap("Seasons").sees("Summer broods");
}
