//! Providers, services, broadcasts, jobs and permissions.

use droidlink_device::{Device, Start};
use droidlink_fixtures::apk;

use crate::{phone_with, probe, screen};

#[test]
fn providers_are_created_by_their_order_before_the_application() {
    assert_eq!(probe("startup"), ["factory", "Early", "Late", "application"]);
}

#[test]
fn a_provider_answers_and_notifies_its_observers() {
    assert_eq!(probe("providers"), ["Late", "changed /rows/1"]);
}

#[test]
fn the_media_store_is_empty_but_has_the_columns_asked_for() {
    assert_eq!(probe("media"), ["0 title total size"]);
}

#[test]
fn a_service_gets_a_copy_of_its_intent_and_ends_with_its_last_client() {
    assert_eq!(probe("services"), ["started [as sent]", "connected", "destroyed"]);
}

#[test]
fn an_ordered_broadcast_goes_by_priority() {
    assert_eq!(probe("broadcasts"), ["sent Registered Declared"]);
}

#[test]
fn a_job_runs_after_its_delay() {
    assert_eq!(probe("jobs"), ["job 3"]);
}

#[test]
fn the_manifests_permissions_are_granted() {
    assert_eq!(probe("permissions"), ["[0, -1]"]);
}

#[test]
fn work_manager_data_store_and_coroutines_settle() {
    let mut phone = phone_with(&apk("workers"));
    for (start, runs) in [(Start::Fresh, 1), (Start::Cold, 2), (Start::Fresh, 1)] {
        let text = screen(phone.start(start, None).unwrap()).text();
        assert_eq!(text, format!("Workers\nSUCCEEDED, runs {runs}"));
    }
}
