//! The app's `JNIEnv` and `JavaVM`.

use std::ffi::c_void;
use std::mem::offset_of;
use std::sync::LazyLock;

use jni_sys::{JNI_EDETACHED, JNI_ERR, JNI_OK, JNINativeInterface_ as Functions, jint};

use super::art;
use crate::call::{self, VARIADIC_WORDS};
use crate::thread::Thread;
use crate::{java, process};

macro_rules! slot {
    ($function:ident) => {
        offset_of!(Functions, $function) / size_of::<usize>()
    };
}

macro_rules! replace {
    ($table:ident: $($function:ident)*) => {
        $($table[slot!($function)] = art::$function as *const () as usize;)*
    };
}

/// Our functions find the real `JNIEnv` by their thread, so one serves all threads.
static ENV: LazyLock<usize> = LazyLock::new(|| {
    let mut table: Vec<usize> = (0..=slot!(GetObjectRefType)).map(pass_on).collect();
    replace!(table: FindClass GetMethodID GetStaticMethodID GetFieldID GetStaticFieldID AllocObject);
    replace!(table: NewGlobalRef DeleteGlobalRef NewWeakGlobalRef DeleteWeakGlobalRef);
    replace!(table: RegisterNatives UnregisterNatives NewStringUTF GetVersion FatalError);
    replace!(table: GetPrimitiveArrayCritical ReleasePrimitiveArrayCritical);
    replace!(table: GetStringCritical ReleaseStringCritical);
    table[slot!(GetJavaVM)] = get_vm as *const () as usize;
    table.leak().as_ptr() as usize
});

static VM: LazyLock<usize> = LazyLock::new(|| {
    let functions = [destroy as *const (), attach as _, detach as _, get_env as _, attach as _];
    let table: Vec<usize> = [0; 3].into_iter().chain(functions.map(|it| it as usize)).collect();
    table.leak().as_ptr() as usize
});

pub fn env() -> usize {
    &raw const *ENV as usize
}

pub fn vm() -> usize {
    &raw const *VM as usize
}

fn pass_on(slot: usize) -> usize {
    // Each `Call…Method` and `NewObject` is followed by its `V` and `A` forms.
    let triples = [
        slot!(NewObject)..=slot!(NewObjectA),
        slot!(CallObjectMethod)..=slot!(CallNonvirtualVoidMethodA),
        slot!(CallStaticObjectMethod)..=slot!(CallStaticVoidMethodA),
    ];
    let is_variadic = triples.iter().any(|it| it.clone().step_by(3).any(|it| it == slot));
    let words = if is_variadic { VARIADIC_WORDS } else { 0 };
    call::thunk(move |call| unsafe {
        let real = java::env();
        call.integers[0] = real as usize;
        process::in_java(|| call.pass_to(*(*real).cast::<usize>().add(slot), words))
    })
}

unsafe extern "C" fn get_vm(_env: usize, out: *mut usize) -> jint {
    *out = vm();
    JNI_OK
}

extern "C" fn destroy() -> jint {
    JNI_ERR
}

/// The app's native threads are Java's from their start, so attaching changes only the answers.
unsafe extern "C" fn attach(_vm: usize, out: *mut usize, _arguments: *mut c_void) -> jint {
    Thread::current().is_detached.set(false);
    *out = env();
    JNI_OK
}

unsafe extern "C" fn detach(_vm: usize) -> jint {
    let thread = Thread::current();
    if !thread.is_native.get() {
        return JNI_ERR;
    }
    thread.is_detached.set(true);
    JNI_OK
}

unsafe extern "C" fn get_env(_vm: usize, out: *mut usize, _version: jint) -> jint {
    let is_detached = Thread::current().is_detached.get();
    *out = if is_detached { 0 } else { env() };
    if is_detached { JNI_EDETACHED } else { JNI_OK }
}
