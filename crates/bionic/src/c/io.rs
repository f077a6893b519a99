//! Reading, writing and waiting for descriptors.
//!
//! A thread never blocks in the kernel, where the simulator could not tell that it is idle. It
//! waits until some thread of the app has written or closed something, and then looks again. While
//! a server owes an answer it keeps looking, so the app's clock stands still.

use std::ffi::{c_int, c_void};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};
use std::{mem, thread};

use libc::{fd_set, pollfd, sockaddr, socklen_t};

use super::descriptors::{self, Holder};
use super::{errno, time};
use crate::futex::{self, Deadline, NEVER};
use crate::host_lock::locked;

/// Longer than the simulator takes to notice a request.
const NOTICE: Duration = Duration::from_millis(100);
const MILLISECOND: i64 = 1_000_000;

static CHANGES: AtomicU32 = AtomicU32::new(0);
static LAST_REQUEST: Mutex<Option<Instant>> = Mutex::new(None);
static OBSERVER: OnceLock<unsafe fn()> = OnceLock::new();

/// Has `observer` called after each change too.
pub fn observe(observer: unsafe fn()) {
    OBSERVER.get_or_init(|| observer);
}

/// Follows a call that may have made a descriptor ready, and passes its result on.
pub unsafe fn announce<T>(result: T) -> T {
    errno::keeping(|| {
        CHANGES.fetch_add(1, SeqCst);
        futex::wake(&CHANGES, usize::MAX);
        OBSERVER.get().inspect(|observer| observer());
    });
    result
}

unsafe fn sent(descriptor: c_int, result: isize) -> isize {
    if descriptors::is_connection(descriptor) {
        *locked(&LAST_REQUEST) = Some(Instant::now());
    }
    announce(result)
}

unsafe fn expects_answer() -> bool {
    descriptors::has_connection() && {
        let is_recent = locked(&LAST_REQUEST).is_some_and(|it| it.elapsed() < NOTICE);
        upcall!(c"awaitsAnswer", c"()J") != 0 || is_recent
    }
}

/// Repeats `look` until it gives other than zero, or until the deadline.
unsafe fn until_ready(
    deadline: impl FnOnce() -> Deadline,
    mut look: impl FnMut() -> c_int,
) -> c_int {
    let deadline = std::cell::LazyCell::new(deadline);
    loop {
        let seen = CHANGES.load(SeqCst);
        match look() {
            0 if *deadline == 0 => return 0,
            0 if expects_answer() => thread::sleep(Duration::from_millis(1)),
            0 if futex::wait(&CHANGES, seen, *deadline) => {}
            0 => return look(),
            ready => return ready,
        }
    }
}

/// Zero stands for no wait at all.
unsafe fn within(nanos: i64) -> Deadline {
    match nanos {
        ..0 => NEVER,
        0 => 0,
        _ => time::after(nanos),
    }
}

fn nanos(time: &libc::timeval) -> i64 {
    time.tv_sec.saturating_mul(1_000_000).saturating_add(time.tv_usec).saturating_mul(1000)
}

/// Makes a call that would block if `descriptor` had nothing to read.
unsafe fn when_readable(descriptor: c_int, flags: c_int, call: impl FnOnce() -> isize) -> isize {
    if descriptor == libc::STDIN_FILENO {
        return 0;
    }
    let patience = || {
        let (mut limit, mut size) =
            (mem::zeroed::<libc::timeval>(), size_of::<libc::timeval>() as socklen_t);
        let option = (&raw mut limit).cast();
        libc::getsockopt(descriptor, libc::SOL_SOCKET, libc::SO_RCVTIMEO, option, &mut size);
        let is_hasty = libc::fcntl(descriptor, libc::F_GETFL) & libc::O_NONBLOCK != 0;
        match nanos(&limit) {
            _ if is_hasty || flags & libc::MSG_DONTWAIT != 0 => 0,
            0 => NEVER,
            limit => within(limit),
        }
    };
    let mut wish = pollfd { fd: descriptor, events: libc::POLLIN, revents: 0 };
    match descriptor < 0 || until_ready(patience, || libc::poll(&mut wish, 1, 0)) != 0 {
        // Reading makes room, for which a writer may wait.
        true => announce(call()),
        false => errno::fail(libc::EAGAIN),
    }
}

/// A call that sends more than a pipe takes at once would block before it could wake the reader.
unsafe fn send_all(descriptor: c_int, size: usize, send: impl Fn(usize, usize) -> isize) -> isize {
    let is_stream = || libc::lseek(descriptor, 0, libc::SEEK_CUR) < 0 && !has_packets(descriptor);
    if size <= libc::PIPE_BUF || !is_stream() {
        return sent(descriptor, send(0, size));
    }
    let mut done = 0;
    while done < size {
        match sent(descriptor, send(done, (size - done).min(libc::PIPE_BUF))) {
            count @ 1.. => done += count as usize,
            failure if done == 0 => return failure,
            _ => break,
        }
    }
    done as isize
}

unsafe fn has_packets(descriptor: c_int) -> bool {
    let (mut kind, mut size) = (libc::SOCK_STREAM, size_of::<c_int>() as socklen_t);
    libc::getsockopt(
        descriptor,
        libc::SOL_SOCKET,
        libc::SO_TYPE,
        (&raw mut kind).cast(),
        &mut size,
    );
    kind != libc::SOCK_STREAM
}

pub fn release() {
    *locked(&LAST_REQUEST) = None;
}

