//! The virtual clock, and when an app counts as settled.

use droidlink_device::{Device, Start};

use crate::{open, phone, probe, said};

#[test]
fn short_timers_are_skipped_in_order_and_long_ones_need_their_time() {
    let mut phone = phone();
    let short = ["handler", "sleep", "executor", "timer", "looper", "latch false"];
    assert_eq!(said(open(&mut phone, Start::Fresh, "timers")), short);
    assert_eq!(said(phone.wait(3_500_000).unwrap()), short);
    assert_eq!(said(phone.wait(100_000).unwrap()).last().unwrap(), "an hour");
}

#[test]
fn every_clock_agrees_with_a_sleep() {
    assert_eq!(probe("clocks"), ["30"; 6]);
}

#[test]
fn settling_waits_for_a_worker() {
    assert_eq!(probe("computation"), ["338040"]);
}

#[test]
fn endless_timers_and_animations_settle_and_go_on_with_the_clock() {
    let mut phone = phone();
    let seconds = |outcome| said(outcome)[0].parse::<u32>().unwrap();
    let first = seconds(open(&mut phone, Start::Fresh, "endless"));
    assert!(first <= 7, "{first}");
    let passed = seconds(phone.wait(60_000).unwrap()) - first;
    assert!((60..=63).contains(&passed), "{passed}");
}

#[test]
fn a_queue_that_never_runs_empty_does_not_stop_the_clock() {
    assert_eq!(probe("storm"), ["timer"]);
}
