//! Builds a Gradle project with its own wrapper, and finds the app that it made.

use std::fs;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Stdio;

use droidlink_apk::App;
use droidlink_toolchain::{Toolchain, tethered};

use crate::{Error, Result};

const WRAPPER: &str = "gradlew";
const BUILD_FILES: [&str; 4] =
    ["settings.gradle", "settings.gradle.kts", "build.gradle", "build.gradle.kts"];
/// The release build is the one that ships, and links fit only the build they were recorded on.
const ARGUMENTS: [&str; 3] = ["--no-daemon", "--console=plain", "assembleRelease"];
/// How far below the project modules are looked for.
const MODULE_DEPTH: usize = 3;

pub(super) fn is_project(path: &Path) -> bool {
    BUILD_FILES.iter().any(|name| path.join(name).is_file())
}

/// `project` is the root of a build or one of its modules.
pub(super) fn build(toolchain: &Toolchain, project: &Path, progress: &dyn Fn(&str)) -> Result<App> {
    let refuse = |reason: String| Error::Gradle { path: project.to_owned(), reason };
    let folder = project.canonicalize().map_err(Error::io("read", project))?;
    let wrapper = wrapper_of(&folder).ok_or_else(|| {
        refuse(format!("it has no {WRAPPER}. Run `gradle wrapper` there, or give the built APK"))
    })?;
    progress("Building with Gradle");
    if let Some(failure) =
        run(toolchain, &wrapper, &folder, progress).map_err(Error::io("run", &wrapper))?
    {
        return Err(refuse(format!("`{WRAPPER} assembleRelease` failed: {failure}")));
    }

    let mut apks = release_apks(&folder, MODULE_DEPTH);
    prefer(&mut apks, |apk| apk.starts_with(folder.join("app")));
    prefer(&mut apks, |apk| {
        apk.file_name().is_some_and(|it| it.to_string_lossy().contains("universal"))
    });
    match apks.as_slice() {
        [apk] => Ok(App::open(apk)?),
        [] => Err(refuse("no module wrote an APK to build/outputs/apk. Give the built APK".into())),
        several => {
            let names: Vec<_> = several.iter().map(|apk| apk.display().to_string()).collect();
            Err(refuse(format!("it builds several APKs. Give one of {}", names.join(", "))))
        }
    }
}

/// The wrapper beside the build's settings file, and never one further up.
fn wrapper_of(folder: &Path) -> Option<PathBuf> {
    let has_settings = |it: &&Path| BUILD_FILES[..2].iter().any(|name| it.join(name).is_file());
    let root = folder.ancestors().find(has_settings).unwrap_or(folder);
    Some(root.join(WRAPPER)).filter(|wrapper| wrapper.is_file())
}

/// Gradle's account of what went wrong, if anything did.
fn run(
    toolchain: &Toolchain,
    wrapper: &Path,
    folder: &Path,
    progress: &dyn Fn(&str),
) -> io::Result<Option<String>> {
    let (reader, writer) = io::pipe()?;
    // Through a shell, since a project from a ZIP file or from Windows has lost its executable bit.
    let mut child = tethered("bash")
        .arg(wrapper)
        .args(ARGUMENTS)
        .current_dir(folder)
        .env("JAVA_HOME", toolchain.java_home())
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer)
        .spawn()?;

    let mut log = Vec::new();
    for line in BufReader::new(reader).split(b'\n').map_while(io::Result::ok) {
        let line = String::from_utf8_lossy(&line).trim().to_owned();
        match line.strip_prefix("> Task ") {
            Some(task) => progress(&format!("Gradle: {task}")),
            None if line.is_empty() => {}
            None => log.push(line),
        }
    }
    let status = child.wait()?;
    Ok((!status.success()).then(|| cause(&log).unwrap_or_else(|| status.to_string())))
}

fn cause(log: &[String]) -> Option<String> {
    let Some(heading) = log.iter().position(|line| line == "* What went wrong:") else {
        return log.last().cloned();
    };
    let lines = log[heading + 1..].iter().take_while(|line| !line.starts_with("* "));
    Some(lines.take(4).map(String::as_str).collect::<Vec<_>>().join(" "))
}

/// `build/outputs/apk/[FLAVOR/]release/*.apk` of this module and those below it.
fn release_apks(module: &Path, depth: usize) -> Vec<PathBuf> {
    let outputs = module.join("build/outputs/apk");
    let flavors = children(&outputs).into_iter().chain([outputs]);
    let mut apks: Vec<PathBuf> =
        flavors.flat_map(|flavor| children(&flavor.join("release"))).collect();
    apks.retain(|file| file.extension().is_some_and(|extension| extension == "apk"));
    if depth > 0 {
        let is_generated = |it: &PathBuf| it.ends_with("build") || it.ends_with("node_modules");
        let modules = children(module).into_iter().filter(|it| !is_generated(it));
        apks.extend(modules.flat_map(|module| release_apks(&module, depth - 1)));
    }
    apks
}

fn children(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut children: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    children.sort();
    children
}

/// Keeps only the preferred APKs, if there are any.
fn prefer(apks: &mut Vec<PathBuf>, preferred: impl Fn(&PathBuf) -> bool) {
    if apks.iter().any(&preferred) {
        apks.retain(preferred);
    }
}
