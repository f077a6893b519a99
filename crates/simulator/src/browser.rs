//! Starts a confined Chromium when a JVM asks for one. The other side is `web/DevTools.java`.
//!
//! The JVM's connection is joined to the browser's DevTools pipe, which is all that the browser can reach:
//! the simulator answers its requests, through the proxy where they are for a server.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::fs::symlink;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{env, fs, io};

use crate::confinement::{Confinement, Jail, kill};
use crate::programs::{joined, last_output};

/// Names the browser's program, in place of the usual ones.
const VARIABLE: &str = "DROIDLINK_BROWSER";

/// The programs themselves, not the scripts on the PATH. A headless shell is the quicker.
const USUAL: [&str; 4] = [
    "/usr/lib/chromium/chromium-headless-shell",
    "/usr/lib64/chromium-browser/headless_shell",
    "/usr/lib/chromium/chromium",
    "/usr/lib64/chromium-browser/chromium-browser",
];

const SHELL: &str = "/bin/sh";
const START_PATIENCE: Duration = Duration::from_secs(60);

/// Pages get Android's fonts, so that they look the same on every machine.
const FONTS: &str = include_str!("fonts.conf");
const OTHER_FONTS: [&str; 7] = [
    "Roboto-Regular",
    "Roboto-Bold",
    "Roboto-Italic",
    "NotoSerif-",
    "DroidSansMono",
    "NotoNaskhArabic-",
    "NotoColorEmoji",
];

/// Chromium reads commands from descriptor 3 and answers on 4.
const PLUMBING: &str = r#"exec "$@" 3<&0 4>&0 </dev/null"#;

const OPTIONS: &[&str] = &[
    "--headless",
    "--remote-debugging-pipe",
    // Its own sandbox needs namespaces, which it cannot have inside ours.
    "--no-sandbox",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--no-proxy-server",
    // The simulator applies each WebView's own settings for files.
    "--allow-file-access-from-files",
    // A WebView keeps a page and its frames in one process.
    "--disable-site-isolation-trials",
    "--disable-features=BackForwardCache,RenderDocument,PaintHolding,\
     SpareRendererForSitePerProcess,HttpsUpgrades,Translate,OptimizationHints,MediaRouter",
    "--block-new-web-contents",
    "--disable-ipc-flooding-protection",
    "--disable-renderer-backgrounding",
    "--disable-backgrounding-occluded-windows",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-extensions",
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--disable-smooth-scrolling",
    "--hide-scrollbars",
    "--mute-audio",
    "--no-first-run",
];

/// The browser that backs WebViews on this machine, or why there is none and what would help.
pub fn find_browser() -> Result<PathBuf, String> {
    match env::var_os(VARIABLE).map(PathBuf::from) {
        Some(named) => (fs::canonicalize(&named).ok().filter(|it| it.is_file()))
            .ok_or_else(|| format!("{VARIABLE} names {}, which is no program", named.display())),
        None => USUAL.iter().map(PathBuf::from).find(|it| it.is_file()).ok_or_else(|| {
            "Chromium is not installed (on Debian: sudo apt-get install chromium-headless-shell)"
                .to_owned()
        }),
    }
}

/// How one simulator's browsers are started.
pub(crate) struct Launcher {
    pub program: Result<PathBuf, String>,
    pub confinement: Confinement,
    /// The folder of Android's fonts.
    pub fonts: PathBuf,
    /// Why an app that asked for a browser got none.
    pub trouble: OnceLock<String>,
}

/// A socket at which each connection gets a browser. That ends with the next one, or with this.
pub(crate) struct Dock {
    listener: UnixStream,
    thread: Option<JoinHandle<()>>,
}

impl Dock {
    /// The browsers keep their files in `home`.
    pub fn open(launcher: Arc<Launcher>, socket: &Path, home: PathBuf) -> io::Result<Self> {
        let listener = droidlink_network::bind(socket)?;
        let handle = UnixStream::from(OwnedFd::from(listener.try_clone()?));
        let serve = move || launcher.serve(&listener, &home);
        let thread = thread::Builder::new().name("browser".to_owned()).spawn(serve)?;
        Ok(Self { listener: handle, thread: Some(thread) })
    }
}

impl Drop for Dock {
    fn drop(&mut self) {
        // That ends the wait for a connection, where the system allows it.
        if self.listener.shutdown(Shutdown::Both).is_ok() {
            self.thread.take().map(JoinHandle::join);
        }
    }
}

