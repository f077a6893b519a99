//! Sockets. A connection takes the route that Java's take, to the proxy that decides.

use std::ffi::c_int;
use std::net::Ipv4Addr;

use libc::{sockaddr, sockaddr_in, socklen_t};

use super::descriptors::{self, Holder};
use super::{errno, files, io};

pub fn address(host: Ipv4Addr, port: u16) -> sockaddr_in {
    sockaddr_in {
        sin_family: libc::AF_INET as _,
        sin_port: port.to_be(),
        sin_addr: libc::in_addr { s_addr: host.to_bits().to_be() },
        sin_zero: [0; 8],
    }
}

c_functions!(
    /// The proxy carries only TCP over IPv4, which libraries fall back on.
    fn socket(family: c_int, kind: c_int, protocol: c_int) -> c_int {
        match (family, kind & !(libc::SOCK_NONBLOCK | libc::SOCK_CLOEXEC)) {
            (libc::AF_UNIX, _) | (libc::AF_INET, libc::SOCK_STREAM) => {
                descriptors::own(libc::socket(family, kind, protocol), Holder::None)
            }
            (libc::AF_INET, _) => errno::fail(libc::EACCES),
            _ => errno::fail(libc::EAFNOSUPPORT),
        }
    }

    fn socketpair(family: c_int, kind: c_int, protocol: c_int, pair: *mut c_int) -> c_int {
        files::own_pair(libc::socketpair(family, kind, protocol, pair), pair)
    }

    fn connect(socket: c_int, to: *const sockaddr, size: socklen_t) -> c_int {
        if c_int::from((*to).sa_family) != libc::AF_INET {
            return io::announce(libc::connect(socket, to, size));
        }
        // A library may connect again to learn whether it has succeeded.
        if descriptors::is_connection(socket) {
            return errno::fail(libc::EISCONN);
        }
        let to = to.cast::<sockaddr_in>().read_unaligned();
        let (host, port) = (u32::from_be(to.sin_addr.s_addr), u16::from_be(to.sin_port));
        let Ok(relay) = u16::try_from(upcall!(c"route", c"(JJ)J", host, port)) else {
            return errno::fail(libc::ECONNREFUSED);
        };
        descriptors::own(socket, Holder::Connection);
        let relay = address(Ipv4Addr::LOCALHOST, relay);
        io::announce(libc::connect(
            socket,
            (&raw const relay).cast(),
            size_of_val(&relay) as socklen_t,
        ))
    }

    fn getifaddrs(out: &mut usize) -> c_int {
        *out = 0;
        0
    }
    fn freeifaddrs(_list: usize) {}
);
