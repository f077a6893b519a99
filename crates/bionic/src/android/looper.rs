//! `ALooper`, for threads that have a looper in Java. Its handle is a number that Java gives it.

use std::ffi::c_int;
use std::sync::Mutex;

use crate::c::io;
use crate::host_lock::locked;
use crate::process;

/// `ALOOPER_EVENT_INPUT`, `OUTPUT`, `ERROR` and `HANGUP`, in the order of their bits.
const EVENTS: [i16; 4] = [libc::POLLIN, libc::POLLOUT, libc::POLLERR, libc::POLLHUP];

static WATCHES: Mutex<Vec<Watch>> = Mutex::new(Vec::new());

#[derive(Clone, Copy)]
struct Watch {
    looper: usize,
    descriptor: c_int,
    events: c_int,
    callback: usize,
    data: usize,
    /// Whether the looper has been told, and has not yet looked.
    is_posted: bool,
}

impl Watch {
    unsafe fn ready_events(&self) -> c_int {
        let wished = (0..).zip(EVENTS).filter(|(bit, _)| self.events >> bit & 1 != 0);
        let events = wished.fold(0, |all, (_, it)| all | it);
        let mut wish = libc::pollfd { fd: self.descriptor, events, revents: 0 };
        libc::poll(&mut wish, 1, 0);
        (0..).zip(EVENTS).filter(|(_, it)| wish.revents & it != 0).map(|(bit, _)| 1 << bit).sum()
    }
}

/// Tells each looper that has a ready descriptor.
unsafe fn post() {
    let mut loopers = Vec::new();
    for watch in locked(&WATCHES).iter_mut().filter(|it| !it.is_posted && it.ready_events() != 0) {
        watch.is_posted = true;
        loopers.push(watch.looper);
    }
    for looper in loopers {
        upcall!(c"post", c"(J)V", looper);
    }
}

/// Runs the callbacks that are due, on the looper's thread.
pub unsafe fn serve(looper: usize) {
    loop {
        let due =
            locked(&WATCHES).iter_mut().find(|it| it.looper == looper && it.is_posted).map(|it| {
                it.is_posted = false;
                *it
            });
        let Some(watch) = due.filter(|_| process::is_alive()) else { break };
        let events = watch.ready_events();
        let arguments = [watch.descriptor as usize, events as usize, watch.data];
        if events != 0 && process::run(watch.callback, &arguments) as c_int == 0 {
            ALooper_removeFd(looper, watch.descriptor);
        }
    }
    post();
}

pub fn release() {
    locked(&WATCHES).clear();
}

c_functions!(
    fn ALooper_forThread() -> usize {
        upcall!(c"looper", c"()J") as usize
    }

    fn ALooper_addFd(
        looper: usize,
        descriptor: c_int,
        _ident: c_int,
        events: c_int,
        callback: usize,
        data: usize,
    ) -> c_int {
        if callback == 0 {
            return -1;
        }
        ALooper_removeFd(looper, descriptor);
        locked(&WATCHES).push(Watch {
            looper,
            descriptor,
            events,
            callback,
            data,
            is_posted: false,
        });
        io::observe(post);
        post();
        1
    }

    fn ALooper_removeFd(looper: usize, descriptor: c_int) -> c_int {
        locked(&WATCHES)
            .extract_if(.., |it| (it.looper, it.descriptor) == (looper, descriptor))
            .count() as c_int
    }
);
