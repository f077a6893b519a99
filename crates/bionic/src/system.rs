//! What Android's own libraries define, by name.

use std::ffi::{CString, c_void};
use std::sync::{LazyLock, Mutex};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::host_lock::locked;
use crate::{android, c, call, crash};

/// The libraries that an app may need without bringing them: those of the NDK.
const LIBRARIES: &str = include_str!("system-libraries.txt");

/// For each function of ours or of glibc's that is known by more than its own name, the real one.
static TWINS: LazyLock<FxHashMap<String, Twin>> = LazyLock::new(|| {
    let mut twins = FxHashMap::default();
    let lines = include_str!("host-functions.txt").lines().filter(|it| !it.starts_with('#'));
    for word in lines.flat_map(str::split_whitespace) {
        let mut add = |name: &str, twin| twins.insert(name.to_owned(), twin);
        if let Some((name, other)) = word.split_once("==") {
            add(name, Twin::Same(other));
        } else if let Some((name, host)) = word.split_once('=') {
            add(name, Twin::Host(host.to_owned()));
        } else if let Some(name) = word.strip_suffix('*') {
            for (ours, theirs) in [("", ""), ("f", "f"), ("l", "f128")] {
                add(&format!("{name}{ours}"), Twin::Host(format!("{name}{theirs}")));
            }
        } else {
            add(word, Twin::Host(word.to_owned()));
        }
    }
    twins
});

/// Thunks are never freed, so each is made once.
static FOUND: Mutex<FxHashMap<String, usize>> = Mutex::new(FxHashMap::with_hasher(FxBuildHasher));
static LACKED: Mutex<FxHashMap<String, usize>> = Mutex::new(FxHashMap::with_hasher(FxBuildHasher));

enum Twin {
    Host(String),
    Same(&'static str),
}

pub fn is_library(name: &str) -> bool {
    LIBRARIES.lines().any(|it| it == name)
}

pub unsafe fn find(name: &str) -> Option<usize> {
    if let Some(address) = locked(&FOUND).get(name) {
        return Some(*address);
    }
    let address =
        c::find(name).or_else(|| android::find(name)).or_else(|| match TWINS.get(name)? {
            Twin::Host(host) => host_function(host).map(|it| c::stdio::adapt(name, it)),
            Twin::Same(other) => find(other),
        })?;
    Some(*locked(&FOUND).entry(name.to_owned()).or_insert(address))
}

/// Stands where nothing defines `name`, and fails by that name once it is used.
pub unsafe fn lacking(name: &str, is_variable: bool) -> usize {
    *locked(&LACKED).entry(name.to_owned()).or_insert_with(|| {
        let deed = format!("called {name}, which the simulator lacks");
        if is_variable { crash::trap(name) } else { call::thunk(move |_| crash::fail(&deed)) }
    })
}

unsafe fn host_function(name: &str) -> Option<usize> {
    static HOSTS: LazyLock<[usize; 3]> = LazyLock::new(|| {
        [c"libc.so.6", c"libm.so.6", c"libz.so.1"]
            .map(|it| unsafe { libc::dlopen(it.as_ptr(), libc::RTLD_NOW) } as usize)
    });
    let name = CString::new(name).ok()?;
    let found = HOSTS.iter().map(|host| libc::dlsym(*host as *mut c_void, name.as_ptr()) as usize);
    found.into_iter().find(|address| *address != 0)
}
