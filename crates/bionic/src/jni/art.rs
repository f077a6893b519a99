//! The JNI functions that cannot simply be the JVM's. Each ignores the `JNIEnv` that it is given.

#![allow(non_snake_case)]

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null_mut;

use jni_sys::{
    JNI_ERR, JNI_OK, JNI_VERSION_1_6, JNINativeMethod, jboolean, jchar, jclass, jfieldID, jint,
    jmethodID, jobject,
};

use crate::java::{self, Strength};
use crate::{crash, process};

type Text = *const c_char;

pub extern "C" fn GetVersion(_: usize) -> jint {
    JNI_VERSION_1_6
}

pub unsafe extern "C" fn FatalError(_: usize, message: Text) {
    crash::fail(&format!("gave up: {}", CStr::from_ptr(message).to_string_lossy()));
}

pub unsafe extern "C" fn FindClass(_: usize, name: Text) -> jclass {
    upcall!(c"findClass", c"(Ljava/lang/String;)Ljava/lang/Class;", java::c_string(name).0) as _
}

/// The simulator, not the JVM, runs the initializers of the app's classes.
unsafe fn once_initialized<T>(class: jclass, work: impl FnOnce() -> *mut T) -> *mut T {
    if class.is_null() {
        crash::fail("gave JNI a null class");
    }
    match upcall!(c"initialize", c"(Ljava/lang/Class;)J", class) {
        0 => null_mut(),
        _ => process::in_java(work),
    }
}

pub unsafe extern "C" fn AllocObject(_: usize, class: jclass) -> jobject {
    once_initialized(class, || jni!(AllocObject, class))
}

pub unsafe extern "C" fn GetMethodID(_: usize, class: jclass, name: Text, kind: Text) -> jmethodID {
    once_initialized(class, || jni!(GetMethodID, class, name, kind))
}

pub unsafe extern "C" fn GetStaticMethodID(
    _: usize,
    class: jclass,
    name: Text,
    kind: Text,
) -> jmethodID {
    once_initialized(class, || jni!(GetStaticMethodID, class, name, kind))
}

pub unsafe extern "C" fn GetStaticFieldID(
    _: usize,
    class: jclass,
    name: Text,
    kind: Text,
) -> jfieldID {
    once_initialized(class, || jni!(GetStaticFieldID, class, name, kind))
}

pub unsafe extern "C" fn GetFieldID(_: usize, class: jclass, name: Text, kind: Text) -> jfieldID {
    once_initialized(class, || {
        // Libraries read a descriptor's number from this private field, which the JDK calls `fd`.
        let is_number = CStr::from_ptr(name) == c"descriptor" && {
            let descriptor = java::Local(jni!(FindClass, c"java/io/FileDescriptor".as_ptr()));
            jni!(IsSameObject, class, descriptor.0) != 0
        };
        jni!(GetFieldID, class, if is_number { c"fd".as_ptr() } else { name }, kind)
    })
}

pub unsafe extern "C" fn NewGlobalRef(_: usize, object: jobject) -> jobject {
    java::hold(object, Strength::Strong)
}

pub unsafe extern "C" fn NewWeakGlobalRef(_: usize, object: jobject) -> jobject {
    java::hold(object, Strength::Weak)
}

pub unsafe extern "C" fn DeleteGlobalRef(_: usize, held: jobject) {
    process::in_java(|| java::let_go(held));
}

pub use DeleteGlobalRef as DeleteWeakGlobalRef;

pub unsafe extern "C" fn RegisterNatives(
    _: usize,
    class: jclass,
    methods: *const JNINativeMethod,
    count: jint,
) -> jint {
    for index in 0..count.max(0) as usize {
        let method = &*methods.add(index);
        let (name, kind) = (java::c_string(method.name), java::c_string(method.signature));
        let is_bound = upcall!(
            c"register",
            c"(Ljava/lang/Class;Ljava/lang/String;Ljava/lang/String;J)J",
            class,
            name.0,
            kind.0,
            method.fnPtr
        );
        if is_bound == 0 {
            return JNI_ERR;
        }
    }
    JNI_OK
}

pub unsafe extern "C" fn UnregisterNatives(_: usize, class: jclass) -> jint {
    upcall!(c"unregister", c"(Ljava/lang/Class;)V", class);
    JNI_OK
}

/// ART also takes the four-byte form of a character, in which C and C++ libraries keep emoji.
pub unsafe extern "C" fn NewStringUTF(_: usize, text: Text) -> jobject {
    let four_byte_form = (!text.is_null()).then(|| CStr::from_ptr(text).to_bytes());
    match four_byte_form.filter(|it| it.iter().any(|byte| *byte >= 0xf0)) {
        Some(bytes) => {
            let units = utf16(bytes);
            process::in_java(|| jni!(NewString, units.as_ptr(), units.len() as jint))
        }
        None => process::in_java(|| jni!(NewStringUTF, text)),
    }
}

/// Takes surrogates and the two-byte zero too, which `str` would refuse.
fn utf16(mut bytes: &[u8]) -> Vec<u16> {
    let mut units = Vec::new();
    while let [first, ..] = bytes {
        let ones = first.leading_ones().min(4);
        let (sequence, rest) = bytes.split_at((ones as usize).clamp(1, bytes.len()));
        let start = u32::from(first & (0x7f >> ones));
        let code = sequence[1..].iter().fold(start, |code, it| code << 6 | u32::from(it & 0x3f));
        match char::from_u32(code) {
            Some(character) => units.extend_from_slice(character.encode_utf16(&mut [0; 2])),
            None => units.push(code as u16),
        }
        bytes = rest;
    }
    units
}

pub unsafe extern "C" fn GetStringCritical(
    _: usize,
    text: jobject,
    copied: *mut jboolean,
) -> *const jchar {
    process::pin(1);
    jni!(GetStringCritical, text, copied)
}

pub unsafe extern "C" fn ReleaseStringCritical(_: usize, text: jobject, units: *const jchar) {
    process::pin(-1);
    jni!(ReleaseStringCritical, text, units);
}

pub unsafe extern "C" fn GetPrimitiveArrayCritical(
    _: usize,
    array: jobject,
    copied: *mut jboolean,
) -> *mut c_void {
    process::pin(1);
    jni!(GetPrimitiveArrayCritical, array, copied)
}

pub unsafe extern "C" fn ReleasePrimitiveArrayCritical(
    _: usize,
    array: jobject,
    elements: *mut c_void,
    mode: jint,
) {
    process::pin(-1);
    jni!(ReleasePrimitiveArrayCritical, array, elements, mode);
}
