//! A mutex in the room of bionic's `pthread_mutex_t`.

use std::ffi::c_int;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use crate::futex::{self, Deadline};
use crate::thread::Thread;

const RECURSIVE: u32 = 1;
const CHECKED: u32 = 2;
/// Where bionic's static initializers put the kind.
const KIND_SHIFT: u32 = 14;

const FREE: u32 = 0;
const HELD: u32 = 1;
const WANTED: u32 = 2;

#[repr(C)]
pub struct Lock {
    kind: AtomicU32,
    state: AtomicU32,
    /// Only where the kind needs it.
    owner: AtomicU32,
    depth: AtomicU32,
}

impl Lock {
    pub const fn new(kind: u32) -> Self {
        Self {
            kind: AtomicU32::new((kind & 3) << KIND_SHIFT),
            state: AtomicU32::new(FREE),
            owner: AtomicU32::new(0),
            depth: AtomicU32::new(0),
        }
    }

    pub const fn recursive() -> Self {
        Self::new(RECURSIVE)
    }

    fn kind(&self) -> u32 {
        self.kind.load(Relaxed) >> KIND_SHIFT & 3
    }

    unsafe fn caller(&self) -> u32 {
        if self.kind() == 0 { 0 } else { Thread::current().id.load(Relaxed) }
    }

    /// Without a deadline it only tries. Returns zero or an error number.
    pub unsafe fn lock(&self, deadline: Option<Deadline>) -> c_int {
        let caller = self.caller();
        if caller != 0 && self.owner.load(Relaxed) == caller {
            if self.kind() == CHECKED {
                return if deadline.is_some() { libc::EDEADLK } else { libc::EBUSY };
            }
            self.depth.fetch_add(1, Relaxed);
            return 0;
        }
        if self.state.compare_exchange(FREE, HELD, SeqCst, SeqCst).is_err() {
            let Some(deadline) = deadline else { return libc::EBUSY };
            while self.state.swap(WANTED, SeqCst) != FREE {
                if !futex::wait(&self.state, WANTED, deadline) {
                    return libc::ETIMEDOUT;
                }
            }
        }
        self.owner.store(caller, Relaxed);
        0
    }

    pub unsafe fn unlock(&self) -> c_int {
        if self.owner.load(Relaxed) != self.caller() {
            return libc::EPERM;
        }
        if self.depth.load(Relaxed) > 0 {
            self.depth.fetch_sub(1, Relaxed);
            return 0;
        }
        self.owner.store(0, Relaxed);
        if self.state.swap(FREE, SeqCst) == WANTED {
            futex::wake(&self.state, 1);
        }
        0
    }

    /// Frees it from a thread that has ended with its process.
    pub fn reset(&self) {
        [&self.state, &self.owner, &self.depth].iter().for_each(|it| it.store(0, SeqCst));
    }
}
