//! Reports a failure of the app's native code, and ends the JVM: the code shares its memory, so
//! nothing in it can be trusted afterwards.

use std::ffi::{c_int, c_void};
use std::mem::{transmute, zeroed};
use std::ptr;
use std::sync::{Mutex, OnceLock};

use crate::heap::PAGE;
use crate::host_lock::locked;
use crate::process;
use crate::{java, loaded};

const FATAL_SIGNALS: [(c_int, &str); 6] = [
    (libc::SIGSEGV, "SIGSEGV"),
    (libc::SIGBUS, "SIGBUS"),
    (libc::SIGILL, "SIGILL"),
    (libc::SIGFPE, "SIGFPE"),
    (libc::SIGTRAP, "SIGTRAP"),
    (libc::SIGABRT, "SIGABRT"),
];

/// A crash inside `malloc` leaves a lock behind on which its report would wait for ever.
const REPORT_SECONDS: u32 = 30;

type Handler = unsafe extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);
type JvmHandler = unsafe extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void, c_int) -> c_int;

static EARLIER: OnceLock<[libc::sigaction; FATAL_SIGNALS.len()]> = OnceLock::new();
/// HotSpot faults on purpose, for null checks and safepoints. This says whether it just has.
static JVM_HANDLER: OnceLock<JvmHandler> = OnceLock::new();
static LAST_WORDS: Mutex<String> = Mutex::new(String::new());
/// Pages that fault, each in the place of a variable that we lack.
static TRAPS: Mutex<Vec<(usize, String)>> = Mutex::new(Vec::new());

/// Puts our handlers in front of the JVM's.
pub unsafe fn watch() {
    let name = c"JVM_handle_linux_signal";
    let jvm = libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr());
    if !jvm.is_null() {
        JVM_HANDLER.get_or_init(|| transmute::<*mut c_void, JvmHandler>(jvm));
    }
    EARLIER.get_or_init(|| {
        FATAL_SIGNALS.map(|(signal, _)| {
            let mut earlier = zeroed();
            libc::sigaction(signal, ptr::null(), &mut earlier);
            earlier
        })
    });
    for (signal, _) in FATAL_SIGNALS {
        let mut action: libc::sigaction = zeroed();
        action.sa_sigaction = on_signal as Handler as usize;
        // The report runs Java, which needs its own faults.
        action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART | libc::SA_NODEFER;
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

unsafe extern "C" fn on_signal(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    let index = FATAL_SIGNALS.iter().position(|it| it.0 == signal).expect("we asked for it");
    let whereabouts = process::whereabouts();
    if let Some((_, false)) = whereabouts {
        let registers = (*context.cast::<libc::ucontext_t>()).uc_mcontext.gregs;
        let [code, data] = [registers[libc::REG_RIP as usize] as usize, (*info).si_addr() as usize];
        libc::alarm(REPORT_SECONDS);
        let trap = locked(&TRAPS).iter().find(|it| it.0 == data / PAGE * PAGE).cloned();
        match trap {
            Some((_, name)) => fail(&format!("read {name}, which the simulator lacks")),
            None => fail(&format!("crashed with {}{}", FATAL_SIGNALS[index].1, place(code))),
        }
    }
    if let (Some((entry, true)), Some(jvm)) = (whereabouts, JVM_HANDLER.get()) {
        if jvm(signal, info, context, 0) != 0 {
            return;
        }
        fail_in_jvm(entry, FATAL_SIGNALS[index].1);
    }
    let earlier = &EARLIER.get().expect("it is set first")[index];
    if earlier.sa_flags & libc::SA_SIGINFO != 0 {
        transmute::<usize, Handler>(earlier.sa_sigaction)(signal, info, context);
    } else {
        libc::sigaction(signal, earlier, ptr::null_mut());
        libc::raise(signal);
    }
}

/// The thread may be anywhere in the JVM, so Java cannot make this report; see `Exit.java`.
unsafe fn fail_in_jvm(entry: usize, signal: &str) -> ! {
    let library = library_at(entry).replace(|it: char| !it.is_ascii_graphic(), "?");
    let message = format!("{library} crashed with {signal} in a JNI function");
    let reason = if process::is_alive() { "native" } else { "worn" };
    let fields = format!(r#""reason":{reason:?},"library":{library:?},"message":{message:?}"#);
    let farewell = format!("\ndroidlink-farewell {{{fields}}}\n");
    libc::write(libc::STDERR_FILENO, farewell.as_ptr().cast(), farewell.len());
    libc::_exit(1)
}

fn library_at(address: usize) -> String {
    loaded::at(address).map_or_else(|| "native code".to_owned(), |it| it.name.clone())
}

/// As Android's tombstones give it, for `ndk-stack` and `addr2line`.
fn place(code: usize) -> String {
    let Some(library) = loaded::at(code) else { return String::new() };
    let symbol = library.symbol_at(code).map(|(name, _)| format!(" ({})", name.to_string_lossy()));
    format!(" at {}+{:#x}{}", library.name, code - library.memory.start, symbol.unwrap_or_default())
}

/// Keeps what a library says before it aborts.
pub fn note_last_words(words: String) {
    *locked(&LAST_WORDS) = words;
}

/// An address for a variable that we lack, which fails by its name when it is read.
pub unsafe fn trap(name: &str) -> usize {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    let page = libc::mmap(ptr::null_mut(), PAGE, libc::PROT_NONE, flags, -1, 0) as usize;
    locked(&TRAPS).push((page, name.to_owned()));
    page
}

/// `deed` follows the name of the library that Java called, or whose thread this is.
pub unsafe fn fail(deed: &str) -> ! {
    libc::alarm(REPORT_SECONDS);
    let library = library_at(process::whereabouts().map_or(0, |it| it.0));
    let words = locked(&LAST_WORDS).trim().to_owned();
    let message = format!("{library} {deed}{}{words}", if words.is_empty() { "" } else { ": " });
    process::in_java(|| {
        jni!(ExceptionClear);
        let (library, message) = (java::string(&library), java::string(&message));
        upcall!(c"crash", c"(Ljava/lang/String;Ljava/lang/String;)V", library.0, message.0);
        libc::_exit(1)
    })
}

pub fn release() {
    locked(&LAST_WORDS).clear();
}
