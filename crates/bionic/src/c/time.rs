//! Clocks and sleep, on the app's virtual clock.

use std::ffi::{c_int, c_uint};
use std::sync::atomic::AtomicU32;

use libc::{clockid_t, timespec, timeval};

use super::errno;
use crate::futex::{self, Deadline, NEVER};

const SECOND: i64 = 1_000_000_000;

fn is_wall(clock: clockid_t) -> bool {
    [libc::CLOCK_REALTIME, libc::CLOCK_REALTIME_COARSE].contains(&clock)
}

unsafe fn now(clock: clockid_t) -> i64 {
    errno::keeping(|| upcall!(c"now", c"(J)J", is_wall(clock)))
}

pub fn nanos(time: &timespec) -> i64 {
    time.tv_sec.saturating_mul(SECOND).saturating_add(time.tv_nsec)
}

pub unsafe fn after(nanos: i64) -> Deadline {
    now(libc::CLOCK_MONOTONIC).saturating_add(nanos)
}

/// When `clock` will show `time`. Null is never.
pub unsafe fn deadline(clock: clockid_t, time: Option<&timespec>) -> Deadline {
    match time.map(nanos) {
        None | Some(NEVER) => NEVER,
        Some(time) if is_wall(clock) => after(time.saturating_sub(now(clock))),
        Some(time) => time,
    }
}

unsafe fn sleep_until(deadline: Deadline) -> c_int {
    while futex::wait(&AtomicU32::new(0), 0, deadline) {}
    0
}

c_functions!(
    fn clock_gettime(clock: clockid_t, out: *mut timespec) -> c_int {
        let counts_work = [libc::CLOCK_PROCESS_CPUTIME_ID, libc::CLOCK_THREAD_CPUTIME_ID];
        if clock < 0 || counts_work.contains(&clock) {
            return libc::clock_gettime(clock, out);
        }
        let time = now(clock);
        out.write(timespec { tv_sec: time / SECOND, tv_nsec: time % SECOND });
        0
    }

    fn gettimeofday(out: Option<&mut timeval>, zone: Option<&mut [c_int; 2]>) -> c_int {
        let time = now(libc::CLOCK_REALTIME);
        if let Some(out) = out {
            *out = timeval { tv_sec: time / SECOND, tv_usec: time % SECOND / 1000 };
        }
        if let Some(zone) = zone {
            *zone = [0; 2];
        }
        0
    }

    fn time(out: Option<&mut i64>) -> i64 {
        let seconds = now(libc::CLOCK_REALTIME) / SECOND;
        if let Some(out) = out {
            *out = seconds;
        }
        seconds
    }

    fn clock_nanosleep(clock: clockid_t, flags: c_int, time: &timespec) -> c_int {
        let is_absolute = flags & libc::TIMER_ABSTIME != 0;
        sleep_until(if is_absolute { deadline(clock, Some(time)) } else { after(nanos(time)) })
    }

    fn nanosleep(time: &timespec) -> c_int {
        sleep_until(after(nanos(time)))
    }

    fn usleep(micros: c_uint) -> c_int {
        sleep_until(after(i64::from(micros) * 1000))
    }

    fn sleep(seconds: c_uint) -> c_int {
        sleep_until(after(i64::from(seconds) * SECOND))
    }

    /// A loop that spins on this ends with its process.
    fn sched_yield() -> c_int {
        crate::process::in_java(|| libc::sched_yield())
    }
);
