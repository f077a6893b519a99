//! One simulator JVM: its command line, its output and its end.

use std::fs;
use std::io;
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::atomic::Ordering;
use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use std::time::Instant;

use crate::confinement::{Confinement, Jail, kill};
use crate::programs::{joined, last_output};
use crate::workshop::{BROWSER, Workshop};

const MAIN_CLASS: &str = "org.droidlink.simulator.boot.Launcher";

const OPTIONS: &[&str] = &[
    // Translated classes keep what R8 does to constructors, which the verifier would refuse.
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
    // Most of an app's code runs once a start, so quick compilation pays more than good code does.
    "-XX:TieredStopAtLevel=1",
    "-XX:ReservedCodeCacheSize=192m",
    "-XX:+UseSerialGC",
    "-Xms256m",
    "-Xmn96m",
    "-Xmx1g",
    "-XX:MetaspaceSize=192m",
    "-XX:MaxMetaspaceSize=768m",
    // An app that caught the error would go on in a state that no phone knows.
    "-XX:+ExitOnOutOfMemoryError",
    // Each class has handles of its own, which must not each be compiled into another class.
    "-Djava.lang.invoke.MethodHandle.CUSTOMIZE_THRESHOLD=-1",
    // Soft references would keep ended processes' classes loaded.
    "-XX:SoftRefLRUPolicyMSPerMB=0",
    // Returns freed native memory to the system. The first updates of JDK 17 lack the option.
    "-XX:+IgnoreUnrecognizedVMOptions",
    "-XX:TrimNativeHeapInterval=1000",
    // The framework has more names than the table's first size suits.
    "-XX:+UnlockExperimentalVMOptions",
    "-XX:SymbolTableSize=262144",
    "-XX:-UsePerfData",
    "-XX:+DisableAttachMechanism",
    "-XX:+ErrorFileToStderr",
    "-XX:-PrintWarnings",
    "--enable-native-access=ALL-UNNAMED",
    "-Dfile.encoding=UTF-8",
    "-Duser.timezone=UTC",
    "-Djava.awt.headless=true",
    "-Djava.net.preferIPv4Stack=true",
    "-Dhttp.keepAlive=false",
    // Android lets an app set any header, and a web page's requests need `Origin`.
    "-Dsun.net.http.allowRestrictedHeaders=true",
    // That store has the authority with which the proxy opens TLS.
    "-Djavax.net.ssl.trustStore=NONE",
    "-Djavax.net.ssl.trustStoreType=AndroidCAStore",
];

/// Code that runs once a start is worth compiling, if the next start can use it.
const EAGER_COMPILATION: &[&str] = &[
    "-XX:Tier0InvokeNotifyFreqLog=3",
    "-XX:Tier3InvocationThreshold=40",
    "-XX:Tier3MinInvocationThreshold=20",
    "-XX:Tier3CompileThreshold=600",
    "-XX:Tier3BackEdgeThreshold=10000",
];

/// The writable folders in a machine's folder. A confined JVM has them at the root.
pub(crate) const WRITABLE: [&str; 3] = ["data", "storage", "tmp"];

/// The file in a machine's folder that names the build to run.
pub(crate) const CURRENT_BUILD: &str = "build";

/// The socket in a machine's folder that leads to the network.
pub(crate) const PROXY: &str = "proxy";

/// A running JVM. It is killed when this is dropped.
pub(crate) struct Jvm {
    child: Child,
    output: Option<JoinHandle<String>>,
    /// Dropped to call off the hanging up.
    _alarm: Option<mpsc::Sender<()>>,
}

impl Jvm {
    /// Starts a JVM on a machine's folder. Also returns the socket to its agent.
    pub fn spawn(workshop: &Workshop, folder: &Path) -> io::Result<(Self, UnixStream)> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_read_timeout(Some(workshop.options.deadline))?;
        ours.set_write_timeout(Some(workshop.options.deadline))?;
        let alarm = workshop.options.ends_at.map(|end| hang_up_at(end, &ours)).transpose()?;
        let (reader, writer) = io::pipe()?;
        let mut command = command(workshop, folder)?;
        command.stdin(OwnedFd::from(theirs)).stdout(writer.try_clone()?).stderr(writer);

