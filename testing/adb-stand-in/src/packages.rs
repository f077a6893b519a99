//! What is installed on a phone.

use std::collections::BTreeMap;

use droidlink_apk::App;
use tempfile::TempDir;

#[derive(Default)]
pub(crate) struct Packages {
    pub installed: BTreeMap<String, Package>,
    pub for_work: Vec<App>,
    /// Each with whether it grants all permissions.
    pub sessions: BTreeMap<String, (TempDir, bool)>,
    /// Numbers sessions and code paths.
    pub count: u32,
}

pub(crate) struct Package {
    pub app: App,
    pub path: String,
    pub is_reviewed: bool,
    pub has_answer_on_notifications: bool,
    pub _files: Option<TempDir>,
}
