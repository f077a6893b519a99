//! Native threads, each of which is a Java thread of the app, and their own values.

use std::ffi::{c_char, c_int, c_void};
use std::mem::{take, zeroed};
use std::ptr;
use std::sync::Mutex;
use std::sync::atomic::Ordering::SeqCst;

use crate::futex::{self, NEVER};
use crate::heap::PAGE;
use crate::host_lock::locked;
use crate::process;
use crate::thread::Thread;
use crate::{crash, java};

const DEFAULT_STACK_BYTES: usize = 1 << 20;
/// `PTHREAD_DESTRUCTOR_ITERATIONS`.
const DESTRUCTOR_ROUNDS: usize = 4;

/// Each key's destructor, or zero. No key is given out twice.
static KEYS: Mutex<Vec<usize>> = Mutex::new(Vec::new());

/// The start of bionic's `pthread_attr_t`.
#[repr(C)]
pub struct Attributes {
    flags: u32,
    stack_base: *mut c_void,
    stack_size: usize,
    guard_size: usize,
}

/// The whole life of a thread that `pthread_create` asked for.
pub unsafe fn run(thread: &'static Thread, function: usize, argument: usize) {
    thread.is_native.set(true);
    thread.is_detached.set(true);
    thread.become_current();
    futex::wake(&thread.id, usize::MAX);
    // `pthread_exit` stores its own result, and makes the function return zero.
    thread.result.fetch_or(process::run(function, &[argument]), SeqCst);
    while let Some((destructor, object)) = { thread.last_calls.borrow_mut().pop() } {
        process::run(destructor, &[object]);
    }
    for _ in 0..DESTRUCTOR_ROUNDS {
        let destructors = locked(&KEYS).clone();
        for (key, destructor) in destructors.into_iter().enumerate().filter(|it| it.1 != 0) {
            let value = thread.values.borrow_mut().get_mut(key).map_or(0, take);
            if value != 0 {
                process::run(destructor, &[value]);
            }
        }
    }
    thread.has_finished.store(1, SeqCst);
    futex::wake(&thread.has_finished, usize::MAX);
}

/// glibc's name for a thread, once it has started.
pub unsafe fn host(thread: &Thread) -> libc::pthread_t {
    while thread.id.load(SeqCst) == 0 {
        futex::wait(&thread.id, 0, NEVER);
    }
    thread.host.load(SeqCst) as libc::pthread_t
}

pub fn release() {
    locked(&KEYS).clear();
}

