//! Binds the app's native methods to its functions.

use std::ffi::CStr;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use jni_sys::{JNINativeMethod, jclass};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::env;
use crate::host_lock::locked;
use crate::process;
use crate::{call, java};

/// By the method's number. The JVM keeps each thunk, and only its target changes with the process.
static BINDINGS: Mutex<FxHashMap<i32, (usize, &AtomicUsize)>> =
    Mutex::new(FxHashMap::with_hasher(FxBuildHasher));

pub unsafe fn bind(number: i32, class: jclass, name: &CStr, signature: &CStr, function: usize) {
    let (thunk, target) = *locked(&BINDINGS).entry(number).or_insert_with(|| {
        let target: &AtomicUsize = Box::leak(Box::default());
        let words = stack_words(signature.to_bytes());
        let thunk = call::thunk(move |call| {
            java::arrive(call.integers[0] as _);
            call.integers[0] = env::env();
            let returned = process::enter(target.load(SeqCst), call, words);
            if process::is_alive() {
                return returned;
            }
            jni!(ExceptionClear);
            upcall!(c"die", c"()V");
            Default::default()
        });
        (thunk, target)
    });
    target.store(function, SeqCst);
    let (name, signature) = (name.as_ptr().cast_mut(), signature.as_ptr().cast_mut());
    jni!(RegisterNatives, class, &JNINativeMethod { name, signature, fnPtr: thunk as _ }, 1);
}

/// The arguments that find no register. The `JNIEnv` and the receiver take two.
fn stack_words(signature: &[u8]) -> usize {
    let (mut integers, mut floats) = (2_usize, 0_usize);
    let mut letters = signature.iter().skip(1).take_while(|it| **it != b')');
    while let Some(first) = letters.next() {
        *(if b"FD".contains(first) { &mut floats } else { &mut integers }) += 1;
        let element = if *first == b'[' { letters.find(|it| **it != b'[') } else { Some(first) };
        if element == Some(&b'L') {
            letters.find(|it| **it == b';');
        }
    }
    integers.saturating_sub(6) + floats.saturating_sub(8)
}
