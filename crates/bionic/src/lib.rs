//! Runs an app's x86-64 libraries inside the simulator's JVM.
//!
//! It is Android's dynamic linker, C library and NDK, as far as pages need them. Functions that
//! are the same in glibc are glibc's. The rest are here: those whose data differ, those that wait
//! or tell the time, and those that hand out something which must not outlive the app's process.
//!
//! The other side is `natives/Bionic.java` in `android/simulator`.

#![cfg(all(target_os = "linux", target_arch = "x86_64"))]

#[macro_use]
mod macros;

mod android;
mod c;
mod call;
mod crash;
mod entry;
mod futex;
mod heap;
mod host_lock;
mod java;
mod jni;
mod linker;
mod loaded;
mod lock;
mod process;
mod system;
mod thread;
