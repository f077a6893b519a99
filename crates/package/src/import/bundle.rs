//! Reads an app bundle through the universal APK that bundletool makes of it.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::{Duration, SystemTime};

use droidlink_apk::{App, digest_of_file};
use droidlink_toolchain::{Component, Toolchain};
use tempfile::TempDir;

use crate::{Error, Result, java};

/// Every linked bundle is converted too, so conversions that are no longer used must go.
const KEPT_FOR: Duration = Duration::from_secs(7 * 24 * 60 * 60);

pub(super) fn convert(
    toolchain: &Toolchain,
    bundle: &Path,
    progress: &dyn Fn(&str),
) -> Result<App> {
    let digest = digest_of_file(bundle)?;
    let cache = toolchain.cache_dir().join("bundles");
    let apk = cache.join(format!("{digest}.apk"));
    if let Ok(converted) = App::open(&apk) {
        mark_used(&apk).ok();
        return Ok(converted.made_from_bundle(bundle, digest));
    }

    progress("Converting the app bundle");
    fs::create_dir_all(&cache).map_err(Error::io("create", &cache))?;
    prune(&cache).ok();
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

fn mark_used(apk: &Path) -> io::Result<()> {
    File::options().append(true).open(apk)?.set_modified(SystemTime::now())
}

/// Also removes the folders of conversions that were killed.
fn prune(cache: &Path) -> io::Result<()> {
    for entry in fs::read_dir(cache)? {
        let path = entry?.path();
        if path.metadata()?.modified()?.elapsed().is_ok_and(|age| age > KEPT_FOR) {
            fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_conversions_that_went_unused_are_pruned() {
        let cache = tempfile::tempdir().unwrap();
        let [unused, used] = ["unused.apk", "used.apk"].map(|name| cache.path().join(name));
        for file in [&unused, &used] {
            File::create(file).unwrap().set_modified(SystemTime::now() - 2 * KEPT_FOR).unwrap();
        }
        mark_used(&used).unwrap();
        prune(cache.path()).unwrap();
        assert_eq!((unused.exists(), used.exists()), (false, true));
    }
}
