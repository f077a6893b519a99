//! `libdl`. A handle is the start of a library's memory.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{null, null_mut};

use crate::heap;
use crate::thread::Thread;
use crate::{loaded, system};

const DEFAULT: usize = 0;
const NEXT: usize = usize::MAX;
/// The handle of every library of Android's.
const SYSTEM: usize = 1;
const PROGRAM_HEADER_WORDS: usize = 7;

/// Everything that Android's libraries define.
pub fn find(name: &str) -> Option<usize> {
    functions::find(name).or_else(|| unsafe { system::find(name) })
}

unsafe fn fail(message: &str) -> usize {
    Thread::current().link_error.set(heap::copy(message.as_bytes()) as usize);
    0
}

mod functions {
    use super::*;
    use crate::linker::{address_in, file_name, load, search};

    c_functions!(
        fn dlopen(name: *const c_char, flags: c_int) -> usize {
            if name.is_null() {
                return SYSTEM;
            }
            let name = CStr::from_ptr(name).to_string_lossy();
            if system::is_library(file_name(&name)) {
                SYSTEM
            } else if flags & libc::RTLD_NOLOAD != 0 {
                loaded::named(file_name(&name)).map_or(0, |it| it.memory.start)
            } else {
                load(&name)
                    .map_or_else(|it| fail(&format!("dlopen failed: {it}")), |it| it.memory.start)
            }
        }

        /// What we lack is not found, so a library that probes for it takes its other way.
        fn dlsym(handle: usize, name: *const c_char) -> usize {
            let name = CStr::from_ptr(name);
            let own = match handle {
                SYSTEM | NEXT => None,
                DEFAULT => loaded::all().iter().find_map(|it| address_in(it, name)),
                _ => loaded::at(handle).and_then(|it| search(it, name)),
            };
            let name = name.to_string_lossy();
            let found = own.or_else(|| super::find(&name));
            found.unwrap_or_else(|| fail(&format!("undefined symbol: {name}")))
        }

        fn dlclose(_handle: usize) -> c_int {
            0
        }

        fn dlerror() -> *const c_char {
            Thread::current().link_error.take() as *const c_char
        }

        fn dladdr(address: usize, info: *mut libc::Dl_info) -> c_int {
            let Some(library) = loaded::at(address) else { return 0 };
            let symbol = library.symbol_at(address);
            info.write(libc::Dl_info {
                dli_fname: library.path.as_ptr(),
                dli_fbase: library.memory.start as *mut c_void,
                dli_sname: symbol.map_or(null(), |it| it.0.as_ptr()),
                dli_saddr: symbol.map_or(null_mut(), |it| it.1 as *mut c_void),
            });
            1
        }

        /// How each library's own unwinder finds the frames of a C++ exception.
        fn dl_iterate_phdr(
            visit: unsafe extern "C" fn(*mut libc::dl_phdr_info, usize, *mut c_void) -> c_int,
            data: *mut c_void,
        ) -> c_int {
            for library in (0..).map_while(loaded::nth) {
                let mut info = libc::dl_phdr_info {
                    dlpi_addr: library.memory.start as u64,
                    dlpi_name: library.path.as_ptr(),
                    dlpi_phdr: library.program_headers.as_ptr().cast(),
                    dlpi_phnum: (library.program_headers.len() / PROGRAM_HEADER_WORDS) as u16,
                    ..std::mem::zeroed()
                };
                let verdict = visit(&mut info, size_of_val(&info), data);
                if verdict != 0 {
                    return verdict;
                }
            }
            0
        }

        fn __tls_get_addr(variable: &[usize; 2]) -> usize {
            let [module, offset] = *variable;
            let mut blocks = Thread::current().data.borrow_mut();
            if let Some((_, block)) = blocks.iter().find(|it| it.0 == module) {
                return block + offset;
            }
            let library = loaded::at(module).expect("the linker gave this number");
            let data = library.thread_data.as_ref().expect("it has thread data");
            let block = heap::own(libc::memalign(data.alignment.max(16), data.size).cast::<u8>());
            block.write_bytes(0, data.size);
            block.copy_from((module + data.pattern.start) as *const u8, data.pattern.len());
            blocks.push((module, block as usize));
            block as usize + offset
        }
    );
}
