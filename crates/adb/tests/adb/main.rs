//! The adb back end, against the stand-in server and the real `adb` program.

mod agent_apk;
mod choosing;
mod installing;
mod running;
mod suite;
mod support;
mod wire;
