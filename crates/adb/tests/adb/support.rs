//! A stand-in server with a device, and a user of devices.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use droidlink_adb::{Adb, Handset, Options, Rack, Report};
use droidlink_adb_stand_in::{Phone, StandIn};
use droidlink_apk::App;
use droidlink_device::{Device, Outcome};
use droidlink_fixtures::apk;
use droidlink_model::Action;
use droidlink_toolchain::Toolchain;
use parking_lot::{Mutex, MutexGuard};

pub const PACKAGE: &str = "org.droidlink.fixtures.device";
pub static TOOLCHAIN: LazyLock<Toolchain> = LazyLock::new(|| Toolchain::locate().unwrap());
pub static APP: LazyLock<App> = LazyLock::new(|| App::open(apk("device")).unwrap());

/// A server with one device, whose serial is `one`.
pub struct Bench {
    pub server: StandIn,
    pub phone: Arc<Phone>,
    pub warnings: Arc<Mutex<Vec<String>>>,
}

impl Bench {
    pub fn new() -> Self {
        let server = StandIn::start();
        Self { phone: server.plug_in("one"), server, warnings: Arc::default() }
    }

    pub fn choose(&self, names: &[&str], preferred: Option<&str>) -> Result<Vec<Handset>, String> {
        let names: Vec<String> = names.iter().map(ToString::to_string).collect();
        let adb = Adb::at(&self.server.address()).unwrap();
        adb.choose(&names, preferred).map_err(|error| error.to_string())
    }

    pub fn rack(&self, options: Options) -> Result<Rack, String> {
        let warnings = self.warnings.clone();
        let warn: Report = Arc::new(move |text| warnings.lock().push(text.to_owned()));
        let handsets = self.choose(&["one"], None)?;
        Rack::new(&TOOLCHAIN, handsets, options, &warn).map_err(|error| error.to_string())
    }

    /// Runs `adb -s one`, and returns its exit code, output and errors.
    pub fn adb(&self, arguments: &[&str]) -> (i32, String, String) {
        let output = self.server.adb().args(["-s", "one"]).args(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
    }
}

/// The one stand-in device that runs apps, since each costs a JVM. It is an emulator.
pub fn running() -> (&'static Bench, MutexGuard<'static, droidlink_adb::Phone>) {
    static BENCH: LazyLock<Bench> = LazyLock::new(Bench::new);
    static DEVICE: LazyLock<Mutex<droidlink_adb::Phone>> = LazyLock::new(|| {
        BENCH.phone.traits().is_emulator = true;
        Mutex::new(open(&BENCH.rack(Options::default()).unwrap(), &APP).unwrap())
    });
    (&BENCH, DEVICE.lock())
}

pub fn open(rack: &Rack, app: &App) -> Result<droidlink_adb::Phone, String> {
    rack.open(app, &|_| {}).map_err(|error| error.to_string())
}

pub fn path(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[track_caller]
pub fn assert_says<T>(result: Result<T, impl ToString>, words: &str) {
    let message = result.err().expect("it should have failed").to_string();
    assert!(message.contains(words), "{message}");
}

#[track_caller]
pub fn text(outcome: &Outcome) -> String {
    outcome.snapshot.as_ref().unwrap_or_else(|| panic!("no screen: {outcome:?}")).text()
}

#[track_caller]
pub fn assert_shows(outcome: &Outcome, line: &str) {
    assert!(text(outcome).lines().any(|shown| shown == line), "{line}:\n{}", text(outcome));
}

/// The action of the control with this label.
#[track_caller]
pub fn control(screen: &Outcome, label: &str) -> Action {
    let mut controls = screen.snapshot.iter().flat_map(|snapshot| &snapshot.controls);
    let found = controls.find(|control| control.label == label);
    found.unwrap_or_else(|| panic!("no {label} in {screen:?}")).action.clone()
}

/// Taps the controls with these labels, one after the other.
#[track_caller]
pub fn tap(device: &mut dyn Device, labels: &[&str]) -> Outcome {
    let mut screen = device.wait(0).unwrap();
    for label in labels {
        screen = device.perform(&control(&screen, label)).unwrap();
    }
    screen
}
