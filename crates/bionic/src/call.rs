//! Calls whose arguments are known only as registers and stack words, as System V passes them.

use std::arch::naked_asm;
use std::ptr;
use std::sync::Mutex;

use crate::host_lock::locked;

/// How many stack words are passed on for a function with any number of arguments.
pub const VARIADIC_WORDS: usize = 64;

const THUNK_BYTES: usize = 32;
const PAGE_BYTES: usize = 64 << 10;

/// The arguments of a call. The first two fields are a `va_list`'s register save area.
#[repr(C)]
#[derive(Default)]
pub struct Call {
    pub integers: [usize; 6],
    floats: [u128; 8],
    stack: usize,
}

/// Both registers that a result can be in.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Returned {
    pub integer: usize,
    float: f64,
}

/// C's `va_list`.
#[repr(C)]
pub struct VaList {
    integer_offset: u32,
    float_offset: u32,
    stack: usize,
    registers: *const Call,
}

/// Where [`forward`] can be left from, without the callee's help.
#[repr(transparent)]
#[derive(Default)]
pub struct Exit(usize);

type Handler = Box<dyn Fn(&mut Call) -> Returned + Sync>;

impl Call {
    pub fn with(arguments: &[usize]) -> Self {
        let mut call = Self::default();
        call.integers[..arguments.len()].copy_from_slice(arguments);
        call
    }

    /// The arguments after the first `named`, which are all integers or pointers.
    pub fn rest(&self, named: u32) -> VaList {
        VaList { integer_offset: 8 * named, float_offset: 48, stack: self.stack, registers: self }
    }

    /// Makes the call to `target`, with this many words of the stack.
    pub unsafe fn pass_to(&self, target: usize, words: usize) -> Returned {
        forward(target, self, words, &mut Exit::default())
    }
}

impl From<usize> for Returned {
    fn from(integer: usize) -> Self {
        Self { integer, float: 0.0 }
    }
}

/// The address of a new C function of any type, which `handler` serves. It is never freed.
pub fn thunk(handler: impl Fn(&mut Call) -> Returned + Sync + 'static) -> usize {
    static FREE: Mutex<std::ops::Range<usize>> = Mutex::new(0..0);
    let handler: *const Handler = Box::leak(Box::new(Box::new(handler) as Handler));
    // mov r11, handler; mov r10, receive; jmp r10
    let code = [
        &[0x49, 0xbb][..],
        &(handler as usize).to_le_bytes(),
        &[0x49, 0xba],
        &(receive as *const () as usize).to_le_bytes(),
        &[0x41, 0xff, 0xe2],
    ]
    .concat();
    let mut free = locked(&FREE);
    unsafe {
        if free.is_empty() {
            let access = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            let page = libc::mmap(ptr::null_mut(), PAGE_BYTES, access, flags, -1, 0);
            assert!(page != libc::MAP_FAILED, "no executable memory is to be had");
            *free = page as usize..page as usize + PAGE_BYTES;
        }
        ptr::copy_nonoverlapping(code.as_ptr(), free.start as *mut u8, code.len());
    }
    free.start += THUNK_BYTES;
    free.start - THUNK_BYTES
}

extern "C" fn dispatch(handler: &Handler, call: &mut Call) -> Returned {
    handler(call)
}

/// Gathers the arguments into a [`Call`] for the handler in `r11`.
#[unsafe(naked)]
unsafe extern "C" fn receive() {
    naked_asm!(
        "push rbp; mov rbp, rsp; sub rsp, 192",
        "mov [rsp], rdi; mov [rsp+8], rsi; mov [rsp+16], rdx",
        "mov [rsp+24], rcx; mov [rsp+32], r8; mov [rsp+40], r9",
        "movaps [rsp+48], xmm0; movaps [rsp+64], xmm1; movaps [rsp+80], xmm2",
        "movaps [rsp+96], xmm3; movaps [rsp+112], xmm4; movaps [rsp+128], xmm5",
        "movaps [rsp+144], xmm6; movaps [rsp+160], xmm7",
        "lea rax, [rbp+16]; mov [rsp+176], rax",
        "mov rdi, r11; mov rsi, rsp; call {dispatch}",
        "leave; ret",
        dispatch = sym dispatch,
    )
}

/// Calls `target`, and notes in `exit` how [`leave`] can return from here.
#[unsafe(naked)]
pub unsafe extern "C" fn forward(
    target: usize,
    call: &Call,
    words: usize,
    exit: *mut Exit,
) -> Returned {
    naked_asm!(
        "push rbp; mov rbp, rsp; push rbx; push r12; push r13; push r14; push r15",
        "mov [rcx], rbp; mov r11, rdi; mov r10, rsi",
        "lea rax, [rdx*8]; sub rsp, rax; and rsp, -16",
        "mov rsi, [r10+176]",
        "2: sub rdx, 1; jb 3f; mov rax, [rsi+rdx*8]; mov [rsp+rdx*8], rax; jmp 2b",
        "3: mov rdi, [r10]; mov rsi, [r10+8]; mov rdx, [r10+16]",
        "mov rcx, [r10+24]; mov r8, [r10+32]; mov r9, [r10+40]",
        "movaps xmm0, [r10+48]; movaps xmm1, [r10+64]; movaps xmm2, [r10+80]",
        "movaps xmm3, [r10+96]; movaps xmm4, [r10+112]; movaps xmm5, [r10+128]",
        "movaps xmm6, [r10+144]; movaps xmm7, [r10+160]",
        // A variadic callee is told that all eight vector registers may be in use.
        "mov eax, 8; call r11",
        "lea rsp, [rbp-40]; pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp; ret",
    )
}

/// Returns zero from the [`forward`] that filled `exit`. No frame in between is unwound.
#[unsafe(naked)]
pub unsafe extern "C" fn leave(exit: *const Exit) -> ! {
    naked_asm!(
        "mov rbp, [rdi]; xor eax, eax",
        "lea rsp, [rbp-40]; pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp; ret",
    )
}
