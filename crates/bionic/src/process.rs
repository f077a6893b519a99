//! The life of the app's process, and the way into and out of its code.
//!
//! A thread cannot be killed alone. So once the process has ended, a thread that waits or comes
//! back from Java skips the app's frames, and returns to the Java code that called them. Nothing
//! here may hold a lock of ours across such a point.

use std::cell::{Cell, UnsafeCell};
use std::ptr;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::call::{self, Call, Exit, Returned};

static IS_ALIVE: AtomicBool = AtomicBool::new(false);
static GENERATION: AtomicUsize = AtomicUsize::new(0);
/// On all threads.
static FRAMES: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static INNERMOST: Cell<*const Frame> = const { Cell::new(ptr::null()) };
    static PINS: Cell<isize> = const { Cell::new(0) };
}

/// One call into the app's code.
struct Frame {
    exit: UnsafeCell<Exit>,
    target: usize,
    is_in_java: Cell<bool>,
}

pub fn begin() {
    GENERATION.fetch_add(1, SeqCst);
    IS_ALIVE.store(true, SeqCst);
}

pub fn end() {
    IS_ALIVE.store(false, SeqCst);
}

pub fn is_alive() -> bool {
    IS_ALIVE.load(SeqCst)
}

/// Tells one process from the next.
pub fn generation() -> usize {
    GENERATION.load(SeqCst)
}

/// Whether no thread is in the app's code.
pub fn is_deserted() -> bool {
    FRAMES.load(SeqCst) == 0
}

/// Calls a function of the app's. It gives zero if the process ends before it returns.
pub unsafe fn enter(target: usize, call: &Call, stack_words: usize) -> Returned {
    FRAMES.fetch_add(1, SeqCst);
    let mut returned = Returned::default();
    if is_alive() {
        let frame = Frame { exit: UnsafeCell::default(), target, is_in_java: Cell::new(false) };
        let outer = INNERMOST.replace(&frame);
        returned = call::forward(target, call, stack_words, frame.exit.get());
        INNERMOST.set(outer);
    }
    FRAMES.fetch_sub(1, SeqCst);
    returned
}

/// The same, for a function that takes only integers and pointers.
pub unsafe fn run(target: usize, arguments: &[usize]) -> usize {
    enter(target, &Call::with(arguments), 0).integer
}

/// Returns from the innermost [`enter`] at once.
pub unsafe fn abandon() -> ! {
    call::leave(INNERMOST.get().as_ref().expect("the app's code is running").exit.get())
}

/// Does work in the JVM, and does not go back to the app's code if the process has ended.
pub unsafe fn in_java<T>(work: impl FnOnce() -> T) -> T {
    let Some(frame) = INNERMOST.get().as_ref() else { return work() };
    let was_in_java = frame.is_in_java.replace(true);
    let result = work();
    frame.is_in_java.set(was_in_java);
    if !was_in_java && !is_alive() && PINS.get() == 0 {
        abandon();
    }
    result
}

/// Counts JNI's critical regions. A thread that skipped the end of one would stop the JVM's
/// collector for good, so it goes on until then.
pub fn pin(change: isize) {
    PINS.set(PINS.get() + change);
}

/// The function of the app's that this thread entered last, and whether it has called the JVM.
pub fn whereabouts() -> Option<(usize, bool)> {
    unsafe { INNERMOST.get().as_ref() }.map(|frame| (frame.target, frame.is_in_java.get()))
}
