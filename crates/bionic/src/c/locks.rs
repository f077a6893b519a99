//! Mutexes, conditions, read-write locks, semaphores and one-time initialization.

use std::ffi::{c_int, c_long, c_uint};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU8, AtomicU32};

use libc::{CLOCK_MONOTONIC, CLOCK_REALTIME, clockid_t, timespec};

use super::time::deadline;
use super::{errno, signals};
use crate::futex::{self, Deadline, NEVER};
use crate::lock::Lock;

/// The bit of a condition's flags that `PTHREAD_COND_INITIALIZER_MONOTONIC_NP` sets.
const MONOTONIC: u32 = 2;
const WRITER: u32 = u32::MAX;
const ALL: usize = usize::MAX;

const NOT_BEGUN: u32 = 0;
const UNDER_WAY: u32 = 1;
const DONE: u32 = 2;

type Time<'a> = Option<&'a timespec>;

#[repr(C)]
pub struct Condition {
    flags: u32,
    signals: AtomicU32,
}

#[repr(C)]
pub struct Semaphore {
    count: AtomicU32,
    sleepers: AtomicU32,
}

unsafe fn await_signal(condition: &Condition, lock: &Lock, deadline: Deadline) -> c_int {
    let seen = condition.signals.load(SeqCst);
    lock.unlock();
    let was_woken = futex::wait(&condition.signals, seen, deadline);
    lock.lock(Some(NEVER));
    if was_woken { 0 } else { libc::ETIMEDOUT }
}

unsafe fn signal(condition: &Condition, most: usize) -> c_int {
    condition.signals.fetch_add(1, SeqCst);
    futex::wake(&condition.signals, most);
    0
}

/// Waits until `next` accepts the word's value, and stores what it gives. No deadline only tries.
unsafe fn acquire(
    word: &AtomicU32,
    until: Option<Deadline>,
    next: fn(u32) -> Option<u32>,
) -> c_int {
    while let Err(seen) = word.fetch_update(SeqCst, SeqCst, next) {
        let Some(until) = until else { return libc::EBUSY };
        if !futex::wait(word, seen, until) {
            return libc::ETIMEDOUT;
        }
    }
    0
}

fn one_more_reader(state: u32) -> Option<u32> {
    state.checked_add(1)
}

fn the_writer(state: u32) -> Option<u32> {
    (state == 0).then_some(WRITER)
}

unsafe fn take_one(semaphore: &Semaphore, until: Deadline) -> c_int {
    // A signal handler's post cannot wake a thread, since that takes Java.
    while signals::is_one_under_way() {
        if sem_trywait(semaphore) == 0 {
            return 0;
        }
        super::time::sched_yield();
    }
    semaphore.sleepers.fetch_add(1, SeqCst);
    let error = acquire(&semaphore.count, Some(until), |it| it.checked_sub(1));
    semaphore.sleepers.fetch_sub(1, SeqCst);
    if error == 0 { 0 } else { errno::fail(error) }
}

/// Whether the caller is the first, and must call [`finish`]. Later ones wait for that.
unsafe fn begin(state: &AtomicU32) -> bool {
    loop {
        match state.compare_exchange(NOT_BEGUN, UNDER_WAY, SeqCst, SeqCst) {
            Ok(_) => return true,
            Err(UNDER_WAY) => futex::wait(state, UNDER_WAY, NEVER),
            Err(_) => return false,
        };
    }
}

unsafe fn finish(state: &AtomicU32, outcome: u32) {
    state.store(outcome, SeqCst);
    futex::wake(state, ALL);
}

/// Guards a static variable of C++. Compiled code reads the first byte itself.
#[repr(C)]
pub struct Guard {
    is_done: AtomicU8,
    state: AtomicU32,
}

