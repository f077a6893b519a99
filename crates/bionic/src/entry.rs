//! The native methods of `Bionic.java`.

use std::ffi::{CStr, CString};

use jni_sys::{JNI_ERR, JNIEnv, jboolean, jclass, jint, jlong, jobject};

use crate::{android, c, crash, futex, heap, java, jni, linker, loaded, process, thread};

macro_rules! natives {
    ($($name:ident($($parameter:ident: $kind:ty),*) $(-> $result:ty)? $body:block)*) => {$(
        #[unsafe(export_name = concat!("Java_org_droidlink_simulator_natives_Bionic_", stringify!($name)))]
        unsafe extern "C" fn $name(env: *mut JNIEnv, _: jclass, $($parameter: $kind),*) $(-> $result)? {
            java::arrive(env);
            $body
        }
    )*};
}

natives! {
    connect(upcalls: jclass) {
        java::connect(upcalls);
        crash::watch();
    }

    begin() {
        process::begin();
    }

    end() {
        process::end();
    }

    release() -> jboolean {
        if !process::is_deserted() {
            return 0;
        }
        android::release();
        c::release();
        linker::release();
        loaded::release();
        futex::release();
        thread::release();
        crash::release();
        java::release();
        heap::release();
        1
    }

    open(path: jobject) -> jlong {
        match linker::load(&text(path).to_string_lossy()) {
            Ok(library) => library.memory.start as jlong,
            Err(cause) => {
                upcall!(c"refuse", c"(Ljava/lang/String;)V", java::string(&cause).0);
                0
            }
        }
    }

    announce(library: jlong) -> jboolean {
        let function = loaded::at(library as usize).and_then(|it| linker::search(it, c"JNI_OnLoad"));
        function.is_none_or(|it| process::run(it, &[jni::env::vm(), 0]) as jint != JNI_ERR).into()
    }

    find(library: jlong, name: jobject) -> jlong {
        let found = loaded::at(library as usize).and_then(|it| linker::search(it, &text(name)));
        found.unwrap_or(0) as jlong
    }

    bind(number: jint, class: jclass, name: jobject, signature: jobject, function: jlong) {
        jni::methods::bind(number, class, &text(name), &text(signature), function as usize);
    }

    duplicate(descriptor: jint, number: jint) -> jboolean {
        (c::files::dup2(descriptor, number) >= 0).into()
    }

    run(thread: jlong, function: jlong, argument: jlong) {
        c::threads::run(&*(thread as *const thread::Thread), function as usize, argument as usize);
    }

    serve(looper: jlong) {
        android::looper::serve(looper as usize);
    }
}

unsafe fn text(string: jobject) -> CString {
    let bytes = jni!(GetStringUTFChars, string, std::ptr::null_mut());
    let text = CStr::from_ptr(bytes).to_owned();
    jni!(ReleaseStringUTFChars, string, bytes);
    text
}
