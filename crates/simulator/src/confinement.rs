//! Has the operating system confine a JVM, with bubblewrap.

use std::ffi::OsStr;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::{env, fmt, fs};

use rustix::process::{Pid, Signal, kill_process_group};

/// Where a JVM finds the C library and its like.
const SYSTEM_LIBRARIES: [&str; 6] =
    ["/lib", "/lib64", "/usr/lib", "/usr/lib64", "/etc/ld.so.cache", "/nix/store"];

/// Caps writable memory at 3 GiB and each file at 1 or 2 GiB, as the shell counts its blocks.
const LIMITS: &str = r#"ulimit -d 3145728; ulimit -f 2097152; ulimit -c 0; exec "$@""#;

/// 1 where AppArmor leaves user namespaces only to programs with a profile, as on Ubuntu 24.04.
const APPARMOR_RESTRICTION: &str = "/proc/sys/kernel/apparmor_restrict_unprivileged_userns";
/// How bubblewrap fails in a namespace in which AppArmor has left it no rights.
const SIGNS_OF_APPARMOR: [&str; 2] = ["Failed RTM_NEW", "setting up uid map"];
const APPARMOR_PROFILE: &str = "/etc/apparmor.d/droidlink-bwrap";

/// Whether this machine can confine an app.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Confinement {
    /// It can, with the `bwrap` program at this path.
    Bubblewrap(PathBuf),
    /// It cannot: why, and what would help.
    Unavailable(String),
}

impl fmt::Display for Confinement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bubblewrap(path) => write!(f, "bubblewrap ({})", path.display()),
            Self::Unavailable(reason) => f.write_str(reason),
        }
    }
}

/// Finds out by confining a trivial program.
pub fn confinement_status() -> Confinement {
    if !cfg!(target_os = "linux") {
        return Confinement::Unavailable("only Linux has the namespaces that it takes".to_owned());
    }
    let path = env::var_os("PATH").unwrap_or_default();
    match env::split_paths(&path).map(|folder| folder.join("bwrap")).find(|it| it.is_file()) {
        Some(bwrap) => probe(bwrap, APPARMOR_RESTRICTION.as_ref()),
        None => Confinement::Unavailable(
            "bubblewrap is not installed (on Debian or Ubuntu: sudo apt-get install bubblewrap)"
                .to_owned(),
        ),
    }
}

fn probe(bwrap: PathBuf, restriction: &Path) -> Confinement {
    let mut jail = Jail::new(&bwrap);
    jail.read(&bwrap);
    match jail.run(&bwrap).arg("--version").stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => Confinement::Bubblewrap(bwrap),
        Ok(output) => {
            let complaint = String::from_utf8_lossy(&output.stderr);
            let said = complaint.lines().next().unwrap_or("no message");
            let is_apparmor = SIGNS_OF_APPARMOR.iter().any(|sign| said.contains(sign))
                && fs::read_to_string(restriction).is_ok_and(|value| value.trim() == "1");
            Confinement::Unavailable(match is_apparmor {
                true => format!(
                    "AppArmor keeps user namespaces from bubblewrap ({said}). Allow them with `{}`",
                    apparmor_remedy(&bwrap)
                ),
                false => format!(
                    "bubblewrap needs user namespaces, which this system or container refuses \
                     ({said})"
                ),
            })
        }
        Err(error) => Confinement::Unavailable(format!("cannot run {}: {error}", bwrap.display())),
    }
}

/// A command that installs and loads a profile for `bwrap`. AppArmor goes by the real path.
fn apparmor_remedy(bwrap: &Path) -> String {
    let path = fs::canonicalize(bwrap).unwrap_or_else(|_| bwrap.to_owned());
    let path = path.to_string_lossy().replace('\'', r"'\''");
    format!(
        "printf '%s\\n' 'abi <abi/4.0>,' 'profile droidlink-bwrap \"{path}\" flags=(unconfined) {{' \
         'userns,' '}}' | sudo tee {APPARMOR_PROFILE} && sudo apparmor_parser -r {APPARMOR_PROFILE}"
    )
}

/// A command line that runs a program with no network, no environment, no sight of other
/// processes, and only the files that are named to it.
pub(crate) struct Jail(Command);

impl Jail {
    pub fn new(bwrap: &Path) -> Self {
        let mut command = Command::new("/bin/sh");
        command.env_clear().current_dir("/").args(["-c", LIMITS, "sh"]).arg(bwrap);
        command.args(["--unshare-all", "--unshare-user", "--cap-drop", "ALL"]);
        command.args(["--die-with-parent", "--new-session", "--hostname", "localhost"]);
        command.args(["--proc", "/proc", "--remount-ro", "/proc"]);
        command.args(["--dev", "/dev", "--remount-ro", "/dev"]);
        for path in SYSTEM_LIBRARIES {
            command.args(["--ro-bind-try", path, path]);
        }
        Self(command)
    }

