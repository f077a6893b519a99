//! Signals. They belong to the JVM, so the app's handlers are only remembered: crash reporters
//! install them, and see no crash. `SIGUSR1` alone is real, since JavaScriptCore's collector stops
//! threads with it.

use std::ffi::{c_int, c_void};
use std::mem::{transmute, zeroed};
use std::ptr::null_mut;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use super::{errno, threads};
use crate::crash;
use crate::host_lock::locked;
use crate::thread::Thread;

const COUNT: usize = 65;
const REAL: c_int = libc::SIGUSR1;
/// Those that a process survives without a handler. Android ignores `SIGPIPE` for apps.
const HARMLESS: [c_int; 5] =
    [libc::SIGCHLD, libc::SIGCONT, libc::SIGPIPE, libc::SIGURG, libc::SIGWINCH];

type Handler = unsafe extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);
/// bionic's `sigset_t`.
type Set = u64;

/// bionic's `struct sigaction`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Action {
    flags: c_int,
    handler: usize,
    mask: Set,
    restorer: usize,
}

const DEFAULT: Action = Action { flags: 0, handler: libc::SIG_DFL, mask: 0, restorer: 0 };

static ACTIONS: Mutex<[Action; COUNT]> = Mutex::new([DEFAULT; COUNT]);
static REAL_HANDLER: AtomicUsize = AtomicUsize::new(libc::SIG_DFL);
/// How many have been sent, and not yet handled to the end.
static UNDER_WAY: AtomicUsize = AtomicUsize::new(0);

pub fn is_one_under_way() -> bool {
    UNDER_WAY.load(SeqCst) > 0
}

unsafe extern "C" fn deliver(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    let handler = REAL_HANDLER.load(SeqCst);
    if handler > libc::SIG_IGN {
        transmute::<usize, Handler>(handler)(signal, info, context);
    }
    let _ = UNDER_WAY.fetch_update(SeqCst, SeqCst, |it| it.checked_sub(1));
}

fn bit(signal: c_int) -> Set {
    1_u64.checked_shl(signal.wrapping_sub(1) as u32).unwrap_or(0)
}

/// The host's set that holds the real signal if `set` does.
unsafe fn real_part(set: Set) -> libc::sigset_t {
    let mut real = zeroed();
    if set & bit(REAL) != 0 {
        libc::sigaddset(&mut real, REAL);
    }
    real
}

pub fn release() {
    *locked(&ACTIONS) = [DEFAULT; COUNT];
    REAL_HANDLER.store(libc::SIG_DFL, SeqCst);
    UNDER_WAY.store(0, SeqCst);
}

c_functions!(
    fn sigemptyset(set: &mut Set) -> c_int {
        *set = 0;
        0
    }
    fn sigfillset(set: &mut Set) -> c_int {
        *set = Set::MAX;
        0
    }
    fn sigaddset(set: &mut Set, signal: c_int) -> c_int {
        *set |= bit(signal);
        0
    }
    fn sigdelset(set: &mut Set, signal: c_int) -> c_int {
        *set &= !bit(signal);
        0
    }
    fn sigismember(set: &Set, signal: c_int) -> c_int {
        (set & bit(signal) != 0).into()
    }

    fn sigaction(signal: c_int, new: *const Action, old: *mut Action) -> c_int {
        let new = new.as_ref().copied();
        let mut actions = locked(&ACTIONS);
        let Some(action) = actions.get_mut(signal as usize) else {
            return errno::fail(libc::EINVAL);
        };
        if !old.is_null() {
            old.write(*action);
        }
        *action = new.unwrap_or(*action);
        if signal == REAL {
            REAL_HANDLER.store(action.handler, SeqCst);
            let mut real: libc::sigaction = zeroed();
            real.sa_sigaction = deliver as Handler as usize;
            real.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
            libc::sigaction(REAL, &real, null_mut());
        }
        0
    }

    fn signal(signal: c_int, handler: usize) -> usize {
        let mut old = Action { handler: libc::SIG_ERR, ..DEFAULT };
        sigaction(signal, &Action { handler, ..DEFAULT }, &mut old);
        old.handler
    }

    fn sigaltstack(_new: *const libc::stack_t, old: *mut libc::stack_t) -> c_int {
        libc::sigaltstack(null_mut(), old)
    }

    fn pthread_sigmask(how: c_int, new: *const Set, old: *mut Set) -> c_int {
        let (new, mut before) = (new.as_ref().copied(), zeroed());
        libc::pthread_sigmask(libc::SIG_BLOCK, null_mut(), &mut before);
        if !old.is_null() {
            old.write(if libc::sigismember(&before, REAL) == 1 { bit(REAL) } else { 0 });
        }
        match (how, new) {
            (_, None) => 0,
            (libc::SIG_SETMASK, Some(new)) if new & bit(REAL) == 0 => {
                libc::pthread_sigmask(libc::SIG_UNBLOCK, &real_part(Set::MAX), null_mut())
            }
            (libc::SIG_UNBLOCK, Some(new)) => {
                libc::pthread_sigmask(how, &real_part(new), null_mut())
            }
            (_, Some(new)) => libc::pthread_sigmask(libc::SIG_BLOCK, &real_part(new), null_mut()),
        }
    }

    fn sigsuspend(mask: &Set) -> c_int {
        libc::sigsuspend(&real_part(*mask))
    }

    fn pthread_kill(thread: &Thread, signal: c_int) -> c_int {
        if thread.has_finished.load(SeqCst) != 0 {
            return libc::ESRCH;
        }
        if signal != REAL || REAL_HANDLER.load(SeqCst) == libc::SIG_DFL {
            return raise(signal);
        }
        threads::host(thread);
        UNDER_WAY.fetch_add(1, SeqCst);
        // Unlike glibc's name for it, the kernel's is safe to use after a Java thread has ended.
        if libc::syscall(libc::SYS_tgkill, libc::getpid(), thread.id.load(SeqCst), REAL) == 0 {
            return 0;
        }
        UNDER_WAY.fetch_sub(1, SeqCst);
        errno::get()
    }

    fn raise(signal: c_int) -> c_int {
        let handler = locked(&ACTIONS).get(signal as usize).map(|it| it.handler);
        match handler {
            None => return errno::fail(libc::EINVAL),
            Some(libc::SIG_IGN) => {}
            Some(libc::SIG_DFL) if signal == 0 || HARMLESS.contains(&signal) => {}
            Some(handler) if handler != libc::SIG_DFL && signal != libc::SIGABRT => {
                let mut context: libc::ucontext_t = zeroed();
                let mut info: libc::siginfo_t = zeroed();
                info.si_signo = signal;
                transmute::<usize, Handler>(handler)(signal, &mut info, (&raw mut context).cast());
            }
            Some(_) => crash::fail(&format!("raised signal {signal}")),
        }
        0
    }

    fn kill(process: c_int, signal: c_int) -> c_int {
        if process == libc::getpid() { raise(signal) } else { errno::fail(libc::ESRCH) }
    }
);