        // Linux kills the jail when the thread that spawned it ends, so that must be this one.
        let (sender, spawned) = mpsc::channel();
        let verbose = workshop.options.verbose;
        let output = thread::Builder::new().name("jvm output".to_owned()).spawn(move || {
            let child = command.spawn();
            drop(command);
            sender.send(child).map_or_else(|_| String::new(), |()| last_output(reader, verbose))
        })?;
        let child = spawned.recv().map_err(io::Error::other)??;
        Ok((Self { child, output: Some(output), _alarm: alarm }, ours))
    }

    /// Kills the JVM if it still runs, and returns the last of what it printed.
    pub fn end(mut self) -> String {
        kill(&mut self.child);
        self.output.take().and_then(|thread| thread.join().ok()).unwrap_or_default()
    }

    /// The memory that the JVM has taken for itself, in bytes, where the system tells.
    pub fn memory(&self) -> Option<u64> {
        private_memory(self.child.id())
    }
}

impl Drop for Jvm {
    fn drop(&mut self) {
        kill(&mut self.child);
    }
}

fn hang_up_at(end: Instant, socket: &UnixStream) -> io::Result<mpsc::Sender<()>> {
    let (socket, (alarm, called_off)) = (socket.try_clone()?, mpsc::channel());
    thread::Builder::new().name("jvm alarm".to_owned()).spawn(move || {
        let left = end.saturating_duration_since(Instant::now());
        if called_off.recv_timeout(left) == Err(mpsc::RecvTimeoutError::Timeout) {
            let _ = socket.shutdown(Shutdown::Both);
        }
    })?;
    Ok(alarm)
}

fn command(workshop: &Workshop, folder: &Path) -> io::Result<Command> {
    let runtime = &workshop.runtime;
    let mut paths: [(&str, PathBuf); 5] = [
        ("builds", workshop.builds()),
        ("authorities", workshop.authorities()),
        ("proxy", folder.join(PROXY)),
        ("browser", folder.join(BROWSER)),
        ("build", folder.join(CURRENT_BUILD)),
    ];
    let (mut command, root) = match &workshop.confinement {
        Confinement::Bubblewrap(bwrap) => {
            let mut jail = Jail::new(bwrap);
            for name in WRITABLE {
                jail.write_as(&folder.join(name), &format!("/{name}"));
            }
            jail.link("/sdcard", "/storage/emulated/0");
            jail.link("/mnt/sdcard", "/storage/emulated/0");
            jail.read_jdk(&runtime.java_home);
            for path in runtime.classpath.iter().chain([
                &runtime.framework,
                &runtime.native,
                &runtime.image,
                &runtime.bionic,
            ]) {
                jail.read(path);
            }
            for (name, path) in &mut paths {
                let inside = Path::new("/droidlink").join(name);
                jail.read_as(path, &inside);
                *path = inside;
            }
            (jail.run(&runtime.java), Path::new("/"))
        }
        Confinement::Unavailable(_) => {
            let mut command = Command::new(&runtime.java);
            command.env_clear().current_dir(folder);
            (command, folder)
        }
    };
    // Each arena keeps what it has freed, which would look like a leak.
    command.env("LC_ALL", "C.UTF-8").env("MALLOC_ARENA_MAX", "2").args(OPTIONS);
    command.env("TZ", "UTC").env("LD_LIBRARY_PATH", &runtime.bionic);
    command.arg(joined("-javaagent:", &runtime.classpath[0]));
    command.arg(joined("-Djava.io.tmpdir=", &root.join("tmp")));
    let fixed = [
        ("root", root),
        ("framework", &runtime.framework),
        ("native", &runtime.native),
        ("image", &runtime.image),
        ("bionic", &runtime.bionic),
    ]
    .into_iter();
    for (name, path) in fixed.chain(paths.iter().map(|(name, path)| (*name, path.as_path()))) {
        command.arg(joined(&format!("-Ddroidlink.{name}="), path));
    }
    command.arg(format!("-Ddroidlink.qualifiers={}", workshop.options.qualifiers));
    command.arg(format!("-Ddroidlink.verbose={}", workshop.options.verbose));
    command.arg(format!("-Ddroidlink.refused={}", workshop.refusals.to_json()));
    let reloads = workshop.reloads.load(Ordering::Relaxed);
    command.arg(format!("-Ddroidlink.reload={reloads}"));
    command.args(EAGER_COMPILATION.iter().filter(|_| !reloads));
    command.arg("-cp").arg(std::env::join_paths(&runtime.classpath).map_err(io::Error::other)?);
    command.arg(MAIN_CLASS);
    Ok(command)
}

/// Of a process and its descendants. Mapped fonts and jars are shared, so they do not count.
fn private_memory(pid: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:"))?;
    let own = line.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10;
    let children = fs::read_to_string(format!("/proc/{pid}/task/{pid}/children")).ok()?;
    let children = children.split_whitespace().filter_map(|pid| private_memory(pid.parse().ok()?));
    Some(own + children.sum::<u64>())
}
