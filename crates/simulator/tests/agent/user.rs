//! Drives a fixture by the labels of its controls, as a person would.

use std::path::Path;

use droidlink_apk::App;
use droidlink_device::{Circumstances, Device, Outcome, Start};
use droidlink_model::{Action, Control, Intent, Role, Snapshot, Step};
use droidlink_simulator::{Options, Phone, Simulator};
use droidlink_toolchain::Toolchain;
use parking_lot::{Mutex, MutexGuard};

/// The tests take turns, so that they can share one warm JVM.
static SHARED: Mutex<Option<Simulator>> = Mutex::new(None);

pub struct User {
    pub phone: Phone,
    pub screen: Snapshot,
    /// What was done since the last start.
    pub steps: Vec<Step>,
    /// Why the last link that failed did.
    pub gave_up: Option<String>,
    _turn: Option<MutexGuard<'static, Option<Simulator>>>,
}

fn open(fixture: &str) -> App {
    App::open(droidlink_fixtures::apk(fixture)).unwrap()
}

fn prepare(app: &App, qualifiers: &str) -> Simulator {
    let options = Options { qualifiers: qualifiers.to_owned(), ..Options::default() };
    Simulator::prepare(&Toolchain::locate().unwrap(), app, options, &|_| {}).unwrap()
}

impl User {
    /// A user who has just installed and launched the fixture.
    pub fn of(fixture: &str) -> Self {
        Self::with_apk(&droidlink_fixtures::apk(fixture))
    }

    pub fn with_apk(apk: &Path) -> Self {
        let mut turn = SHARED.lock();
        let app = App::open(apk).unwrap();
        let simulator = turn.get_or_insert_with(|| prepare(&app, "")).with_app(&app, &|_| {});
        Self::launch(&simulator.unwrap(), Some(turn))
    }

    /// The same, on a phone with another display or language.
    pub fn with_qualifiers(fixture: &str, qualifiers: &str) -> Self {
        Self::launch(&prepare(&open(fixture), qualifiers), None)
    }

    /// The same, in a simulator of its own, which is returned too.
    pub fn with_options(fixture: &str, options: Options) -> (Self, Simulator) {
        let toolchain = Toolchain::locate().unwrap();
        let simulator = Simulator::prepare(&toolchain, &open(fixture), options, &|_| {}).unwrap();
        (Self::launch(&simulator, None), simulator)
    }

    fn launch(simulator: &Simulator, turn: Option<MutexGuard<'static, Option<Simulator>>>) -> Self {
        let phone = simulator.boot().unwrap();
        let mut user = Self {
            phone,
            screen: Snapshot::default(),
            steps: Vec::new(),
            gave_up: None,
            _turn: turn,
        };
        user.start(Start::Fresh);
        user
    }

    pub fn start(&mut self, start: Start) -> &mut Self {
        self.steps.clear();
        let outcome = self.phone.start(start, None).unwrap();
        self.see(outcome)
    }

    /// Installs and launches the app anew, on a phone with these circumstances.
    pub fn under(&mut self, circumstances: &Circumstances) -> &mut Self {
        assert!(self.phone.arrange(circumstances));
        self.start(Start::Fresh)
    }

    /// Returns the intents that the action started.
    pub fn perform(&mut self, action: Action) -> Vec<Intent> {
        let outcome = self.phone.perform(&action).unwrap();
        let started = outcome.started.iter().map(|start| start.intent.clone()).collect();
        self.steps.push(self.step(action));
        self.see(outcome);
        started
    }

    /// Uses the first control with this label, scrolling to it if need be.
    pub fn tap(&mut self, label: &str) -> &mut Self {
        while self.find(label).is_none() && self.has(Role::List) {
            self.operate(Role::List).steps.pop();
        }
        self.perform(self.control(label).action.clone());
        self
    }

    /// Uses the first control in this role.
    pub fn operate(&mut self, role: Role) -> &mut Self {
        let control = self.screen.controls.iter().find(|control| control.role == role);
        self.perform(control.unwrap_or_else(|| panic!("no {role:?}")).action.clone());
        self
    }

    pub fn fill(&mut self, label: &str, text: &str, submit: bool) -> &mut Self {
        let target = self.control(label).action.target().unwrap().clone();
        self.perform(Action::Type { target, text: text.to_owned(), submit });
        self
    }

    pub fn back(&mut self) -> &mut Self {
        self.perform(Action::Back);
        self
    }

    pub fn follow(&mut self, steps: &[Step]) -> &mut Self {
        let outcome = self.phone.follow(steps).unwrap();
        self.see(outcome)
    }

    pub fn wait(&mut self, seconds: u64) -> &mut Self {
        let outcome = self.phone.wait(seconds * 1000).unwrap();
        self.see(outcome)
    }

    /// `action`, as a step on the present screen.
    pub fn step(&self, action: Action) -> Step {
        Step { action, on: self.screen.screen.clone() }
    }

    #[track_caller]
    pub fn control(&self, label: &str) -> &Control {
        self.find(label).unwrap_or_else(|| panic!("no {label:?} in {:#?}", self.screen.controls))
    }

    pub fn has(&self, role: Role) -> bool {
        self.screen.controls.iter().any(|control| control.role == role)
    }

    pub fn shows(&self, text: &str) -> bool {
        self.screen.texts.iter().any(|shown| shown.text == text)
    }

    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Self {
        assert!(self.shows(text), "no {text:?} in {:?}", self.screen.text());
        self
    }

    /// Whether the display shows more than a blank curtain.
    pub fn display_has_content(&mut self) -> bool {
        let rgba = self.phone.screenshot().unwrap().rgba;
        let middle = &rgba[rgba.len() / 32 * 4..rgba.len() / 32 * 28];
        middle.chunks(4).any(|pixel| pixel != &middle[..4])
    }

    fn find(&self, label: &str) -> Option<&Control> {
        self.screen.controls.iter().find(|control| control.label == label)
    }

    fn see(&mut self, outcome: Outcome) -> &mut Self {
        assert_eq!((outcome.fault, outcome.missed), (None, None));
        self.gave_up = outcome.gave_up.or(self.gave_up.take());
        self.screen = outcome.snapshot.expect("the app is in front");
        self
    }
}
