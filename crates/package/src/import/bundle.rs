//! Reads an app bundle through the universal APK that bundletool makes of it.

use std::fs;
use std::path::Path;

use droidlink_apk::{App, digest_of_file};
use droidlink_toolchain::{Component, Toolchain};

use crate::{Error, Result, java};

/// What `ConvertBundle` writes.
const UNIVERSAL_APK: &str = "universal.apk";

pub(super) fn convert(
    toolchain: &Toolchain,
    bundle: &Path,
    progress: &dyn Fn(&str),
) -> Result<App> {
    let digest = digest_of_file(bundle)?;
    let converted = toolchain.shelf("bundles").entry(&digest, |draft| {
        progress("Converting the app bundle");
        let scratch = tempfile::tempdir_in(draft).map_err(Error::io("write in", draft))?;
        // bundletool goes by the file's extension.
        let copy = scratch.path().join("app.aab");
        fs::copy(bundle, &copy).map_err(Error::io("write", &copy))?;
        let arguments = [java::argument(&copy), java::argument(scratch.path())];
        java::run_tool(toolchain, Component::Bundletool, "ConvertBundle", &arguments, progress)?
            .map_err(|reason| Error::Bundle { path: bundle.to_owned(), reason })?;
        fs::rename(scratch.path().join(UNIVERSAL_APK), draft.join(UNIVERSAL_APK))
            .map_err(Error::io("write in", draft))
    })?;
    Ok(App::open(converted.path().join(UNIVERSAL_APK))?.made_from_bundle(bundle, digest))
}