c_functions!(
    fn poll(wishes: *mut pollfd, count: libc::nfds_t, millis: c_int) -> c_int {
        until_ready(|| within(i64::from(millis) * MILLISECOND), || libc::poll(wishes, count, 0))
    }

    fn ppoll(wishes: *mut pollfd, count: libc::nfds_t, limit: Option<&libc::timespec>) -> c_int {
        until_ready(|| within(limit.map_or(-1, time::nanos)), || libc::poll(wishes, count, 0))
    }

    fn epoll_wait(set: c_int, out: *mut libc::epoll_event, most: c_int, millis: c_int) -> c_int {
        until_ready(
            || within(i64::from(millis) * MILLISECOND),
            || libc::epoll_wait(set, out, most, 0),
        )
    }

    fn epoll_ctl(
        set: c_int,
        operation: c_int,
        descriptor: c_int,
        event: *mut libc::epoll_event,
    ) -> c_int {
        announce(libc::epoll_ctl(set, operation, descriptor, event))
    }

    fn select(
        count: c_int,
        read: *mut fd_set,
        write: *mut fd_set,
        failed: *mut fd_set,
        limit: Option<&libc::timeval>,
    ) -> c_int {
        // A set may be shorter than its type, and each look empties it.
        let bytes = (count.max(0) as usize).div_ceil(64) * 8;
        let given = [read, write, failed].into_iter().filter(|it| !it.is_null());
        let sets = given.map(|it| std::slice::from_raw_parts_mut(it.cast::<u8>(), bytes));
        let mut sets: Vec<(Vec<u8>, &mut [u8])> = sets.map(|it| (it.to_vec(), it)).collect();
        until_ready(
            || within(limit.map_or(-1, nanos)),
            || {
                sets.iter_mut().for_each(|(wished, set)| set.copy_from_slice(wished));
                libc::select(count, read, write, failed, &mut mem::zeroed())
            },
        )
    }

    fn read(descriptor: c_int, out: *mut c_void, size: usize) -> isize {
        when_readable(descriptor, 0, || libc::read(descriptor, out, size))
    }

    fn readv(descriptor: c_int, parts: *const libc::iovec, count: c_int) -> isize {
        when_readable(descriptor, 0, || libc::readv(descriptor, parts, count))
    }

    fn recvfrom(
        socket: c_int,
        out: *mut c_void,
        size: usize,
        flags: c_int,
        from: *mut sockaddr,
        room: *mut socklen_t,
    ) -> isize {
        when_readable(socket, flags, || libc::recvfrom(socket, out, size, flags, from, room))
    }

    #[allow(clippy::too_many_arguments)]
    fn __recvfrom_chk(
        socket: c_int,
        out: *mut c_void,
        size: usize,
        _limit: usize,
        flags: c_int,
        from: *mut sockaddr,
        room: *mut socklen_t,
    ) -> isize {
        recvfrom(socket, out, size, flags, from, room)
    }

    fn recv(socket: c_int, out: *mut c_void, size: usize, flags: c_int) -> isize {
        when_readable(socket, flags, || libc::recv(socket, out, size, flags))
    }

    fn recvmsg(socket: c_int, out: *mut libc::msghdr, flags: c_int) -> isize {
        when_readable(socket, flags, || libc::recvmsg(socket, out, flags))
    }

    fn accept4(socket: c_int, from: *mut sockaddr, room: *mut socklen_t, flags: c_int) -> c_int {
        let accepted =
            when_readable(socket, 0, || libc::accept4(socket, from, room, flags) as isize);
        descriptors::own(accepted as c_int, Holder::None)
    }

    fn accept(socket: c_int, from: *mut sockaddr, room: *mut socklen_t) -> c_int {
        accept4(socket, from, room, 0)
    }

    fn eventfd_read(descriptor: c_int, out: *mut u64) -> c_int {
        read(descriptor, out.cast(), 8).min(0) as c_int
    }
    fn eventfd_write(descriptor: c_int, value: u64) -> c_int {
        write(descriptor, (&raw const value).cast(), 8).min(0) as c_int
    }

    fn write(descriptor: c_int, bytes: *const c_void, size: usize) -> isize {
        send_all(descriptor, size, |start, size| libc::write(descriptor, bytes.add(start), size))
    }

    fn writev(descriptor: c_int, parts: *const libc::iovec, count: c_int) -> isize {
        sent(descriptor, libc::writev(descriptor, parts, count))
    }

    fn send(socket: c_int, bytes: *const c_void, size: usize, flags: c_int) -> isize {
        send_all(socket, size, |start, size| libc::send(socket, bytes.add(start), size, flags))
    }

    /// The app has only connected sockets, which ignore an address.
    fn sendto(socket: c_int, bytes: *const c_void, size: usize, flags: c_int) -> isize {
        send(socket, bytes, size, flags)
    }

    fn __sendto_chk(
        socket: c_int,
        bytes: *const c_void,
        size: usize,
        _limit: usize,
        flags: c_int,
    ) -> isize {
        send(socket, bytes, size, flags)
    }

    fn sendmsg(socket: c_int, message: *const libc::msghdr, flags: c_int) -> isize {
        sent(socket, libc::sendmsg(socket, message, flags & !libc::MSG_FASTOPEN))
    }

    fn shutdown(socket: c_int, how: c_int) -> c_int {
        announce(libc::shutdown(socket, how))
    }
);
