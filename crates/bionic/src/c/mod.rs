//! The part of bionic's C library that glibc cannot serve. Layouts and constants are those of
//! bionic's headers for x86-64.

pub mod descriptors;
mod environment;
mod errno;
pub mod files;
pub mod io;
mod locks;
mod memory;
mod program;
mod resolver;
mod signals;
mod sockets;
pub mod stdio;
mod text;
pub mod threads;
mod time;

pub unsafe fn find(name: &str) -> Option<usize> {
    let parts = [
        environment::find,
        files::find,
        io::find,
        locks::find,
        memory::find,
        program::find,
        resolver::find,
        signals::find,
        sockets::find,
        stdio::find,
        text::find,
        threads::find,
        time::find,
    ];
    let function = parts.iter().find_map(|find| find(name));
    function.or_else(|| stdio::other(name)).or_else(|| text::variable(name))
}

/// Makes the library as a new process finds it.
pub unsafe fn release() {
    descriptors::release();
    environment::release();
    files::release();
    io::release();
    signals::release();
    threads::release();
    libc::srand(1);
}
