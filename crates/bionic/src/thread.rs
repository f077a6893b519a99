//! What the C library keeps for each thread. A `pthread_t` points to it.

use std::cell::{Cell, RefCell};
use std::mem::take;
use std::ptr;
use std::sync::Mutex;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU32, AtomicUsize};

use crate::host_lock::locked;
use crate::java::{self, Local, Strength};
use crate::process;

static ALL: Mutex<Vec<usize>> = Mutex::new(Vec::new());

thread_local! {
    /// With its process, since the JDK's own threads serve many.
    static CURRENT: Cell<(usize, *const Thread)> = const { Cell::new((0, ptr::null())) };
}

/// Other threads use only its atomic fields.
#[derive(Default)]
pub struct Thread {
    /// Its `java.lang.Thread`.
    pub java: AtomicUsize,
    /// glibc's `pthread_t`.
    pub host: AtomicUsize,
    /// The kernel's number for it, or zero until it runs.
    pub id: AtomicU32,
    pub has_finished: AtomicU32,
    pub result: AtomicUsize,
    /// Whether `pthread_create` started it.
    pub is_native: Cell<bool>,
    /// Whether it is such a thread, and the app has not attached it to the JVM.
    pub is_detached: Cell<bool>,
    /// The text that `dlerror` gives next.
    pub link_error: Cell<usize>,
    /// By `pthread_key_t`.
    pub values: RefCell<Vec<usize>>,
    /// Its copy of each library's thread data, by the library's start.
    pub data: RefCell<Vec<(usize, usize)>>,
    /// Destructors, each with its argument.
    pub last_calls: RefCell<Vec<(usize, usize)>>,
}

impl Thread {
    /// It lasts as long as the process.
    pub fn new() -> &'static Self {
        let thread: &Self = Box::leak(Box::default());
        locked(&ALL).push(ptr::from_ref(thread) as usize);
        thread
    }

    pub unsafe fn current() -> &'static Self {
        match CURRENT.get() {
            (generation, thread) if generation == process::generation() => &*thread,
            _ => Self::new().become_current(),
        }
    }

    pub unsafe fn become_current(&'static self) -> &'static Self {
        let errno = *libc::__errno_location();
        CURRENT.set((process::generation(), self));
        let thread = Local(upcall!(c"currentThread", c"()Ljava/lang/Thread;") as _);
        self.java.store(java::hold(thread.0, Strength::Strong) as usize, SeqCst);
        self.host.store(libc::pthread_self() as usize, SeqCst);
        self.id.store(libc::gettid() as u32, SeqCst);
        *libc::__errno_location() = errno;
        self
    }
}

pub unsafe fn release() {
    for thread in take(&mut *locked(&ALL)) {
        drop(Box::from_raw(thread as *mut Thread));
    }
}
