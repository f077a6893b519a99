//! The process: how it ends, what it may not start, and what it can ask of its system.

use std::arch::naked_asm;
use std::ffi::{CStr, c_char, c_int, c_long, c_uint, c_void};
use std::ptr::null_mut;
use std::sync::atomic::AtomicU32;

use super::{errno, signals, time};
use crate::crash;
use crate::futex::{self, NEVER};

/// bionic's numbers for `sysconf`, with glibc's.
const SYSTEM_VALUES: [(c_int, c_int); 19] = [
    (0x00, libc::_SC_ARG_MAX),
    (0x06, libc::_SC_CLK_TCK),
    (0x09, libc::_SC_LINE_MAX),
    (0x0a, libc::_SC_NGROUPS_MAX),
    (0x0b, libc::_SC_OPEN_MAX),
    (0x19, libc::_SC_VERSION),
    (0x26, libc::_SC_IOV_MAX),
    (0x27, libc::_SC_PAGESIZE),
    (0x28, libc::_SC_PAGESIZE),
    (0x47, libc::_SC_GETGR_R_SIZE_MAX),
    (0x48, libc::_SC_GETPW_R_SIZE_MAX),
    (0x4c, libc::_SC_THREAD_STACK_MIN),
    (0x60, libc::_SC_NPROCESSORS_CONF),
    (0x61, libc::_SC_NPROCESSORS_ONLN),
    (0x62, libc::_SC_PHYS_PAGES),
    (0x63, libc::_SC_AVPHYS_PAGES),
    (0x64, libc::_SC_MONOTONIC_CLOCK),
    (0x6f, libc::_SC_HOST_NAME_MAX),
    (0x94, libc::_SC_LEVEL1_DCACHE_LINESIZE),
];

unsafe fn text(it: *const c_char) -> String {
    if it.is_null() { String::new() } else { CStr::from_ptr(it).to_string_lossy().into_owned() }
}

/// The locks of libc++, folly and Rust call the kernel themselves.
unsafe fn futex_call(word: &AtomicU32, operation: c_int, value: u32, limit: usize) -> c_long {
    let limit = || (limit as *const libc::timespec).as_ref();
    let is_wall = operation & libc::FUTEX_CLOCK_REALTIME != 0;
    let clock = if is_wall { libc::CLOCK_REALTIME } else { libc::CLOCK_MONOTONIC };
    let deadline = match operation & libc::FUTEX_CMD_MASK {
        libc::FUTEX_WAIT => limit().map_or(NEVER, |it| time::after(time::nanos(it))),
        libc::FUTEX_WAIT_BITSET => time::deadline(clock, limit()),
        libc::FUTEX_WAKE => return futex::wake(word, value as usize) as c_long,
        // Waiters must look at their word anyway, so those of other bits are none the worse.
        libc::FUTEX_WAKE_BITSET => {
            return futex::wake(word, usize::MAX).min(value as usize) as c_long;
        }
        other => crash::fail(&format!("used futex operation {other}, which the simulator lacks")),
    };
    if futex::wait(word, value, deadline) { 0 } else { errno::fail(libc::ETIMEDOUT) }
}

c_functions!(
    fn abort() {
        crash::fail("aborted")
    }
    fn __stack_chk_fail() {
        crash::fail("overwrote its stack")
    }
    fn __cxa_pure_virtual() {
        crash::fail("called a pure virtual function")
    }
    fn android_set_abort_message(message: *const c_char) {
        crash::note_last_words(text(message))
    }

    fn __assert(file: *const c_char, line: c_int, claim: *const c_char) {
        crash::fail(&format!("failed the assertion \"{}\" at {}:{line}", text(claim), text(file)))
    }

    fn __assert2(file: *const c_char, line: c_int, _function: *const c_char, claim: *const c_char) {
        __assert(file, line, claim)
    }

    fn exit(status: c_int) {
        upcall!(c"exit", c"(J)V", status);
        crate::process::abandon()
    }

    /// As in Java, there is no shell and no second process.
    fn fork() -> c_int {
        errno::fail(libc::EPERM)
    }
    fn system() -> c_int {
        fork()
    }
    fn ptrace() -> c_long {
        errno::fail(libc::EPERM)
    }
    fn waitpid() -> c_int {
        errno::fail(libc::ECHILD)
    }
    fn popen() -> *mut c_void {
        fork();
        null_mut()
    }

    fn sysconf(name: c_int) -> c_long {
        let known = SYSTEM_VALUES.iter().find(|it| it.0 == name);
        known.map_or_else(|| errno::fail(libc::EINVAL), |it| libc::sysconf(it.1))
    }

    fn android_get_device_api_level() -> c_int {
        upcall!(c"apiLevel", c"()J") as c_int
    }

    fn arc4random_buf(out: *mut u8, size: usize) {
        for start in (0..size).step_by(256) {
            libc::getentropy(out.add(start).cast(), (size - start).min(256));
        }
    }

    fn arc4random() -> c_uint {
        let mut bytes = [0; 4];
        arc4random_buf(bytes.as_mut_ptr(), bytes.len());
        c_uint::from_ne_bytes(bytes)
    }

    fn arc4random_uniform(bound: c_uint) -> c_uint {
        ((u64::from(arc4random()) << 32 | u64::from(arc4random())) % u64::from(bound.max(1)))
            as c_uint
    }

    /// The last argument arrives on the stack, as it does for the variadic original.
    #[allow(clippy::too_many_arguments)]
    fn syscall(
        number: c_long,
        a: usize,
        b: usize,
        c: usize,
        d: usize,
        e: usize,
        f: usize,
    ) -> c_long {
        match number {
            libc::SYS_futex => futex_call(&*(a as *const AtomicU32), b as c_int, c as u32, d),
            libc::SYS_clock_gettime => time::clock_gettime(a as c_int, b as _).into(),
            libc::SYS_tgkill => signals::raise(c as c_int).into(),
            libc::SYS_clone | libc::SYS_fork | libc::SYS_ptrace | libc::SYS_socket => fork().into(),
            libc::SYS_rt_sigaction => errno::fail(libc::EPERM),
            _ => libc::syscall(number, a, b, c, d, e, f),
        }
    }

    /// bionic's `jmp_buf` is too small for glibc's.
    #[unsafe(naked)]
    fn setjmp() {
        naked_asm!(
            "mov [rdi], rbx; mov [rdi+8], rbp; mov [rdi+16], r12; mov [rdi+24], r13",
            "mov [rdi+32], r14; mov [rdi+40], r15",
            "lea rax, [rsp+8]; mov [rdi+48], rax; mov rax, [rsp]; mov [rdi+56], rax",
            "xor eax, eax; ret",
        )
    }

    #[unsafe(naked)]
    fn longjmp() {
        naked_asm!(
            "mov rbx, [rdi]; mov rbp, [rdi+8]; mov r12, [rdi+16]; mov r13, [rdi+24]",
            "mov r14, [rdi+32]; mov r15, [rdi+40]; mov rsp, [rdi+48]",
            // Zero is returned as one.
            "mov eax, esi; cmp eax, 1; adc eax, 0; jmp [rdi+56]",
        )
    }
);
