//! The files that the app has open, so that the end of its process closes them.

use std::collections::BTreeMap;
use std::ffi::c_int;
use std::mem::{take, zeroed};
use std::sync::Mutex;

use crate::host_lock::locked;

static OPEN: Mutex<BTreeMap<c_int, Open>> = Mutex::new(BTreeMap::new());

/// What a descriptor is part of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    None,
    /// A connection to a server.
    Connection,
    Stream(usize),
    Folder(usize),
}

struct Open {
    holder: Holder,
    /// The app may give a descriptor to Java, which closes it. Its number may then be the JVM's.
    file: Option<(u64, u64)>,
}

unsafe fn identity(descriptor: c_int) -> Option<(u64, u64)> {
    let mut status: libc::stat = zeroed();
    (libc::fstat(descriptor, &mut status) == 0).then_some((status.st_dev, status.st_ino))
}

/// Notes a descriptor as the app's, unless it is the -1 of a failure.
pub unsafe fn own(descriptor: c_int, holder: Holder) -> c_int {
    if descriptor >= 0 {
        locked(&OPEN).insert(descriptor, Open { holder, file: identity(descriptor) });
    }
    descriptor
}

pub fn disown(descriptor: c_int) -> c_int {
    locked(&OPEN).remove(&descriptor);
    descriptor
}

pub fn is_connection(descriptor: c_int) -> bool {
    locked(&OPEN).get(&descriptor).is_some_and(|it| it.holder == Holder::Connection)
}

pub fn has_connection() -> bool {
    locked(&OPEN).values().any(|it| it.holder == Holder::Connection)
}

unsafe extern "C" {
    fn __fpurge(stream: *mut libc::FILE);
}

pub unsafe fn release() {
    for (descriptor, open) in take(&mut *locked(&OPEN)) {
        if identity(descriptor) != open.file {
            continue;
        }
        match open.holder {
            Holder::None | Holder::Connection => libc::close(descriptor),
            Holder::Folder(folder) => libc::closedir(folder as _),
            Holder::Stream(stream) => {
                // A process that is killed loses what it has not flushed.
                __fpurge(stream as _);
                libc::fclose(stream as _)
            }
        };
    }
}
