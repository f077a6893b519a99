//! Times fresh starts with reset classes against those with a new class loader, and watches memory.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use droidlink_apk::App;
use droidlink_device::{Device, Start};
use droidlink_network::{Network, Settings};
use droidlink_simulator::{Options, Phone, Simulator};
use droidlink_toolchain::Toolchain;

use crate::row;

/// Starts that load and compile the framework, and are not timed. A build makes many more.
const WARM_UP: usize = 60;
const TIMED: usize = 21;

pub fn measure(name: &str, path: &Path, hosts: &[String], starts: usize) -> Result<()> {
    let (toolchain, app) = (Toolchain::locate()?, App::open(path)?);
    let mappings = hosts.iter().map(|it| it.parse().map_err(|error| anyhow!("{it}: {error}")));
    let mappings = mappings.collect::<Result<_>>()?;
    let network = Network::start(Settings { mappings, ..Settings::default() })?;
    let boot = |reload_classes| -> Result<Phone> {
        let network = Some(network.clone());
        let options = Options { reload_classes, network, ..Options::default() };
        Ok(Simulator::prepare(&toolchain, &app, options, &|_| {})?.boot()?)
    };
    let mut phones = [boot(false)?, boot(true)?];
    let mut times = [Vec::new(), Vec::new()];
    // In turns, so that both meet the same load.
    for _ in 0..WARM_UP + TIMED {
        for (phone, times) in phones.iter_mut().zip(&mut times) {
            times.push(start(phone)?);
        }
    }
    let [reset, reloaded] = times.map(|times| median(times[WARM_UP..].to_vec()));
    row(&format!("A fresh start of {name}"), reset, "With a new class loader", reloaded, "ms");

    let [mut phone, _] = phones;
    let mut megabytes = Vec::new();
    for _ in 0..starts {
        start(&mut phone)?;
        megabytes.extend(phone.memory().map(|bytes| bytes as f64 / 1e6));
    }
    let tenth = megabytes.len() / 10;
    if tenth > 0 {
        let [first, last] = [&megabytes[..tenth], &megabytes[megabytes.len() - tenth..]];
        let work = format!("Memory for {name}, in the last tenth of {starts} starts");
        row(&work, median(last.to_vec()), "The first tenth", median(first.to_vec()), "MB");
    }
    Ok(())
}

/// The milliseconds until the first screen has settled and been read.
fn start(phone: &mut Phone) -> Result<f64> {
    let began = Instant::now();
    let outcome = phone.start(Start::Fresh, None)?;
    ensure!(outcome.snapshot.is_some(), "the app does not start: {:?}", outcome.fault);
    Ok(began.elapsed().as_secs_f64() * 1e3)
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
