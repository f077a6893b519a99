//! Cold starts, crashes and hangs.

use droidlink_device::{Device, Start};
use droidlink_model::{Fault, FaultKind};

use crate::{open, phone, said};

/// Also checks that the phone works afterwards, and has kept the app's storage.
fn fault_of(probe: &str) -> Fault {
    let mut phone = phone();
    open(&mut phone, Start::Fresh, "visits");
    let outcome = open(&mut phone, Start::Warm, probe);
    assert_eq!(outcome.snapshot, None);
    assert_eq!(said(open(&mut phone, Start::Warm, "visits"))[0], "static 1 stored 2");
    let fault = outcome.fault.expect(probe);
    assert_eq!(fault.activity.as_deref(), Some("org.droidlink.fixtures.platform.ProbeActivity"));
    fault
}

#[test]
fn a_start_forgets_statics_threads_and_storage_as_its_kind_says() {
    let mut phone = phone();
    for (start, expected) in [
        (Start::Fresh, ["static 1 stored 1", "threads 0"]),
        (Start::Warm, ["static 2 stored 2", "threads 1"]),
        (Start::Cold, ["static 1 stored 3", "threads 0"]),
        (Start::Fresh, ["static 1 stored 1", "threads 0"]),
    ] {
        let outcome = open(&mut phone, start, "visits");
        assert!(outcome.stored, "{start:?}");
        assert_eq!(said(outcome), expected, "{start:?}");
    }
    assert!(!phone.wait(0).unwrap().stored);
}

#[test]
fn a_new_phone_has_nothing_of_the_last_one() {
    for _ in 0..2 {
        assert_eq!(said(open(&mut phone(), Start::Warm, "visits"))[0], "static 1 stored 1");
    }
}

#[test]
fn a_crash_names_its_cause_even_if_a_reporter_exits() {
    for (probe, place) in [("crash", "the main thread"), ("crashInWorker", "a worker")] {
        let fault = fault_of(probe);
        assert_eq!(fault.kind, FaultKind::Crash);
        assert_eq!(fault.message, format!("java.lang.ArithmeticException: on {place}"));
        assert!(!fault.stack.contains("$$robo"), "{}", fault.stack);
    }
}

#[test]
fn an_exit_ends_only_the_app() {
    assert_eq!(fault_of("exit").kind, FaultKind::Exit);
}

#[test]
fn a_hang_comes_with_the_main_threads_stack() {
    for probe in ["spin", "deadlock"] {
        let fault = fault_of(probe);
        assert_eq!(fault.kind, FaultKind::Hang);
        assert!(fault.stack.contains(&format!("Faults.{probe}")), "{}", fault.stack);
    }
}
