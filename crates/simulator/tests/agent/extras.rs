//! Recording intents and rebuilding them.

use droidlink_device::{Device, Start};
use droidlink_model::{Action, Intent, Kind, Value};

use crate::user::User;

#[test]
fn a_rebuilt_intent_shows_the_same_page_unless_a_value_is_opaque() {
    let mut user = User::of("extras");
    let mut opaque = Vec::new();
    for title in &droidlink_fixtures::Fixture::named("extras").pages()[1..] {
        let intent = user.perform(user.control(title).action.clone()).remove(0);
        let page = user.screen.text();
        user.start(Start::Cold);
        if intent.is_replayable() {
            user.perform(Action::Intent { intent });
            assert_eq!(user.screen.text(), page);
            user.back();
        } else {
            assert!(user.phone.perform(&Action::Intent { intent }).unwrap().missed.is_some());
            opaque.push(title.clone());
        }
    }
    assert_eq!(opaque, ["A cycle", "A binder"]);
}

#[test]
fn an_object_is_recorded_by_its_fields() {
    let mut user = User::of("extras");
    let intent = user.perform(user.control("Serializable objects").action.clone()).remove(0);
    let fields = &intent.extras["recipe"].fields;
    assert_eq!(Vec::from_iter(fields.keys()), ["base", "course", "ingredients", "name", "name^"]);
    assert_eq!(fields["name"], Value::scalar(Kind::String, "Soup"));
    assert_eq!(fields["name^"], Value::scalar(Kind::String, "Dish of the day"));
}

#[test]
fn only_the_apps_own_activities_are_started() {
    let mut user = User::of("extras");
    for component in ["", "com.android.settings.Settings", "org.droidlink.fixtures.extras.Ticket"] {
        let action = Some("android.intent.action.VIEW".to_owned());
        let intent = Intent { component: component.to_owned(), action, ..Intent::default() };
        let outcome = user.phone.perform(&Action::Intent { intent }).unwrap();
        assert!(outcome.missed.unwrap().starts_with("cannot start"));
        assert_eq!(outcome.started, []);
    }
}
