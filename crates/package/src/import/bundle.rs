//! Reads an app bundle through the universal APK that bundletool makes of it.

use std::fs;
use std::path::Path;

use droidlink_apk::{App, digest_of_file};
use droidlink_toolchain::{Component, Toolchain};
use tempfile::TempDir;

use crate::{Error, Result, java};

pub(super) fn convert(
    toolchain: &Toolchain,
    bundle: &Path,
    progress: &dyn Fn(&str),
) -> Result<App> {
    let digest = digest_of_file(bundle)?;
    let cache = toolchain.cache_dir().join("bundles");
    let apk = cache.join(format!("{digest}.apk"));
    if let Ok(converted) = App::open(&apk) {
        return Ok(converted.made_from_bundle(bundle, digest));
    }

    progress("Converting the app bundle");
    fs::create_dir_all(&cache).map_err(Error::io("create", &cache))?;
    let scratch = TempDir::new_in(&cache).map_err(Error::io("write in", &cache))?;
    // bundletool goes by the file's extension.
    let copy = scratch.path().join("app.aab");
    fs::copy(bundle, &copy).map_err(Error::io("write", &copy))?;
    let arguments = [java::argument(&copy), java::argument(scratch.path())];
    java::run_tool(toolchain, Component::Bundletool, "ConvertBundle", &arguments, progress)?
        .map_err(|reason| Error::Bundle { path: bundle.to_owned(), reason })?;
    fs::rename(scratch.path().join("universal.apk"), &apk).map_err(Error::io("write", &apk))?;
    Ok(App::open(&apk)?.made_from_bundle(bundle, digest))
}
