//! Host names, which the proxy resolves. bionic's `addrinfo` and error numbers are BSD's.

use std::ffi::{CStr, c_char, c_int};
use std::net::Ipv4Addr;
use std::ptr::null_mut;

use libc::{sockaddr_in, socklen_t};

use super::{sockets, text};
use crate::{heap, java};

const AI_PASSIVE: c_int = 1;
const AI_NUMERICHOST: c_int = 4;
const EAI_FAMILY: c_int = 5;
const EAI_NODATA: c_int = 7;
const EAI_NONAME: c_int = 8;
const EAI_SERVICE: c_int = 9;

#[repr(C)]
pub struct AddressInfo {
    flags: c_int,
    family: c_int,
    kind: c_int,
    protocol: c_int,
    address_size: socklen_t,
    canonical_name: *mut c_char,
    address: *mut sockaddr_in,
    next: *mut AddressInfo,
}

unsafe fn optional<'a>(text: *const c_char) -> Option<&'a str> {
    (!text.is_null()).then(|| CStr::from_ptr(text).to_str().unwrap_or_default())
}

unsafe fn resolve(host: &str) -> Option<Ipv4Addr> {
    let found = upcall!(c"resolve", c"(Ljava/lang/String;)J", java::string(host).0);
    u32::try_from(found).ok().map(Ipv4Addr::from_bits)
}

c_functions!(
    fn getaddrinfo(
        host: *const c_char,
        service: *const c_char,
        hints: Option<&AddressInfo>,
        out: *mut *mut AddressInfo,
    ) -> c_int {
        let [flags, family, kind] = hints.map_or([0; 3], |it| [it.flags, it.family, it.kind]);
        if ![libc::AF_UNSPEC, libc::AF_INET].contains(&family) {
            return EAI_FAMILY;
        }
        let port = match optional(service).unwrap_or("0") {
            "http" => 80,
            "https" => 443,
            number => match number.parse() {
                Ok(port) => port,
                Err(_) => return EAI_SERVICE,
            },
        };
        let host = match optional(host).map(|it| (it, it.parse())) {
            None if flags & AI_PASSIVE != 0 => Ipv4Addr::UNSPECIFIED,
            None => Ipv4Addr::LOCALHOST,
            Some((_, Ok(literal))) => literal,
            Some(_) if flags & AI_NUMERICHOST != 0 => return EAI_NONAME,
            Some((name, _)) => match resolve(name) {
                Some(found) => found,
                None => return EAI_NODATA,
            },
        };
        *out = heap::place(AddressInfo {
            flags,
            family: libc::AF_INET,
            kind: if kind == 0 { libc::SOCK_STREAM } else { kind },
            protocol: 0,
            address_size: size_of::<sockaddr_in>() as socklen_t,
            canonical_name: null_mut(),
            address: heap::place(sockets::address(host, port)),
            next: null_mut(),
        });
        0
    }

    fn freeaddrinfo(info: *mut AddressInfo) {
        if !info.is_null() {
            heap::free((*info).address);
            heap::free(info);
        }
    }

    fn gai_strerror(error: c_int) -> *const c_char {
        match error {
            EAI_FAMILY => c"ai_family not supported",
            EAI_SERVICE => c"servname not supported for ai_socktype",
            _ => c"No address associated with hostname",
        }
        .as_ptr()
    }

    /// Always gives numbers.
    fn getnameinfo(
        address: &sockaddr_in,
        _size: socklen_t,
        host: *mut c_char,
        host_room: usize,
        service: *mut c_char,
        service_room: usize,
    ) -> c_int {
        if c_int::from(address.sin_family) != libc::AF_INET {
            return EAI_FAMILY;
        }
        let numbers = [
            format!("{}\0", Ipv4Addr::from_bits(u32::from_be(address.sin_addr.s_addr))),
            format!("{}\0", u16::from_be(address.sin_port)),
        ];
        for (number, (out, room)) in
            numbers.iter().zip([(host, host_room), (service, service_room)])
        {
            if !out.is_null() {
                text::strlcpy(out, number.as_ptr().cast(), room);
            }
        }
        0
    }

    fn gethostbyname(name: *const c_char) -> *mut libc::hostent {
        let Some(found) = optional(name).and_then(|it| resolve(it)) else { return null_mut() };
        let addresses = heap::place([heap::place(found.octets()).cast::<c_char>(), null_mut()]);
        heap::place(libc::hostent {
            h_name: heap::copy(CStr::from_ptr(name).to_bytes()).cast(),
            h_aliases: &raw mut (*addresses)[1],
            h_addrtype: libc::AF_INET,
            h_length: 4,
            h_addr_list: addresses.cast(),
        })
    }
);
