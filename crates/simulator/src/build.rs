//! Lays one build of an app out in a folder, as the simulator's installer reads it.

use std::fs;
use std::path::Path;

use droidlink_apk::App;
use droidlink_toolchain::Toolchain;
use droidlink_translate::Report;

use crate::error::{Context, Result};
use crate::{natives, translation};

/// A folder with the app's APKs under `apk`, its translated jars under `code` and its native
/// libraries under `lib`.
pub(crate) struct Build {
    /// The folder's name.
    pub name: String,
    pub report: Report,
    pub has_native_code: bool,
    /// Why none of its native libraries can run, and what would help.
    pub obstacle: Option<[String; 2]>,
}

impl Build {
    /// Creates the folder `name` in `builds`.
    pub fn stage(
        app: &App,
        toolchain: &Toolchain,
        builds: &Path,
        name: String,
        progress: &dyn Fn(&str),
    ) -> Result<Self> {
        let [apks, code] = ["apk", "code"].map(|part| builds.join(&name).join(part));
        for folder in [&apks, &code] {
            fs::create_dir_all(folder).cannot("create", folder)?;
        }
        // Copies, because the JVM maps them and the caller may write the next build over its own.
        for (index, apk) in app.apks().iter().enumerate() {
            let name = if index == 0 { "base.apk".to_owned() } else { format!("split{index}.apk") };
            fs::copy(apk, apks.join(name)).cannot("copy the app to", &apks)?;
        }
        let has_native_code = natives::unpack(app, &builds.join(&name).join("lib"))?;

        // The controller is translated apart, so that a linked app reuses its original's jar.
        let dex_files = app.dex_files();
        let (controller, own): (Vec<&[u8]>, Vec<&[u8]>) = dex_files
            .iter()
            .map(Vec::as_slice)
            .partition(|dex| *dex == droidlink_toolchain::controller_dex());
        let mut report = Report::default();
        for (index, group) in (0..).zip(&[own, controller]) {
            if group.is_empty() {
                continue;
            }
            let part =
                translation::stage(toolchain, app.source(), group, (&code, index), progress)?;
            report.classes += part.classes;
            report.methods += part.methods;
            report.failures.extend(part.failures);
        }
        Ok(Self { name, report, has_native_code, obstacle: natives::obstacle(app) })
    }
}
