//! Short forms that the whole crate uses.

/// Defines C functions, and `find`, which gives the address of each by its name.
macro_rules! c_functions {
    ($($(#[$attribute:meta])* fn $name:ident($($parameters:tt)*) $(-> $result:ty)? $body:block)*) => {
        $(
            $(#[$attribute])*
            #[allow(non_snake_case)]
            pub unsafe extern "C" fn $name($($parameters)*) $(-> $result)? $body
        )*

        pub fn find(name: &str) -> Option<usize> {
            match name {
                $(stringify!($name) => Some($name as *const () as usize),)*
                _ => None,
            }
        }
    };
}

/// Calls the JVM's own JNI function on this thread.
macro_rules! jni {
    ($function:ident $(, $argument:expr)*) => {{
        let env = $crate::java::env();
        ((**env).$function.expect("the JVM has every JNI function"))(env $(, $argument)*)
    }};
}

/// Calls a static method of `Upcalls.java`; see [`crate::java::call`].
macro_rules! upcall {
    ($name:literal, $signature:literal $(, $argument:expr)*) => {{
        static METHOD: $crate::java::Method = $crate::java::Method::new($name, $signature);
        $crate::java::call(&METHOD, &[$($argument as i64),*])
    }};
}
