//! Starts programs that cannot outlive DroidLink, however it ends.

use std::ffi::OsStr;
use std::process::Command;
use std::sync::LazyLock;

/// Asks Linux for the signal between fork and exec, which Rust could do only in unsafe code.
fn setpriv() -> Command {
    let mut command = Command::new("setpriv");
    command.args(["--pdeathsig", "KILL", "--"]);
    command
}

/// A command whose process is killed when the thread that spawned it ends, so that thread must
/// also wait for it. Without util-linux 2.33 or later, it is an ordinary command.
pub fn tethered(program: impl AsRef<OsStr>) -> Command {
    static AVAILABLE: LazyLock<bool> =
        LazyLock::new(|| setpriv().arg("true").output().is_ok_and(|it| it.status.success()));
    if !*AVAILABLE {
        return Command::new(program);
    }
    let mut command = setpriv();
    command.arg(program);
    command
}

#[cfg(test)]
mod tests {
    use std::io::Read;
    use std::os::unix::process::ExitStatusExt;
    use std::process::Stdio;

    #[test]
    fn the_program_is_killed_when_its_parent_ends() {
        let parent = std::thread::spawn(|| {
            let mut command = super::tethered("sh");
            command.args(["-c", "echo; exec sleep 30"]).stdout(Stdio::piped());
            let mut child = command.spawn().unwrap();
            child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
            child
        });
        assert_eq!(parent.join().unwrap().wait().unwrap().signal(), Some(9));
    }
}
