//! Runs an app under an instrumentation APK, as a device does. The stand-in adb server is built on
//! this. The other side is `InstrumentedPhone.java`.

use std::fs;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;

use droidlink_apk::App;
use droidlink_network::Line;
use droidlink_toolchain::Toolchain;
use tempfile::TempDir;

use crate::Options;
use crate::browser::Dock;
use crate::build::Build;
use crate::error::{Context, Result};
use crate::jvm::{CURRENT_BUILD, Jvm, PROXY, WRITABLE};
use crate::translation;
use crate::workshop::Workshop;

const GREETING: &[u8] = b"I";

/// A simulated phone with no agent of its own.
pub struct InstrumentedPhone {
    /// With the socket whose end would end it.
    jvm: Option<(Jvm, UnixStream)>,
    _line: Line,
    _dock: Dock,
    folder: TempDir,
    workshop: Workshop,
}

impl InstrumentedPhone {
    /// A phone with nothing on it. Its JVM starts with the first command.
    pub fn new(toolchain: &Toolchain, options: Options) -> Result<Self> {
        let workshop = Workshop::new(toolchain, options, &|_| {})?;
        let folder = workshop.machine_folder()?;
        for path in WRITABLE.map(|name| folder.path().join(name)) {
            fs::create_dir(&path).cannot("create", &path)?;
        }
        let current = folder.path().join(CURRENT_BUILD);
        fs::write(&current, "").cannot("write", &current)?;
        let line = workshop.network.line(&folder.path().join(PROXY))?;
        Ok(Self { jvm: None, _line: line, _dock: workshop.dock(folder.path())?, folder, workshop })
    }

    /// Chooses what the next `instrument` runs.
    pub fn load(&self, toolchain: &Toolchain, app: &App, instrumentation: &App) -> Result<()> {
        let builds = self.workshop.builds();
        let name = format!("{}-{}", app.digest(), instrumentation.digest());
        if !builds.join(&name).exists() {
            Build::stage(app, toolchain, &builds, name.clone(), &|_| {})?;
            let code = instrumentation.dex_files();
            let code: Vec<&[u8]> = code.iter().map(Vec::as_slice).collect();
            // Jars are searched by name, and Android searches the instrumentation first.
            let first = (&*builds.join(&name).join("code"), -1);
            translation::stage(toolchain, instrumentation.source(), &code, first, &|_| {})?;
        }
        let current = self.folder.path().join(CURRENT_BUILD);
        fs::write(&current, name).cannot("write", &current)
    }

    /// Starts a command. It is over when the stream ends.
    ///
    /// | Command | Does |
    /// |---|---|
    /// | `instrument PACKAGE/CLASS` | Starts the process, and prints what `am instrument` would |
    /// | `connect NAME UID` | Sends one byte if the app listens on `NAME`, then joins the two |
    /// | `stop`, `clear` | Ends the process; `clear` also deletes its data |
    /// | `cover NAME` | Puts a `Surroundings.Cover`, in lower case, in the way |
    pub fn command(&mut self, line: &str) -> io::Result<UnixStream> {
        let socket = self.folder.path().join("tmp/commands");
        let mut stream = match UnixStream::connect(&socket) {
            Ok(stream) => stream,
            Err(_) => self.boot().and_then(|()| UnixStream::connect(&socket))?,
        };
        stream.write_all(format!("{line}\n").as_bytes())?;
        Ok(stream)
    }

    fn boot(&mut self) -> io::Result<()> {
        let (jvm, mut socket) = Jvm::spawn(&self.workshop, self.folder.path())?;
        if socket.write_all(GREETING).and_then(|()| socket.read_exact(&mut [0])).is_err() {
            return Err(io::Error::other(format!("the simulator did not start: {}", jvm.end())));
        }
        self.jvm = Some((jvm, socket));
        Ok(())
    }
}
