//! Starts an app afresh a thousand times in one JVM, and prints time and memory for each hundred.
//!
//! Usage: `cargo bench -p droidlink-simulator [-- APK]`. The default app is API Demos.

use std::env;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use droidlink_apk::App;
use droidlink_device::{Device, Start};
use droidlink_simulator::{Options, Phone, Simulator};
use droidlink_toolchain::Toolchain;

const ROUNDS: usize = 10;
const STARTS: u32 = 100;

fn main() -> Result<()> {
    let given = env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let app = App::open(given.map_or_else(droidlink_fixtures::apidemos, PathBuf::from))?;
    let simulator = Simulator::prepare(&Toolchain::locate()?, &app, Options::default(), &|_| {})?;

    let began = Instant::now();
    let mut phone = simulator.boot()?;
    start(&mut phone)?;
    println!("new JVM to first screen: {:.2} s", began.elapsed().as_secs_f64());

    println!("starts  ms each  memory in MB");
    let mut memory = Vec::new();
    for round in 1..=ROUNDS {
        let began = Instant::now();
        (0..STARTS).try_for_each(|_| start(&mut phone))?;
        let millis = (began.elapsed() / STARTS).as_secs_f64() * 1000.0;
        let megabytes =
            phone.memory().context("this system does not tell a process's memory")? >> 20;
        println!("{:6}  {millis:7.1}  {megabytes:12}", round * STARTS as usize);
        memory.push(megabytes as f64);
    }
    let (first, second) = memory.split_at(ROUNDS / 2);
    let peak = |half: &[f64]| half.iter().copied().fold(0.0, f64::max);
    println!("peak memory, second half to first: {:.2}", peak(second) / peak(first));
    Ok(())
}

fn start(phone: &mut Phone) -> Result<()> {
    let outcome = phone.start(Start::Fresh, None)?;
    ensure!(outcome.snapshot.is_some(), "the app did not start: {:?}", outcome.fault);
    Ok(())
}
