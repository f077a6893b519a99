//! What the fuzz targets share.

/// Keeps parallel work on libFuzzer's own thread, where an input always takes the same branches.
pub fn use_one_thread() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
}

/// The templates of the samples.
pub fn templates() -> &'static [droidlink_model::Template] {
    const SAMPLE: &str = include_str!("../../crates/record/tests/samples/templates.json");
    static TEMPLATES: std::sync::OnceLock<Vec<droidlink_model::Template>> = std::sync::OnceLock::new();
    TEMPLATES.get_or_init(|| serde_json::from_str(SAMPLE).expect("the sample is valid"))
}