/// A browser that is killed when this is dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        kill(&mut self.0);
    }
}

impl Launcher {
    /// Linux kills a jail when the thread that spawned it ends, so that must be this one.
    fn serve(&self, listener: &UnixListener, home: &Path) {
        let mut running = None;
        while let Ok((jvm, _)) = listener.accept() {
            drop(running.take());
            // The JVM learns of a failure as its connection closes, so the cause is noted first.
            match self.start(&jvm, home) {
                Ok(browser) => running = Some(browser),
                Err(trouble) => drop(self.trouble.set(trouble)),
            }
        }
    }

    fn start(&self, jvm: &UnixStream, home: &Path) -> Result<Running, String> {
        let program = self.program.as_ref().map_err(String::clone)?;
        let spawn = || -> io::Result<_> {
            let mut command = self.command(program, home)?;
            let ((ours, theirs), (log, writer)) = (UnixStream::pair()?, io::pipe()?);
            command.stdin(OwnedFd::from(theirs)).stdout(writer.try_clone()?).stderr(writer);
            let browser = Running(command.spawn()?);
            Ok((browser, ours, thread::Builder::new().spawn(move || last_output(log, false))?))
        };
        let (browser, pipe, log) =
            spawn().map_err(|error| format!("cannot run {}: {error}", program.display()))?;
        match greet(&pipe).and_then(|()| join(jvm, &pipe)) {
            Ok(()) => Ok(browser),
            Err(error) => {
                drop(browser);
                let log = log.join().unwrap_or_default();
                let cause = log.lines().last().map_or_else(|| error.to_string(), str::to_owned);
                Err(format!("{} does not start: {cause}", program.display()))
            }
        }
    }

    fn command(&self, program: &Path, home: &Path) -> io::Result<Command> {
        if home.exists() {
            fs::remove_dir_all(home)?;
        }
        fs::create_dir(home)?;
        self.choose_fonts(&home.join("fonts"))?;
        fs::write(home.join("fonts.conf"), FONTS)?;
        let (mut command, home) = match &self.confinement {
            Confinement::Bubblewrap(bwrap) => {
                let mut jail = Jail::new(bwrap);
                jail.write_as(home, "/tmp");
                program.parent().inspect(|folder| jail.read(folder));
                jail.read(&self.fonts);
                jail.read(Path::new(SHELL));
                (jail.run(Path::new(SHELL)), Path::new("/tmp"))
            }
            Confinement::Unavailable(_) => {
                let mut command = Command::new(SHELL);
                command.env_clear().current_dir(home);
                (command, home)
            }
        };
        command.env("HOME", home).env("TMPDIR", home).env("TZ", "UTC");
        command.env("FONTCONFIG_FILE", home.join("fonts.conf"));
        command.args(["-c", PLUMBING, "sh"]).arg(program).args(OPTIONS);
        command.arg(joined("--user-data-dir=", &home.join("profile")));
        Ok(command)
    }

    /// Every font is read at the start, so most scripts get only their regular one.
    fn choose_fonts(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir(folder)?;
        for font in fs::read_dir(&self.fonts)? {
            let name = font?.file_name().to_string_lossy().into_owned();
            let is_sans = name.starts_with("NotoSans") && name.contains("-Regular");
            let is_second = name.contains("UI-");
            if is_sans && !is_second || OTHER_FONTS.iter().any(|it| name.starts_with(it)) {
                symlink(self.fonts.join(&name), folder.join(&name))?;
            }
        }
        Ok(())
    }
}

/// Waits until the browser answers a command.
fn greet(mut pipe: &UnixStream) -> io::Result<()> {
    pipe.set_read_timeout(Some(START_PATIENCE))?;
    pipe.write_all(b"{\"id\":0,\"method\":\"Browser.getVersion\"}\0")?;
    let mut byte = [1];
    while byte != [0] {
        pipe.read_exact(&mut byte)?;
    }
    pipe.set_read_timeout(None)
}

/// Tells the JVM that its browser is up, and passes their messages on until either has gone.
fn join(mut jvm: &UnixStream, pipe: &UnixStream) -> io::Result<()> {
    jvm.write_all(b"+")?;
    for (from, to) in [(jvm, pipe), (pipe, jvm)] {
        let (mut from, mut to) = (from.try_clone()?, to.try_clone()?);
        thread::Builder::new().name("devtools".to_owned()).spawn(move || {
            let _ = io::copy(&mut from, &mut to);
            to.shutdown(Shutdown::Both)
        })?;
    }
    Ok(())
}
