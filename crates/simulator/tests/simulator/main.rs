//! Runs fixture apps on the simulator. Most tests share one simulator, and so its warm JVMs.

mod activities;
mod components;
mod confinement;
mod isolation;
mod libraries;
mod natives;
mod network;
mod preparation;
mod processes;
mod timing;

use std::path::Path;
use std::sync::LazyLock;

use droidlink_apk::App;
use droidlink_device::{Device, Outcome, Start};
use droidlink_fixtures::apk;
use droidlink_model::{Action, Snapshot};
use droidlink_simulator::{Options, Phone, Simulator};
use droidlink_toolchain::Toolchain;

static PLATFORM: LazyLock<Simulator> =
    LazyLock::new(|| prepare(&apk("platform"), Options::default()).unwrap());

fn prepare(apk: &Path, options: Options) -> droidlink_simulator::Result<Simulator> {
    Simulator::prepare(&Toolchain::locate().unwrap(), &App::open(apk).unwrap(), options, &|_| {})
}

/// A phone with the `platform` fixture.
fn phone() -> Phone {
    PLATFORM.boot().unwrap()
}

/// A phone with another app, on the shared JVMs.
fn phone_with(apk: &Path) -> Phone {
    PLATFORM.with_app(&App::open(apk).unwrap(), &|_| {}).unwrap().boot().unwrap()
}

#[track_caller]
fn screen(outcome: Outcome) -> Snapshot {
    assert_eq!((&outcome.fault, &outcome.missed, outcome.unsettled), (&None, &None, false));
    outcome.snapshot.expect("an activity is in front")
}

/// The lines below the probe page's heading.
#[track_caller]
fn said(outcome: Outcome) -> Vec<String> {
    let texts = screen(outcome).texts.into_iter().map(|text| text.text);
    texts.skip_while(|text| text != "Probe").skip(1).collect()
}

fn open(phone: &mut Phone, start: Start, probe: &str) -> Outcome {
    phone.start(start, Some(&format!("probe://{probe}"))).unwrap()
}

/// What a probe says on a fresh install.
#[track_caller]
fn probe(name: &str) -> Vec<String> {
    said(open(&mut phone(), Start::Fresh, name))
}

#[track_caller]
fn tap(phone: &mut Phone, label: &str) -> Outcome {
    let controls = screen(phone.wait(0).unwrap()).controls;
    let control = controls.iter().find(|it| it.label == label).expect(label);
    phone.perform(&control.action).unwrap()
}

fn back(phone: &mut Phone) -> Outcome {
    phone.perform(&Action::Back).unwrap()
}
