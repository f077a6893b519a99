//! What the fuzz targets share.

/// Keeps parallel work on libFuzzer's own thread, where an input always takes the same branches.
pub fn use_one_thread() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
}
