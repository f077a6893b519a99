//! The files that every simulator JVM runs on.

use std::env::consts::{ARCH, OS};
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use droidlink_toolchain::{Component, Toolchain};
use sha2::{Digest, Sha256};
use zip::ZipArchive;

use crate::error::{Context, Error, Result};

/// The Robolectric artifact that holds Android's fonts.
const FONTS_ARTIFACT: &str = "nativeruntime-dist-compat";

pub(crate) struct Runtime {
    pub java: PathBuf,
    pub java_home: PathBuf,
    /// The simulator's own jar comes first.
    pub classpath: Vec<PathBuf>,
    pub framework: PathBuf,
    /// Android's native library, with its fonts, hyphenation patterns and ICU data.
    pub native: PathBuf,
}

impl Runtime {
    /// Fetches and unpacks whatever the cache lacks.
    pub fn resolve(toolchain: &Toolchain, progress: &dyn Fn(&str)) -> Result<Self> {
        let library = library_folder()?;
        let classpath = toolchain.classpath(Component::Simulator, progress)?;
        let framework = toolchain.android_framework(progress)?;
        let fonts = classpath
            .iter()
            .find(|jar| jar.to_string_lossy().contains(FONTS_ARTIFACT))
            .expect("Robolectric's pinned dependencies include its fonts");

        // Both paths name their files' versions.
        let sources = format!("{} {} {library}", framework.display(), fonts.display());
        let name = hex::encode(&Sha256::digest(sources)[..8]);
        let parent = toolchain.cache_dir().join("native");
        let native = parent.join(name);
        if !native.is_dir() {
            progress("Unpacking Android's fonts and native code");
            fs::create_dir_all(&parent).cannot("create", &parent)?;
            let draft = tempfile::tempdir_in(&parent).cannot("write to", &parent)?;
            let parts = [(library, ""), ("icu/", "icu"), ("hyphen-data/", "hyphen-data")];
            unpack(&framework, &parts, draft.path()).cannot("unpack", &framework)?;
            unpack(fonts, &[("fonts/", "fonts")], draft.path()).cannot("unpack", fonts)?;
            // Another process may have been quicker.
            fs::rename(draft.path(), &native)
                .or_else(|error| if native.is_dir() { Ok(()) } else { Err(error) })
                .cannot("create", &native)?;
        }
        Ok(Self {
            java: toolchain.java().to_owned(),
            java_home: toolchain.java_home().to_owned(),
            classpath,
            framework,
            native,
        })
    }
}

/// Where the framework jar keeps this machine's native library.
fn library_folder() -> Result<&'static str> {
    match (OS, ARCH) {
        ("linux", "x86_64") => Ok("native/linux/x86_64/"),
        ("linux", "aarch64") => Ok("native/linux/aarch64/"),
        ("macos", "x86_64") => Ok("native/mac/x86_64/"),
        ("macos", "aarch64") => Ok("native/mac/aarch64/"),
        _ => Err(Error::Platform(format!("{OS} on {ARCH}"))),
    }
}

/// Copies the files of each of the jar's folders to the named subfolder of `out`.
fn unpack(jar: &Path, folders: &[(&str, &str)], out: &Path) -> io::Result<()> {
    let mut archive = ZipArchive::new(BufReader::new(File::open(jar)?))?;
    for (prefix, subfolder) in folders {
        let folder = out.join(subfolder);
        fs::create_dir_all(&folder)?;
        let names: Vec<String> = archive
            .file_names()
            .filter_map(|name| name.strip_prefix(prefix))
            .filter(|name| !name.is_empty() && !name.contains('/'))
            .map(str::to_owned)
            .collect();
        for name in names {
            let mut entry = archive.by_name(&format!("{prefix}{name}"))?;
            io::copy(&mut entry, &mut File::create(folder.join(name))?)?;
        }
    }
    Ok(())
}
