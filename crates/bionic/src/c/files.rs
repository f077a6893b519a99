//! Opening and closing files.

use std::env;
use std::ffi::{c_char, c_int, c_long, c_uint};
use std::path::PathBuf;
use std::sync::OnceLock;

use super::descriptors::{self, Holder};
use super::{errno, io};
use crate::heap;

/// The JVM's working folder, once the app has left it.
static FIRST_FOLDER: OnceLock<PathBuf> = OnceLock::new();

unsafe fn own(descriptor: c_int) -> c_int {
    descriptors::own(descriptor, Holder::None)
}

/// Notes both descriptors that a call has made, if its result says that it has.
pub unsafe fn own_pair(result: c_int, pair: *mut c_int) -> c_int {
    if result == 0 {
        own(*pair);
        own(*pair.add(1));
    }
    result
}

unsafe fn own_folder(folder: *mut libc::DIR) -> *mut libc::DIR {
    if !folder.is_null() {
        descriptors::own(libc::dirfd(folder), Holder::Folder(folder as usize));
    }
    folder
}

/// The standard three are the JVM's: its input is the line to DroidLink.
fn is_standard(descriptor: c_int) -> bool {
    (0..=2).contains(&descriptor)
}

pub fn release() {
    FIRST_FOLDER.get().map(env::set_current_dir);
}

c_functions!(
    fn openat(folder: c_int, path: *const c_char, flags: c_int, mode: c_uint) -> c_int {
        own(libc::openat(folder, path, flags, mode))
    }
    fn open(path: *const c_char, flags: c_int, mode: c_uint) -> c_int {
        openat(libc::AT_FDCWD, path, flags, mode)
    }
    fn creat(path: *const c_char, mode: c_uint) -> c_int {
        own(libc::creat(path, mode))
    }
    fn mkstemp(pattern: *mut c_char) -> c_int {
        own(libc::mkstemp(pattern))
    }
    fn memfd_create(name: *const c_char, flags: c_uint) -> c_int {
        own(libc::memfd_create(name, flags))
    }
    fn eventfd(count: c_uint, flags: c_int) -> c_int {
        own(libc::eventfd(count, flags))
    }
    fn epoll_create(size: c_int) -> c_int {
        own(libc::epoll_create(size))
    }
    fn epoll_create1(flags: c_int) -> c_int {
        own(libc::epoll_create1(flags))
    }
    fn pipe(pair: *mut c_int) -> c_int {
        pipe2(pair, 0)
    }
    fn pipe2(pair: *mut c_int, flags: c_int) -> c_int {
        own_pair(libc::pipe2(pair, flags), pair)
    }
    fn dup(descriptor: c_int) -> c_int {
        own(libc::dup(descriptor))
    }

    /// Apps do this to the standard three to log their output, which we do already.
    fn dup2(descriptor: c_int, number: c_int) -> c_int {
        if is_standard(number) { number } else { own(libc::dup2(descriptor, number)) }
    }

    fn fcntl(descriptor: c_int, command: c_int, argument: usize) -> c_int {
        let result = libc::fcntl(descriptor, command, argument);
        if [libc::F_DUPFD, libc::F_DUPFD_CLOEXEC].contains(&command) { own(result) } else { result }
    }

    fn close(descriptor: c_int) -> c_int {
        if is_standard(descriptor) {
            0
        } else {
            io::announce(libc::close(descriptors::disown(descriptor)))
        }
    }

    /// The storage does not outlive the run, so nothing need reach the disk.
    fn fsync(descriptor: c_int) -> c_int {
        libc::fcntl(descriptor, libc::F_GETFD).min(0)
    }

    fn opendir(path: *const c_char) -> *mut libc::DIR {
        own_folder(libc::opendir(path))
    }
    fn fdopendir(descriptor: c_int) -> *mut libc::DIR {
        own_folder(libc::fdopendir(descriptor))
    }
    fn closedir(folder: *mut libc::DIR) -> c_int {
        if folder.is_null() {
            return errno::fail(libc::EINVAL);
        }
        descriptors::disown(libc::dirfd(folder));
        libc::closedir(folder)
    }

    fn realpath(path: *const c_char, out: *mut c_char) -> *mut c_char {
        let result = libc::realpath(path, out);
        if out.is_null() { heap::own(result) } else { result }
    }

    fn getcwd(out: *mut c_char, size: usize) -> *mut c_char {
        let result = libc::getcwd(out, size);
        if out.is_null() { heap::own(result) } else { result }
    }

    fn chdir(path: *const c_char) -> c_int {
        FIRST_FOLDER.get_or_init(|| env::current_dir().unwrap_or_default());
        libc::chdir(path)
    }

    fn pathconf(path: *const c_char, name: c_int) -> c_long {
        // In the order of bionic's numbers.
        let names = [
            libc::_PC_FILESIZEBITS,
            libc::_PC_LINK_MAX,
            libc::_PC_MAX_CANON,
            libc::_PC_MAX_INPUT,
            libc::_PC_NAME_MAX,
            libc::_PC_PATH_MAX,
            libc::_PC_PIPE_BUF,
        ];
        names
            .get(name as usize)
            .map_or_else(|| errno::fail(libc::EINVAL), |it| libc::pathconf(path, *it))
    }

    fn __FD_SET_chk(descriptor: c_int, set: *mut libc::fd_set) {
        libc::FD_SET(descriptor, set)
    }
    fn __FD_CLR_chk(descriptor: c_int, set: *mut libc::fd_set) {
        libc::FD_CLR(descriptor, set)
    }
    fn __FD_ISSET_chk(descriptor: c_int, set: *const libc::fd_set) -> c_int {
        libc::FD_ISSET(descriptor, set).into()
    }
);
