//! The one way in which native code waits: by parking its Java thread. The simulator then knows
//! that the thread is idle, ends the wait by the app's clock, and can end it with the process.

use std::ptr;
use std::sync::Mutex;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;

use crate::host_lock::locked;
use crate::thread::Thread;

/// An uptime in nanoseconds, on the app's clock.
pub type Deadline = i64;
pub const NEVER: Deadline = i64::MAX;

/// A word's address and a Java thread, oldest first.
static WAITERS: Mutex<Vec<(usize, usize)>> = Mutex::new(Vec::new());

/// Waits for a [`wake`], unless `word` differs from `expected`. False if the deadline came first.
pub unsafe fn wait(word: &AtomicU32, expected: u32, deadline: Deadline) -> bool {
    let waiter = (ptr::from_ref(word) as usize, Thread::current().java.load(SeqCst));
    {
        let mut waiters = locked(&WAITERS);
        if word.load(SeqCst) != expected {
            return true;
        }
        waiters.push(waiter);
    }
    loop {
        let is_due = upcall!(c"park", c"(J)J", deadline) != 0;
        let mut waiters = locked(&WAITERS);
        match waiters.iter().position(|it| *it == waiter) {
            None => return true,
            Some(place) if is_due => {
                waiters.remove(place);
                return false;
            }
            Some(_) => {}
        }
    }
}

/// Wakes up to `most` of the threads that wait on `word`, and says how many. It does not read the
/// word, whose memory another thread may have freed by now.
pub unsafe fn wake(word: *const AtomicU32, most: usize) -> usize {
    let woken: Vec<(usize, usize)> =
        locked(&WAITERS).extract_if(.., |it| it.0 == word as usize).take(most).collect();
    for (_, thread) in &woken {
        upcall!(c"unpark", c"(Ljava/lang/Thread;)V", *thread);
    }
    woken.len()
}

pub fn release() {
    locked(&WAITERS).clear();
}