c_functions!(
    fn pthread_mutexattr_init(kind: &mut c_long) -> c_int {
        *kind = 0;
        0
    }
    fn pthread_mutexattr_settype(kind: &mut c_long, new: c_int) -> c_int {
        *kind = new.into();
        0
    }
    fn pthread_mutexattr_gettype(kind: &c_long, out: &mut c_int) -> c_int {
        *out = *kind as c_int;
        0
    }
    fn pthread_condattr_init(clock: &mut c_long) -> c_int {
        *clock = CLOCK_REALTIME.into();
        0
    }
    fn pthread_condattr_setclock(clock: &mut c_long, new: c_int) -> c_int {
        *clock = new.into();
        0
    }

    /// Ends or sets what takes no room or makes no difference: the app has only one process.
    fn accept_setting() -> c_int {
        0
    }

    fn pthread_mutex_init(lock: *mut Lock, kind: Option<&c_long>) -> c_int {
        lock.write(Lock::new(kind.map_or(0, |it| *it as u32)));
        0
    }
    fn pthread_mutex_lock(lock: &Lock) -> c_int {
        lock.lock(Some(NEVER))
    }
    fn pthread_mutex_trylock(lock: &Lock) -> c_int {
        lock.lock(None)
    }
    fn pthread_mutex_timedlock(lock: &Lock, time: Time) -> c_int {
        lock.lock(Some(deadline(CLOCK_REALTIME, time)))
    }
    fn pthread_mutex_unlock(lock: &Lock) -> c_int {
        lock.unlock()
    }

    fn pthread_cond_init(condition: *mut Condition, clock: Option<&c_long>) -> c_int {
        let flags = if clock == Some(&CLOCK_MONOTONIC.into()) { MONOTONIC } else { 0 };
        condition.write(Condition { flags, signals: AtomicU32::new(0) });
        0
    }
    fn pthread_cond_signal(condition: &Condition) -> c_int {
        signal(condition, 1)
    }
    fn pthread_cond_broadcast(condition: &Condition) -> c_int {
        signal(condition, ALL)
    }
    fn pthread_cond_wait(condition: &Condition, lock: &Lock) -> c_int {
        await_signal(condition, lock, NEVER)
    }
    fn pthread_cond_clockwait(
        condition: &Condition,
        lock: &Lock,
        clock: clockid_t,
        time: Time,
    ) -> c_int {
        await_signal(condition, lock, deadline(clock, time))
    }
    fn pthread_cond_timedwait(condition: &Condition, lock: &Lock, time: Time) -> c_int {
        let clock = if condition.flags & MONOTONIC != 0 { CLOCK_MONOTONIC } else { CLOCK_REALTIME };
        pthread_cond_clockwait(condition, lock, clock, time)
    }
    fn pthread_cond_timedwait_monotonic_np(
        condition: &Condition,
        lock: &Lock,
        time: Time,
    ) -> c_int {
        pthread_cond_clockwait(condition, lock, CLOCK_MONOTONIC, time)
    }

    fn pthread_rwlock_init(state: *mut u32) -> c_int {
        state.write(0);
        0
    }
    fn pthread_rwlock_rdlock(state: &AtomicU32) -> c_int {
        acquire(state, Some(NEVER), one_more_reader)
    }
    fn pthread_rwlock_wrlock(state: &AtomicU32) -> c_int {
        acquire(state, Some(NEVER), the_writer)
    }
    fn pthread_rwlock_tryrdlock(state: &AtomicU32) -> c_int {
        acquire(state, None, one_more_reader)
    }
    fn pthread_rwlock_trywrlock(state: &AtomicU32) -> c_int {
        acquire(state, None, the_writer)
    }
    fn pthread_rwlock_unlock(state: &AtomicU32) -> c_int {
        match state.fetch_update(SeqCst, SeqCst, |it| {
            if it == WRITER { Some(0) } else { it.checked_sub(1) }
        }) {
            Ok(1 | WRITER) => drop(futex::wake(state, ALL)),
            Ok(_) => {}
            Err(_) => return libc::EPERM,
        }
        0
    }

    fn sem_init(semaphore: *mut Semaphore, _shared: c_int, count: c_uint) -> c_int {
        semaphore.write(Semaphore { count: count.into(), sleepers: 0.into() });
        0
    }
    fn sem_wait(semaphore: &Semaphore) -> c_int {
        take_one(semaphore, NEVER)
    }
    fn sem_timedwait(semaphore: &Semaphore, time: Time) -> c_int {
        take_one(semaphore, deadline(CLOCK_REALTIME, time))
    }
    fn sem_trywait(semaphore: &Semaphore) -> c_int {
        if acquire(&semaphore.count, None, |it| it.checked_sub(1)) == 0 {
            0
        } else {
            errno::fail(libc::EAGAIN)
        }
    }
    fn sem_post(semaphore: &Semaphore) -> c_int {
        semaphore.count.fetch_add(1, SeqCst);
        if semaphore.sleepers.load(SeqCst) > 0 {
            futex::wake(&semaphore.count, 1);
        }
        0
    }
    fn sem_getvalue(semaphore: &Semaphore, out: &mut c_int) -> c_int {
        *out = semaphore.count.load(SeqCst) as c_int;
        0
    }

    fn pthread_once(state: &AtomicU32, function: unsafe extern "C" fn()) -> c_int {
        if state.load(SeqCst) != DONE && begin(state) {
            function();
            finish(state, DONE);
        }
        0
    }
    fn __cxa_guard_acquire(guard: &Guard) -> c_int {
        begin(&guard.state).into()
    }
    fn __cxa_guard_abort(guard: &Guard) {
        finish(&guard.state, NOT_BEGUN);
    }
    fn __cxa_guard_release(guard: &Guard) {
        guard.is_done.store(1, SeqCst);
        finish(&guard.state, DONE);
    }
);