    /// Shows a file or folder, read-only, at its own path.
    pub fn read(&mut self, path: &Path) {
        self.read_as(path, path);
    }

    /// Shows a file or folder, read-only, at another path.
    pub fn read_as(&mut self, path: &Path, inside: impl AsRef<OsStr>) {
        self.0.arg("--ro-bind").arg(path).arg(inside);
    }

    /// Shows a folder at another path, and lets the program change it.
    pub fn write_as(&mut self, folder: &Path, inside: &str) {
        self.0.arg("--bind").arg(folder).arg(inside);
    }

    pub fn link(&mut self, link: &str, target: &str) {
        self.0.args(["--symlink", target, link]);
    }

    /// Shows a JDK, with the files that distributions keep elsewhere and link to.
    pub fn read_jdk(&mut self, home: &Path) {
        self.read(home);
        for folder in ["conf", "lib"] {
            self.read_link_targets(&home.join(folder));
        }
    }

    fn read_link_targets(&mut self, path: &Path) {
        if let Ok(target) = fs::read_link(path) {
            let shown = SYSTEM_LIBRARIES.iter().any(|folder| target.starts_with(folder));
            if target.is_absolute() && !shown && target.exists() {
                self.read(&target);
            }
        } else if let Ok(entries) = fs::read_dir(path) {
            entries.flatten().for_each(|entry| self.read_link_targets(&entry.path()));
        }
    }

    /// The command, to which the program's arguments can be added.
    pub fn run(mut self, program: &Path) -> Command {
        self.0.args(["--remount-ro", "/", "--chdir", "/", "--"]).arg(program).process_group(0);
        self.0
    }
}

/// Ends a child, confined or not. A jail that is still being made does not yet die with its
/// parent, and would wait for that for ever.
pub(crate) fn kill(child: &mut Child) {
    // These fail only if the child is gone already, or is no jail and so leads no group.
    if matches!(child.try_wait(), Ok(None)) {
        let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    }
    let _ = child.kill();
    let _ = child.wait();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jail_that_is_killed_as_it_starts_leaves_nothing_that_holds_its_output() {
        use std::io::Read;
        use std::os::{fd::OwnedFd, unix::net::UnixStream};
        use std::time::Duration;

        let bwrap = Path::new("/usr/bin/bwrap");
        for delay in 0..100 {
            let (mut ours, theirs) = UnixStream::pair().unwrap();
            let mut jail = Jail::new(bwrap);
            jail.read(bwrap);
            let mut command = jail.run(bwrap);
            let mut child = command.arg("--version").stdout(OwnedFd::from(theirs)).spawn().unwrap();
            drop(command);
            std::thread::sleep(Duration::from_micros(60 * delay));
            kill(&mut child);
            ours.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
            ours.read_to_end(&mut Vec::new()).unwrap();
        }
    }

    #[test]
    fn apparmor_is_blamed_only_where_it_restricts_and_its_remedy_writes_a_profile() {
        let folder = tempfile::tempdir().unwrap();
        let file = |name: &str| fs::canonicalize(folder.path()).unwrap().join(name);
        // A child writes it, since a file that we hold open for writing cannot be run.
        let script = |name: &str, line: &str| {
            let write = r#"printf '#!/bin/sh\n%s\n' "$1" >"$0"; chmod +x "$0""#;
            Command::new("sh").args(["-c", write]).arg(file(name)).arg(line).status().unwrap();
        };
        let reason = |complaint: &str, restriction: &str| {
            script("bwrap", &format!("echo 'bwrap: {complaint}' >&2; exit 1"));
            fs::write(file("restriction"), restriction).unwrap();
            match probe(file("bwrap"), &file("restriction")) {
                Confinement::Unavailable(reason) => reason,
                confined => panic!("a failing program passed for {confined}"),
            }
        };
        let loopback = "loopback: Failed RTM_NEWADDR: Operation not permitted";
        assert!(reason(loopback, "0\n").contains("container refuses"));
        assert!(reason("No permissions to create new namespace", "1\n").contains("container"));
        assert!(reason("setting up uid map: Permission denied", "1\n").contains("AppArmor"));

        script("sudo", r#"echo "$@"; [ "$1" != tee ] || /bin/cat"#);
        let advice = reason(loopback, "1\n");
        let mut shell = Command::new("/bin/sh");
        shell.env("PATH", folder.path()).args(["-c", advice.split('`').nth(1).unwrap()]);
        assert_eq!(
            String::from_utf8(shell.output().unwrap().stdout).unwrap(),
            format!(
                "tee {APPARMOR_PROFILE}\nabi <abi/4.0>,\n\
                 profile droidlink-bwrap {:?} flags=(unconfined) {{\nuserns,\n}}\n\
                 apparmor_parser -r {APPARMOR_PROFILE}\n",
                file("bwrap")
            )
        );
    }
}
