//! Opens an app in any of the forms that users have.

mod bundle;
mod gradle;

use std::path::Path;

use droidlink_apk::App;
use droidlink_toolchain::Toolchain;

use crate::Result;

/// Opens an APK, split APKs (a folder, `.apks` or `.xapk`), an app bundle, or the release build of a
/// Gradle project. The form is recognised by content.
pub fn import(toolchain: &Toolchain, path: &Path, progress: &dyn Fn(&str)) -> Result<App> {
    if gradle::is_project(path) {
        return gradle::build(toolchain, path, progress);
    }
    match App::open(path) {
        Err(droidlink_apk::Error::Bundle { .. }) if path.is_file() => {
            bundle::convert(toolchain, path, progress)
        }
        opened => Ok(opened?),
    }
}