c_functions!(
    fn pthread_create(
        out: *mut &Thread,
        attributes: Option<&Attributes>,
        function: usize,
        argument: usize,
    ) -> c_int {
        let thread = Thread::new();
        out.write(thread);
        let stack = attributes.map_or(DEFAULT_STACK_BYTES, |it| it.stack_size);
        let has_started =
            upcall!(c"startThread", c"(JJJJ)J", ptr::from_ref(thread), function, argument, stack);
        if has_started != 0 { 0 } else { libc::EAGAIN }
    }

    fn pthread_join(thread: &Thread, out: Option<&mut usize>) -> c_int {
        if ptr::eq(thread, Thread::current()) {
            return libc::EDEADLK;
        }
        while thread.has_finished.load(SeqCst) == 0 {
            futex::wait(&thread.has_finished, 0, NEVER);
        }
        if let Some(out) = out {
            *out = thread.result.load(SeqCst);
        }
        0
    }

    fn pthread_exit(result: usize) {
        if !Thread::current().is_native.get() {
            crash::fail("called pthread_exit on a thread of Java's");
        }
        Thread::current().result.store(result, SeqCst);
        process::abandon();
    }

    fn pthread_self() -> &'static Thread {
        Thread::current()
    }
    fn pthread_equal(one: usize, other: usize) -> c_int {
        (one == other).into()
    }

    fn pthread_gettid_np(thread: &Thread) -> c_int {
        host(thread);
        thread.id.load(SeqCst) as c_int
    }

    fn pthread_setname_np(thread: &Thread, name: *const c_char) -> c_int {
        // The name serves only our reports, so a thread can name only itself.
        if ptr::eq(thread, Thread::current()) && thread.is_native.get() {
            upcall!(c"nameThread", c"(Ljava/lang/String;)V", java::c_string(name).0);
        }
        0
    }

    fn pthread_getname_np(thread: &Thread, out: *mut c_char, size: usize) -> c_int {
        libc::pthread_getname_np(host(thread), out, size)
    }

    fn pthread_getschedparam(_thread: &Thread, policy: &mut c_int, priority: &mut c_int) -> c_int {
        (*policy, *priority) = (libc::SCHED_OTHER, 0);
        0
    }

    fn pthread_getcpuclockid(thread: &Thread, out: *mut libc::clockid_t) -> c_int {
        libc::pthread_getcpuclockid(host(thread), out)
    }

    fn pthread_attr_init(out: *mut Attributes) -> c_int {
        out.write(Attributes { stack_size: DEFAULT_STACK_BYTES, guard_size: PAGE, ..zeroed() });
        0
    }
    fn pthread_attr_setdetachstate(it: &mut Attributes, state: c_int) -> c_int {
        it.flags = state as u32;
        0
    }
    fn pthread_attr_getdetachstate(it: &Attributes, out: &mut c_int) -> c_int {
        *out = it.flags as c_int;
        0
    }
    fn pthread_attr_setstacksize(it: &mut Attributes, size: usize) -> c_int {
        it.stack_size = size;
        0
    }
    fn pthread_attr_getstacksize(it: &Attributes, out: &mut usize) -> c_int {
        *out = it.stack_size;
        0
    }
    fn pthread_attr_getguardsize(it: &Attributes, out: &mut usize) -> c_int {
        *out = it.guard_size;
        0
    }
    fn pthread_attr_getschedparam(_it: &Attributes, priority: &mut c_int) -> c_int {
        *priority = 0;
        0
    }
    fn pthread_attr_getstack(it: &Attributes, base: &mut *mut c_void, size: &mut usize) -> c_int {
        (*base, *size) = (it.stack_base, it.stack_size);
        0
    }

    /// JavaScript engines stop their recursion by this. The stack's far end is the JVM's.
    fn pthread_getattr_np(thread: &Thread, out: *mut Attributes) -> c_int {
        const JVM_BYTES: usize = 128 << 10;
        let (mut attributes, mut base, mut size) = (zeroed(), ptr::null_mut(), 0);
        let error = libc::pthread_getattr_np(host(thread), &mut attributes);
        if error == 0 {
            libc::pthread_attr_getstack(&attributes, &mut base, &mut size);
            libc::pthread_attr_destroy(&mut attributes);
            let kept = JVM_BYTES.min(size / 2);
            out.write(Attributes {
                flags: 0,
                stack_base: base.add(kept),
                stack_size: size - kept,
                guard_size: PAGE,
            });
        }
        error
    }

    fn pthread_key_create(out: &mut c_int, destructor: usize) -> c_int {
        let mut keys = locked(&KEYS);
        // Some libraries take a key of zero for none.
        if keys.is_empty() {
            keys.push(0);
        }
        *out = keys.len() as c_int;
        keys.push(destructor);
        0
    }

    fn pthread_key_delete(key: c_int) -> c_int {
        locked(&KEYS).get_mut(key as usize).map(take).map_or(libc::EINVAL, |_| 0)
    }

    fn pthread_getspecific(key: c_int) -> usize {
        Thread::current().values.borrow().get(key as usize).copied().unwrap_or(0)
    }

    fn pthread_setspecific(key: c_int, value: usize) -> c_int {
        let (key, mut values) = (key as usize, Thread::current().values.borrow_mut());
        if key >= values.len() {
            if key >= locked(&KEYS).len() {
                return libc::EINVAL;
            }
            values.resize(key + 1, 0);
        }
        values[key] = value;
        0
    }

    fn __cxa_thread_atexit_impl(destructor: usize, object: usize) -> c_int {
        Thread::current().last_calls.borrow_mut().push((destructor, object));
        0
    }
);
