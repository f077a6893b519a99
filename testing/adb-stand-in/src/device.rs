//! One device: what is on it, and the things that a test can do to it.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::net::{Shutdown, TcpStream};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::{Arc, LazyLock, Weak};
use std::time::Duration;

use droidlink_apk::App;
use droidlink_simulator::{InstrumentedPhone, Options};
use droidlink_toolchain::Toolchain;
use parking_lot::{Mutex, MutexGuard};

use crate::packages::Packages;

/// Whom a socket on a device sees when adbd connects.
pub(crate) const SHELL_UID: u32 = 2000;

/// What a device is like. Apps run on Android 15 whatever `api` says; only commands go by it.
#[derive(Clone, Debug)]
pub struct Traits {
    pub api: u32,
    pub is_emulator: bool,
    /// The serial number of the hardware, which two connections to one phone share.
    pub hardware: String,
    pub has_booted: bool,
    /// Whether it has been unlocked since it was started.
    pub is_decrypted: bool,
    /// Whether `pm clear` is allowed, which some makers tie to a developer option.
    pub lets_adb_clear: bool,
    pub free_bytes: u64,
    /// The hosts whose `assetlinks.json` it has accepted.
    pub verified_hosts: Vec<String>,
    /// Its cable is pulled when it has started this many more processes.
    pub starts_until_unplugged: Option<usize>,
}

/// What can stand between the user and the app.
#[derive(Clone, Copy, Debug)]
pub enum Cover {
    None,
    /// A lock screen that a swipe removes.
    SwipeLock,
    SecureLock,
    /// A dialog of the system, which Back closes.
    Dialog,
    /// "Another app isn't responding", which only its buttons close.
    NotResponding,
    /// "This app was built for an older version of Android", which Back only puts off.
    OldTarget,
    /// A dialog of the system that Back does not close, and whose button agrees to something.
    Question,
    /// Another app's activity on top of the app's task, which Back finishes.
    OtherApp,
    /// A tool that holds the device's one UI automation.
    OtherTool,
}

/// A simulated device. Its JVM starts when an app first runs.
pub struct Phone {
    pub(crate) serial: String,
    state: Mutex<Option<&'static str>>,
    traits: Mutex<Traits>,
    pub(crate) packages: Mutex<Packages>,
    pub(crate) files: Mutex<BTreeMap<String, String>>,
    pub(crate) history: Mutex<Vec<String>>,
    pub(crate) prompts: Mutex<Vec<&'static str>>,
    /// How long until the app's process is killed for a task that was removed. Only `sleep` lets
    /// that time pass, so no test depends on this machine's speed.
    pub(crate) until_late_kill: Mutex<Duration>,
    streams: Mutex<Vec<Weak<TcpStream>>>,
    simulator: Mutex<Option<InstrumentedPhone>>,
}

impl Phone {
    pub(crate) fn new(serial: &str) -> Self {
        let traits = Traits {
            api: 35,
            is_emulator: false,
            hardware: serial.to_owned(),
            has_booted: true,
            is_decrypted: true,
            lets_adb_clear: true,
            free_bytes: u64::MAX,
            verified_hosts: Vec::new(),
            starts_until_unplugged: None,
        };
        Self {
            serial: serial.to_owned(),
            state: Mutex::new(Some("device")),
            traits: Mutex::new(traits),
            packages: Mutex::default(),
            files: Mutex::default(),
            history: Mutex::default(),
            prompts: Mutex::default(),
            until_late_kill: Mutex::default(),
            streams: Mutex::default(),
            simulator: Mutex::default(),
        }
    }

