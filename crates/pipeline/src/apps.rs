//! Reads apps.

use std::path::Path;

use anyhow::Result;
use droidlink_apk::App;
use droidlink_package::PROXY_ACTIVITY;
use droidlink_toolchain::Toolchain;

use crate::observer::Observer;

/// Reads an app in any form that DroidLink takes.
pub fn import(toolchain: &Toolchain, path: &Path, observer: &dyn Observer) -> Result<App> {
    Ok(droidlink_package::import(toolchain, path, &|stage| observer.status(stage))?)
}

/// The app's own activity classes, without aliases.
pub fn declared_activities(app: &App) -> Vec<String> {
    let classes =
        app.manifest().components.iter().filter(|c| c.is_activity() && c.class() == c.name);
    classes.map(|activity| activity.name.clone()).filter(|name| name != PROXY_ACTIVITY).collect()
}
