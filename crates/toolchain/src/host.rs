//! Finds the JDK and Maven on this machine. The build script uses this file too.

use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

const OLDEST_JAVA: u32 = 17;

/// A program that must be installed first. Its message ends with the command that does so.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MissingProgram {
    problem: String,
    install: String,
}

impl fmt::Display for MissingProgram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; install it with: {}", self.problem, self.install)
    }
}

impl std::error::Error for MissingProgram {}

/// The home of the first recent Java among `JAVA_HOME` and `PATH`.
pub fn jdk() -> Result<PathBuf, MissingProgram> {
    let from_path = on_path("java").filter_map(|java| home_of(&java));
    first_recent(env::var_os("JAVA_HOME").map(PathBuf::from).into_iter().chain(from_path))
}

/// Like [`jdk`], but refuses a Java that can only run programs.
#[allow(dead_code, reason = "only the build script compiles Java")]
pub fn jdk_with_compiler() -> Result<PathBuf, MissingProgram> {
    let home = jdk()?;
    if home.join("bin/javac").is_file() {
        return Ok(home);
    }
    Err(MissingProgram {
        problem: format!("a full JDK is needed, but {} has no javac", home.display()),
        install: install_command(|manager| manager.jdk),
    })
}

/// The `mvn` command on `PATH`.
pub fn maven() -> Result<PathBuf, MissingProgram> {
    on_path("mvn").next().ok_or_else(|| MissingProgram {
        problem: "Maven is needed, but there is no mvn on PATH".into(),
        install: install_command(|manager| manager.maven),
    })
}

fn first_recent(homes: impl IntoIterator<Item = PathBuf>) -> Result<PathBuf, MissingProgram> {
    let mut found = "none was found through JAVA_HOME or PATH".to_owned();
    for home in homes {
        match major_version(&home) {
            Some(version) if version >= OLDEST_JAVA => return Ok(home),
            Some(version) => found = format!("{} is Java {version}", home.display()),
            None => {}
        }
    }
    Err(MissingProgram {
        problem: format!("JDK {OLDEST_JAVA} or later is needed, but {found}"),
        install: install_command(|manager| manager.jdk),
    })
}

/// Follows links where that is enough, and asks Java itself behind a version manager's shim.
fn home_of(java: &Path) -> Option<PathBuf> {
    let linked = fs::canonicalize(java).ok()?.parent()?.parent()?.to_owned();
    if linked.join("release").is_file() {
        return Some(linked);
    }
    let settings = std::process::Command::new(java)
        .args(["-XshowSettings:properties", "-version"])
        .output()
        .ok()?;
    let settings = String::from_utf8_lossy(&settings.stderr);
    settings.lines().find_map(|line| line.trim().strip_prefix("java.home = ")).map(PathBuf::from)
}

fn major_version(home: &Path) -> Option<u32> {
    let release = fs::read_to_string(home.join("release")).ok()?;
    let version = release.lines().find_map(|line| line.strip_prefix("JAVA_VERSION=\""))?;
    let version = version.strip_prefix("1.").unwrap_or(version);
    version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

fn on_path(program: &str) -> impl Iterator<Item = PathBuf> + use<> {
    let path = env::var_os("PATH").unwrap_or_default();
    let candidates: Vec<_> = env::split_paths(&path).map(|folder| folder.join(program)).collect();
    candidates.into_iter().filter(|file| file.is_file())
}

struct PackageManager {
    program: &'static str,
    install: &'static str,
    jdk: &'static str,
    maven: &'static str,
}

const PACKAGE_MANAGERS: [PackageManager; 4] = [
    PackageManager {
        program: "apt-get",
        install: "sudo apt-get install",
        jdk: "default-jdk-headless",
        maven: "maven",
    },
    PackageManager {
        program: "dnf",
        install: "sudo dnf install",
        jdk: "java-latest-openjdk-devel",
        maven: "maven",
    },
    PackageManager {
        program: "pacman",
        install: "sudo pacman -S",
        jdk: "jdk-openjdk",
        maven: "maven",
    },
    PackageManager {
        program: "brew",
        install: "brew install",
        jdk: "--cask temurin",
        maven: "maven",
    },
];

fn install_command(package: fn(&PackageManager) -> &'static str) -> String {
    let present = PACKAGE_MANAGERS.iter().find(|manager| on_path(manager.program).next().is_some());
    let manager = present.unwrap_or(&PACKAGE_MANAGERS[0]);
    format!("{} {}", manager.install, package(manager))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn home(version: &str) -> tempfile::TempDir {
        let home = tempfile::tempdir().unwrap();
        fs::write(home.path().join("release"), format!("JAVA_VERSION=\"{version}\"\n")).unwrap();
        home
    }

    #[test]
    fn an_old_or_absent_java_is_passed_over() {
        let (old, recent) = (home("11.0.2"), home("21"));
        let homes = ["/absent".into(), old.path().to_owned(), recent.path().to_owned()];
        assert_eq!(first_recent(homes).unwrap(), recent.path());
    }

    #[test]
    fn an_old_java_is_named_with_the_install_command() {
        let old = home("1.8.0_392");
        let message = first_recent([old.path().to_owned()]).unwrap_err().to_string();
        assert!(message.contains("is Java 8; install it with: "), "{message}");
    }
}
