//! Launches an app or opens a URL in it, prints the screen, and writes `screen.png`.
//!
//! Usage: `open APK [URL]`. `VERBOSE` shows the app's log; `ALLOW_HOST` names a host to allow.

use std::fs::File;
use std::{env, io};

use anyhow::{Context, Result};
use droidlink_apk::App;
use droidlink_device::{Device, Start};
use droidlink_simulator::{Options, Simulator};
use droidlink_toolchain::Toolchain;

fn main() -> Result<()> {
    let app = App::open(env::args().nth(1).context("usage: open APK [URL]")?)?;
    let options = Options {
        allow_hosts: env::var("ALLOW_HOST").into_iter().collect(),
        verbose: env::var_os("VERBOSE").is_some(),
        ..Options::default()
    };
    let progress = |step: &str| eprintln!("{step}");
    let mut phone = Simulator::prepare(&Toolchain::locate()?, &app, options, &progress)?.boot()?;

    let outcome = phone.start(Start::Fresh, env::args().nth(2).as_deref())?;
    serde_json::to_writer_pretty(io::stdout(), &outcome)?;

    let image = phone.screenshot()?;
    let mut encoder = png::Encoder::new(File::create("screen.png")?, image.width, image.height);
    encoder.set_color(png::ColorType::Rgba);
    Ok(encoder.write_header()?.write_image_data(&image.rgba)?)
}
