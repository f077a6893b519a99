//! Phones that differ from the crawl's: in language, in permissions and in speed.

use droidlink_device::{Circumstances, Device, Error, Start};
use droidlink_fixtures::Fixture;
use droidlink_model::{Action, Intent};

use crate::user::User;

fn speaking(language: &str) -> Circumstances {
    Circumstances { language: Some(language.to_owned()), ..Circumstances::default() }
}

fn without_permissions() -> Circumstances {
    Circumstances { no_permissions: true, ..Circumstances::default() }
}

/// The lines of the form "what: result".
fn results(user: &User) -> Vec<&str> {
    let texts = user.screen.texts.iter().map(|it| it.text.as_str());
    let mut lines: Vec<_> = texts.filter(|it| it.contains(": ")).collect();
    lines.sort_unstable();
    lines
}

#[test]
fn the_language_holds_until_the_next_fresh_start_and_leaves_no_trace() {
    let mut user = User::of("users");
    let english = user.tap("Language").sees("en_US [en_US] en_US").sees("ä z").screen.texts.clone();
    user.under(&speaking("fr"));
    for start in [Start::Warm, Start::Cold] {
        user.start(start).tap("Language").sees("Les fruits").sees("Pomme").sees("Annuler");
        user.sees("fr [fr] fr").sees("janvier 1,5");
    }
    for texts in [&english, &user.screen.texts] {
        let resources: Vec<_> = texts[..3].iter().map(|it| it.resource.as_deref()).collect();
        assert_eq!(resources, [Some("fruit"), Some("fruits[0]"), None]);
    }
    user.under(&speaking("sv-rSE")).tap("Language").sees("sv_SE [sv_SE] sv_SE").sees("z ä");

    assert!(user.phone.arrange(&speaking("French")));
    let refusal = user.phone.start(Start::Fresh, None).unwrap_err();
    assert!(refusal.to_string().contains("`French` is no language qualifier"), "{refusal}");
    assert_eq!(user.under(&Circumstances::default()).tap("Language").screen.texts, english);
}

#[test]
fn a_link_that_asks_for_its_permission_lands_and_one_that_skips_the_asking_crashes() {
    let mut user = User::of("users");
    let link = user.tap("Contacts").sees("Paused for 0 s").steps.clone();
    let component = "org.droidlink.fixtures.users.ContactsActivity".to_owned();
    let jump = Action::Intent { intent: Intent { component, ..Intent::default() } };

    let fault = user.under(&without_permissions()).phone.perform(&jump).unwrap().fault.unwrap();
    assert!(fault.message.starts_with("java.lang.SecurityException"), "{fault:?}");
    user.start(Start::Cold).follow(&link).sees("0 contacts").sees("Paused for 1 s");
    user.start(Start::Cold).perform(jump.clone());
    assert!(!results(user.sees("0 contacts").back().tap("Protected")).is_empty());
    assert!(user.start(Start::Fresh).phone.perform(&jump).unwrap().fault.is_some());
}

#[test]
fn protected_calls_fail_until_the_user_allows_them() {
    let mut user = User::of("users");
    assert_eq!(results(user.tap("Protected")), [""; 0]);
    let mut refused = vec![
        "audio: RuntimeException",
        "bluetooth: SecurityException",
        "call: SecurityException",
        "call_log: SecurityException",
        "camera: RuntimeException",
        "com.android.calendar: SecurityException",
        "location: SecurityException",
        "media: SecurityException",
        "sms: SecurityException",
        "telephony: SecurityException",
    ];
    assert_eq!(results(user.under(&without_permissions()).tap("Protected")), refused);
    assert_eq!(results(user.tap("Ask for all")), [""; 0]);
    drop(user);

    refused.retain(|it| !it.starts_with("bluetooth"));
    refused.insert(7, "shared file: FileNotFoundException");
    for (target, refused) in [(28, refused), (22, Vec::new())] {
        let older = Fixture::named("users").setting("min-sdk", 21).setting("target-sdk", target);
        let mut user = User::with_apk(&older.apk());
        assert_eq!(results(user.under(&without_permissions()).tap("Protected")), refused);
        assert_eq!(results(user.tap("Ask for all")), [""; 0]);
    }
}

#[test]
fn on_a_slow_phone_each_piece_of_work_takes_seconds_and_settling_waits_for_it() {
    let mut user = User::of("users");
    user.under(&Circumstances { slow: true, ..Circumstances::default() }).start(Start::Cold);
    user.tap("Work").sees("The thread is RUNNABLE").tap("Queue");
    let late = [
        "message: 3",
        "queue: 3",
        "subclass: 3",
        "task 1: 3",
        "task 2: 6",
        "task 3: 9",
        "thread: 3",
    ];
    assert_eq!(results(&user), late);
    let endless = user.control("Endless").action.clone();
    assert!(!user.phone.perform(&endless).unwrap().unsettled);

    user.under(&Circumstances::default()).tap("Work").sees("The thread is TERMINATED").tap("Queue");
    assert_eq!(results(&user).iter().filter(|it| it.ends_with(": 0")).count(), late.len());
}

#[test]
fn a_jvm_that_runs_out_of_room_is_our_failure_and_its_successor_keeps_the_circumstances() {
    let mut user = User::of("users");
    let exhaust = user.under(&speaking("fr")).control("Use up the simulator").action.clone();
    let answer = user.phone.perform(&exhaust);
    assert!(
        matches!(&answer, Err(Error::Protocol(it)) if it.contains("out of memory")),
        "{answer:?}"
    );
    user.start(Start::Cold).tap("Language").sees("Pomme");

    // The second time, what the first process left behind takes the room.
    for _ in 0..2 {
        user.start(Start::Fresh).tap("Use up half of it").sees("Holds 50");
    }
}