    /// Its traits, to read or change.
    pub fn traits(&self) -> MutexGuard<'_, Traits> {
        self.traits.lock()
    }

    /// Sets what `adb devices` says of it; `None` unplugs it. Open streams break.
    pub fn set_state(&self, state: Option<&'static str>) {
        *self.state.lock() = state;
        for stream in self.streams.lock().drain(..).filter_map(|stream| stream.upgrade()) {
            let _ = stream.shutdown(Shutdown::Both);
        }
    }

    /// Puts something in front of the app, or takes it away.
    pub fn cover(&self, cover: Cover) {
        let name = match cover {
            Cover::None => "none",
            Cover::SwipeLock => "swipe_lock",
            Cover::SecureLock => "secure_lock",
            Cover::Dialog => "dialog",
            Cover::NotResponding => "not_responding",
            Cover::OldTarget => "old_target",
            Cover::Question => "question",
            Cover::OtherApp => "other_app",
            Cover::OtherTool => "other_tool",
        };
        let mut command = self.command(&format!("cover {name}")).expect("the simulator starts");
        command.read_to_end(&mut Vec::new()).expect("the simulator answers");
    }

    /// Installs an app as its owner would, in place of any other copy.
    pub fn install(&self, apk: &Path) {
        let app = App::open(apk).expect("the test gives an app");
        self.packages.lock().add(app, None, false);
    }

    /// Installs an app in a work profile, which the user in front does not see.
    pub fn install_for_work(&self, apk: &Path) {
        self.packages.lock().for_work.push(App::open(apk).expect("the test gives an app"));
    }

    /// The names of the installed packages.
    pub fn packages(&self) -> Vec<String> {
        self.packages.lock().installed.keys().cloned().collect()
    }

    /// Whether it has no package and no file.
    pub fn is_empty(&self) -> bool {
        self.packages().is_empty() && self.files.lock().is_empty()
    }

    /// The commands that it has run which start with `prefix`, unquoted.
    pub fn ran(&self, prefix: &str) -> Vec<String> {
        self.history.lock().iter().filter(|line| line.starts_with(prefix)).cloned().collect()
    }

    /// What Android would have asked the user as the app started: `review` or `notifications`.
    pub fn prompts(&self) -> Vec<&'static str> {
        self.prompts.lock().clone()
    }

    /// Connects to an abstract socket as the user `uid` of the device. `None` if nothing listens.
    pub fn dial(&self, name: &str, uid: u32) -> Option<UnixStream> {
        let mut socket = self.command(&format!("connect {name} {uid}")).ok()?;
        socket.read_exact(&mut [0]).ok().map(|()| socket)
    }

    pub(crate) fn state(&self) -> Option<&'static str> {
        *self.state.lock()
    }

    /// Notes a stream that ends with the device's connection.
    pub(crate) fn carry(&self, stream: &Arc<TcpStream>) {
        let mut streams = self.streams.lock();
        streams.retain(|other| other.strong_count() > 0);
        streams.push(Arc::downgrade(stream));
    }

    pub(crate) fn power_off(&self) {
        self.set_state(None);
        self.simulator.lock().take();
    }

    /// As `ActivityTaskSupervisor.cleanUpRemovedTask` does from Android 14 on.
    pub(crate) fn remove_task(&self) {
        if self.traits().api >= 34 {
            *self.until_late_kill.lock() = Duration::from_secs(1);
        }
    }

    /// Ends the app's process, and with `clear` deletes its data.
    pub(crate) fn stop_app(&self, clear: bool) -> io::Result<()> {
        if self.simulator.lock().is_some() {
            self.command(if clear { "clear" } else { "stop" })?.read_to_end(&mut Vec::new())?;
        }
        Ok(())
    }

    /// Starts an app's process. The stream has what `am instrument` prints.
    pub(crate) fn instrument(&self, app: &App, test: &App, name: &str) -> io::Result<UnixStream> {
        self.stop_app(false)?;
        self.with_simulator(|toolchain, simulator| {
            simulator.load(toolchain, app, test).map_err(io::Error::other)?;
            simulator.command(&format!("instrument {name}"))
        })
    }

    fn command(&self, line: &str) -> io::Result<UnixStream> {
        self.with_simulator(|_, simulator| simulator.command(line))
    }

    fn with_simulator<T>(&self, work: impl FnOnce(&Toolchain, &mut InstrumentedPhone) -> T) -> T {
        static TOOLCHAIN: LazyLock<Toolchain> =
            LazyLock::new(|| Toolchain::locate().expect("tests have a JDK"));
        let new = || {
            let verbose = std::env::var_os("DROIDLINK_TEST_VERBOSE").is_some();
            InstrumentedPhone::new(&TOOLCHAIN, Options { verbose, ..Options::default() })
                .expect("tests can confine a simulator")
        };
        work(&TOOLCHAIN, self.simulator.lock().get_or_insert_with(new))
    }
}
