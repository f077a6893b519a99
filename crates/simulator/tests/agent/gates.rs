//! How the controller runs steps: gates, failures and launch modes.

use droidlink_device::Start;
use droidlink_model::{Action, Intent, Kind, Selector, Step, Value};

use crate::user::User;

const GRANT_READ_URI_PERMISSION: i32 = 1;

fn open(user: &User, activity: &str, title: &str) -> Step {
    let intent = Intent {
        component: format!("org.droidlink.fixtures.gates.{activity}Activity"),
        extras: [("title".to_owned(), Value::scalar(Kind::String, title))].into(),
        flags: GRANT_READ_URI_PERMISSION,
        ..Intent::default()
    };
    user.step(Action::Intent { intent })
}

/// A user who meets `gate`, with a link to the secret note waiting.
fn at_gate(gate: &str) -> User {
    let mut user = User::of("gates");
    let link = [open(&user, "Note", "Secret note")];
    user.tap(&format!("Gate: {gate}")).start(Start::Cold).follow(&link).wait(20);
    user
}

#[test]
fn a_pin_is_shown_and_only_the_right_one_lets_the_link_go_on() {
    let mut user = at_gate("activity");
    assert!(user.sees("Enter your PIN").display_has_content());
    user.fill("PIN", "0000", false).tap("Continue").sees("Enter your PIN");
    user.fill("PIN", "1234", false).tap("Continue").sees("Secret note");
    assert!(user.back().sees("Notebook").display_has_content());
}

#[test]
fn gates_inside_the_home_activity_are_shown_until_passed() {
    for (gate, text) in
        [("fragment", "Welcome"), ("dialog", "Terms of use"), ("overlay", "Are you over 18?")]
    {
        let mut user = at_gate(gate);
        assert!(user.sees(text).display_has_content(), "{gate}");
        user.tap("Continue").sees("Secret note");
    }
}

#[test]
fn a_returning_users_home_is_no_gate() {
    at_gate("none").sees("Secret note").back().sees("Go on reading");
}

#[test]
fn a_screen_without_marks_matches_on_the_rest() {
    let mut user = User::of("gates");
    let mut step = open(&user, "Note", "Secret note");
    step.on.marks.clear();
    user.tap("Gate: dialog").start(Start::Cold).follow(&[step]).sees("Terms of use");
    user.tap("Continue").sees("Secret note");
}

#[test]
fn a_waiting_link_expires() {
    at_gate("dialog").wait(301).tap("Continue").sees("Notebook");
}

#[test]
fn a_failing_step_leaves_the_user_on_its_screen() {
    let mut user = User::of("gates");
    let absent = Selector { text: Some("Absent".to_owned()), ..Selector::default() };
    let next = open(&user, "Note", "Secret note");
    for failing in [
        user.step(Action::Tap { target: absent }),
        user.step(user.control("Broken").action.clone()),
        open(&user, "Undeclared", "Nothing"),
    ] {
        user.follow(&[failing, next.clone()]).wait(20).sees("Notebook");
        assert!(user.display_has_content());
        assert!(user.gave_up.take().unwrap().starts_with("step 1: "));
    }
    assert_eq!(user.follow(&[next]).sees("Secret note").back().gave_up, None);
}

#[test]
fn uri_grants_are_not_replayed() {
    let mut user = User::of("gates");
    let link = [open(&user, "Note", "Secret note")];
    user.follow(&link).sees("No access granted");
}

#[test]
fn a_target_that_is_already_open_shows_the_new_page() {
    let mut user = User::of("gates");
    for activity in ["SingleTop", "SingleTask"] {
        for title in ["Old page", "New page"] {
            let link = [open(&user, activity, title)];
            user.follow(&link).sees(title);
        }
        user.back().sees("Notebook");
    }
}
