//! Why a device cannot be used, and what its owner can do about it.

use std::io;
use std::path::{Path, PathBuf};

/// The result of using adb.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of adb or of a device. What the app does wrong is an outcome instead.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "adb is neither on the PATH nor in ANDROID_HOME. Install Android's platform tools \
         (on Debian or Ubuntu: sudo apt-get install adb)"
    )]
    NoAdb,
    #[error(
        "`{0}` is no address of an adb server; write tcp:PORT, tcp:HOST:PORT or \
         localfilesystem:PATH in ADB_SERVER_SOCKET"
    )]
    Address(String),
    #[error(
        "the adb server at {address} does not answer ({said}). Start it, or change \
         ADB_SERVER_SOCKET"
    )]
    Server { address: String, said: String },
    #[error("no device is connected. Start an emulator, or plug in a phone with USB debugging on")]
    NoDevice,
    #[error(
        "several devices are connected: {0}. Name one with --device or ANDROID_SERIAL, or pass \
         --device all"
    )]
    Several(String),
    /// The problem follows the serial, as in "is locked. Unlock it".
    #[error("the device {serial} {problem}, then run the same command again")]
    Device { serial: String, problem: String },
    #[error("the device {serial} has API level {has}, and {who} needs {needed} or later")]
    TooOld { serial: String, has: u32, who: &'static str, needed: u32 },
    #[error(
        "{package} is installed on the device {serial} already, and was left as it is. DroidLink \
         needs a copy of its own: pass --replace-app to uninstall that one, with all its data"
    )]
    NeedsConsent { serial: String, package: String },
    #[error("{package} is not installed on the device {serial}")]
    NotInstalled { serial: String, package: String },
    #[error("`{command}` failed on the device {serial}: {said}")]
    Command { serial: String, command: String, said: String },
    #[error(
        "the launcher of {} runs in the process {process}, and on a device the agent sees only \
         the app's main process",
        app.display()
    )]
    OtherProcess { app: PathBuf, process: String },
    #[error("every device of this run is in use")]
    AllLent,
    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
    #[error(transparent)]
    Package(#[from] droidlink_package::Error),
}

impl Error {
    pub(crate) fn io(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io { action, path: path.to_owned(), cause }
    }

    pub(crate) fn device(serial: &str, problem: impl Into<String>) -> Self {
        Self::Device { serial: serial.to_owned(), problem: problem.into() }
    }
}

impl From<Error> for droidlink_device::Error {
    fn from(error: Error) -> Self {
        Self::Unavailable(error.to_string())
    }
}
