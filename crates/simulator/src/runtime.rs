//! The files that every simulator JVM runs on.

use std::env::consts::{ARCH, OS};
use std::fmt::Debug;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Stdio;

use droidlink_toolchain::{Component, Entry, Toolchain, tethered};
use sha2::{Digest, Sha256};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::error::{Context, Error, Result};
use crate::natives;
use crate::programs::joined;

/// The Robolectric artifact that holds Android's fonts.
const FONTS_ARTIFACT: &str = "nativeruntime-dist-compat";

const IMAGER: &str = "org.droidlink.simulator.boot.Imager";
const IMAGE: &str = "framework.jar";
const RESOURCES: &str = "framework-res.apk";

pub(crate) struct Runtime {
    pub java: PathBuf,
    pub java_home: PathBuf,
    /// The simulator's own jar comes first.
    pub classpath: Vec<PathBuf>,
    pub framework: PathBuf,
    /// Android's native library, with its resources, fonts, hyphenation patterns and ICU data.
    pub native: PathBuf,
    /// The framework's common classes, ready to load.
    pub image: PathBuf,
    /// What stands in for Android's libraries under the app's own.
    pub bionic: PathBuf,
    _in_use: [Entry; 3],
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

        let native =
            toolchain.shelf("native").entry(&key((&framework, fonts, library)), |draft| {
                progress("Unpacking Android's fonts, resources and native code");
                let parts = [(library, ""), ("icu/", "icu"), ("hyphen-data/", "hyphen-data")];
                unpack(&framework, &parts, draft).cannot("unpack", &framework)?;
                store_resources(&framework, &draft.join(RESOURCES)).cannot("unpack", &framework)?;
                unpack(fonts, &[("fonts/", "fonts")], draft).cannot("unpack", fonts)
            })?;
        let image = toolchain.shelf("images").entry(&key((&framework, &classpath)), |draft| {
            progress("Linking Android's framework");
            link_framework(toolchain.java(), &classpath, &framework, &draft.join(IMAGE))
                .cannot("link", &framework)
        })?;
        let contents =
            Sha256::digest([natives::BIONIC, natives::SYSTEM_LIBRARIES.as_bytes()].concat());
        let bionic = toolchain
            .shelf("bionic")
            .entry(&key(contents), |draft| natives::write_system(draft).cannot("write", draft))?;
        Ok(Self {
            java: toolchain.java().to_owned(),
            java_home: toolchain.java_home().to_owned(),
            classpath,
            framework,
            native: native.path().to_owned(),
            image: image.path().join(IMAGE),
            bionic: bionic.path().to_owned(),
            _in_use: [native, image, bionic],
        })
    }
}

/// Names what is made from `sources`, whose paths name their files' versions.
fn key(sources: impl Debug) -> String {
    hex::encode(&Sha256::digest(format!("{sources:?}"))[..8])
}

fn link_framework(
    java: &Path,
    classpath: &[PathBuf],
    framework: &Path,
    image: &Path,
) -> io::Result<()> {
    let mut command = tethered(java);
    command.args(["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"]);
    command
        .arg(joined("-Ddroidlink.framework=", framework))
        .arg(joined("-Ddroidlink.image=", image));
    command.arg("-cp").arg(std::env::join_paths(classpath).map_err(io::Error::other)?).arg(IMAGER);
    let output = command.stdin(Stdio::null()).output()?;
    let log = String::from_utf8_lossy(&output.stderr);
    if output.status.success() { Ok(()) } else { Err(io::Error::other(log.trim_end().to_owned())) }
}

/// Android maps uncompressed resources into memory, but would inflate the jar's at every use.
fn store_resources(jar: &Path, apk: &Path) -> io::Result<()> {
    let mut archive = ZipArchive::new(BufReader::new(File::open(jar)?))?;
    let mut out = ZipWriter::new(BufWriter::new(File::create(apk)?));
    let stored = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .with_alignment(4);
    let is_resource = |name: &&str| {
        let top = name.split('/').next().unwrap_or_default();
        !name.ends_with('/')
            && ["res", "assets", "resources.arsc", "AndroidManifest.xml"].contains(&top)
    };
    let names: Vec<String> = archive.file_names().filter(is_resource).map(str::to_owned).collect();
    for name in names {
        out.start_file(&name, stored)?;
        io::copy(&mut archive.by_name(&name)?, &mut out)?;
    }
    out.finish()?.flush()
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
