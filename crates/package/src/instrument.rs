//! Makes what a real device needs: the agent as an instrumentation APK for one app, and a copy of
//! that app with the same signature, without which Android refuses to instrument it.

use std::path::{Path, PathBuf};

use droidlink_apk::xml::Element;
use droidlink_apk::{App, Archive};
use droidlink_toolchain::{Toolchain, instrumentation_dex};

use crate::link::is_signature;
use crate::own_apk::{self, MIN_SDK, text};
use crate::signing::Signable;
use crate::zip_writer::ZipWriter;
use crate::{Error, Result, Signing};

/// The package of the agent's APK.
pub const AGENT_PACKAGE: &str = "org.droidlink.agent";
/// The instrumentation that it declares.
pub const AGENT_CLASS: &str = "org.droidlink.instrumentation.AgentInstrumentation";

/// The files to install.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instrumented {
    /// The app's APKs, the base first. Only their signatures differ from the originals'.
    pub app: Vec<PathBuf>,
    pub agent: PathBuf,
}

/// Writes the APKs into the folder `out`, signed with the development key in `key_dir`.
pub fn instrument(
    toolchain: &Toolchain,
    app: &App,
    key_dir: &Path,
    out: &Path,
) -> Result<Instrumented> {
    let mut files = Instrumented { app: Vec::new(), agent: out.join("agent.apk") };
    for (index, original) in app.archives().enumerate() {
        let file = out.join(format!("app{index}.apk"));
        copy_unsigned(original, &file)?;
        files.app.push(file);
    }
    write_agent(&app.manifest().package, &files.agent)?;
    // They go to no older device, whatever the app supports, so they need no JAR signature.
    let all = files.app.iter().chain([&files.agent]);
    let signables: Vec<_> = all.map(|file| Signable::apk(file.clone(), MIN_SDK)).collect();
    Signing::Development { key_dir: key_dir.to_owned() }.sign(toolchain, &signables)?;
    Ok(files)
}

fn copy_unsigned(original: &Archive, file: &Path) -> Result<()> {
    let failed = || Error::io("write", file);
    let mut zip = ZipWriter::create(file).map_err(failed())?;
    for entry in original.entries().iter().filter(|entry| !is_signature(&entry.name)) {
        zip.copy(entry, original.raw(entry)?).map_err(failed())?;
    }
    zip.finish().map_err(failed())
}

fn write_agent(target: &str, file: &Path) -> Result<()> {
    let declarations = [
        Element::new("instrumentation")
            .with("name", text(AGENT_CLASS))
            .with("targetPackage", text(target)),
        Element::new("application").with("label", text("DroidLink agent")),
    ];
    own_apk::write(file, AGENT_PACKAGE, declarations, instrumentation_dex())
}
