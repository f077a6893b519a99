//! Calls into `Upcalls.java`, and the references that the app holds to Java's objects.

use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::ptr::{self, null_mut};
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use jni_sys::{_jobject, JNIEnv, jclass, jobject, jvalue};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::host_lock::locked;
use crate::process;

static UPCALLS: AtomicPtr<_jobject> = AtomicPtr::new(null_mut());
static HELD: Mutex<FxHashMap<usize, Strength>> = Mutex::new(FxHashMap::with_hasher(FxBuildHasher));

thread_local! {
    static ENV: Cell<*mut JNIEnv> = const { Cell::new(null_mut()) };
}

#[derive(Clone, Copy)]
pub enum Strength {
    Strong,
    Weak,
}

/// A static method that takes `long`s and objects, and returns one of them or nothing.
pub struct Method {
    name: &'static CStr,
    signature: &'static CStr,
    id: AtomicUsize,
}

/// A local reference, which is deleted with this. A native thread may never return to Java.
pub struct Local(pub jobject);

impl Method {
    pub const fn new(name: &'static CStr, signature: &'static CStr) -> Self {
        Self { name, signature, id: AtomicUsize::new(0) }
    }
}

impl Drop for Local {
    fn drop(&mut self) {
        unsafe { jni!(DeleteLocalRef, self.0) }
    }
}

pub unsafe fn connect(upcalls: jclass) {
    UPCALLS.store(jni!(NewGlobalRef, upcalls), Relaxed);
}

/// Every way in from Java begins with this. All the app's threads are Java's, so each has come by.
pub fn arrive(env: *mut JNIEnv) {
    ENV.set(env);
}

pub fn env() -> *mut JNIEnv {
    ENV.get()
}

/// An exception that was pending before the call stays pending, in place of any new one.
pub unsafe fn call(method: &Method, arguments: &[i64]) -> i64 {
    process::in_java(|| {
        let pending = (jni!(ExceptionCheck) != 0).then(|| Local(jni!(ExceptionOccurred)));
        if pending.is_some() {
            jni!(ExceptionClear);
        }
        let class = UPCALLS.load(Relaxed);
        if method.id.load(Relaxed) == 0 {
            let (name, signature) = (method.name.as_ptr(), method.signature.as_ptr());
            let id = jni!(GetStaticMethodID, class, name, signature);
            assert!(!id.is_null(), "Upcalls.java lacks {:?}", method.name);
            method.id.store(id as usize, Relaxed);
        }
        let (id, arguments) = (method.id.load(Relaxed) as _, arguments.as_ptr().cast::<jvalue>());
        let result = match method.signature.to_bytes() {
            [.., b')', b'J'] => jni!(CallStaticLongMethodA, class, id, arguments),
            [.., b')', b'V'] => {
                jni!(CallStaticVoidMethodA, class, id, arguments);
                0
            }
            _ => jni!(CallStaticObjectMethodA, class, id, arguments) as i64,
        };
        if let Some(pending) = pending {
            jni!(ExceptionClear);
            jni!(Throw, pending.0);
        }
        result
    })
}

pub unsafe fn string(text: &str) -> Local {
    let units: Vec<u16> = text.encode_utf16().collect();
    Local(process::in_java(|| jni!(NewString, units.as_ptr(), units.len() as i32)))
}

/// Null stays null.
pub unsafe fn c_string(text: *const c_char) -> Local {
    if text.is_null() { Local(null_mut()) } else { string(&CStr::from_ptr(text).to_string_lossy()) }
}

/// The content of a `byte[]` that an upcall returned, or `None` for null.
pub unsafe fn bytes(array: i64) -> Option<Vec<u8>> {
    let array = Local(ptr::NonNull::new(array as jobject)?.as_ptr());
    process::in_java(|| {
        let length = jni!(GetArrayLength, array.0);
        let mut bytes = vec![0_u8; length as usize];
        jni!(GetByteArrayRegion, array.0, 0, length, bytes.as_mut_ptr().cast());
        Some(bytes)
    })
}

/// A global reference that ends with the process at the latest.
pub unsafe fn hold(object: jobject, strength: Strength) -> jobject {
    process::in_java(|| {
        let held = match strength {
            Strength::Strong => jni!(NewGlobalRef, object),
            Strength::Weak => jni!(NewWeakGlobalRef, object),
        };
        if !held.is_null() {
            locked(&HELD).insert(held as usize, strength);
        }
        held
    })
}

pub unsafe fn let_go(held: jobject) {
    let strength = locked(&HELD).remove(&(held as usize));
    match strength {
        Some(Strength::Strong) => jni!(DeleteGlobalRef, held),
        Some(Strength::Weak) => jni!(DeleteWeakGlobalRef, held),
        None => {}
    }
}

pub unsafe fn release() {
    let held: Vec<usize> = locked(&HELD).keys().copied().collect();
    held.into_iter().for_each(|it| let_go(it as jobject));
}
