//! JNI as the app's code sees it.
//!
//! Android's own native code shares the JVM and keeps the real `JNIEnv`. The app's gets another,
//! whose functions pass on to the JVM's, but for those in which ART differs.

mod art;
pub mod env;
pub mod methods;
