//! `open`.

use std::io::{IsTerminal, Write, stderr, stdin, stdout};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use droidlink_crawl::{Devices, encode_png, open_past_gates};
use droidlink_device::{Device, Start};
use droidlink_model::encode_value;
use droidlink_pipeline::devices::{Fleet, secrets};
use droidlink_pipeline::failure::shown;
use droidlink_pipeline::files::write_file;
use droidlink_pipeline::text::printable;
use droidlink_pipeline::{Observer, Setup, apps};
use droidlink_toolchain::Toolchain;

use crate::ending::Ending;
use crate::terminal::Terminal;

pub struct Open {
    pub app: PathBuf,
    pub url: Option<String>,
    pub json: bool,
    pub screenshot: Option<PathBuf>,
    pub pass_gates: bool,
}

impl Open {
    pub fn run(self, setup: &Setup, terminal: &Terminal) -> Result<Ending> {
        let toolchain = Arc::new(Toolchain::locate()?);
        let app = apps::import(&toolchain, &self.app, terminal)?;
        let fleet = Fleet::new(toolchain, setup);
        let mut device = fleet.open(&fleet.add(&app))?;
        terminal.status("Launching");
        let url = self.url.as_deref();
        let outcome = if self.pass_gates {
            let rules = setup.config.rules()?;
            let secrets = secrets(&rules)?;
            let (given_back, outcome) = open_past_gates(device, url, rules, secrets)?;
            device = given_back;
            outcome
        } else {
            device.start(Start::Fresh, url)?
        };
        fleet.native_troubles().iter().for_each(|trouble| terminal.warn(trouble));
        let screen = shown(outcome)?;
        if let Some(path) = &self.screenshot {
            save_screenshot(&mut *device, path)?;
        }
        terminal.clear();
        fleet.missed_in_webviews().inspect(|missed| terminal.warn(missed));
        let (activity, text) = (&screen.screen.activity, screen.text());
        if self.json {
            writeln!(stdout(), "{}", serde_json::json!({ "activity": activity, "text": text }))?;
        } else {
            writeln!(stdout(), "{}\n\n{}", printable(activity), printable(&text))?;
        }
        if fleet.has_handsets() && !self.json && stdin().is_terminal() && stderr().is_terminal() {
            write!(stderr(), "\nThe page is on the device. Press Enter to remove the app. ")?;
            stdin().read_line(&mut String::new())?;
        }
        Ok(Ending::Success)
    }
}

/// A template's URL with its values. Any other URL stays as it is.
pub fn filled(mut url: String, values: &[(String, String)]) -> Result<String> {
    for (name, value) in values {
        let hole = format!("{{{name}}}");
        ensure!(url.contains(&hole), "the URL has no {hole}");
        url = url.replace(&hole, &encode_value(value));
    }
    let is_name = |name: &&str| {
        !name.is_empty() && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
    };
    let holes = url.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    if let Some(name) = holes.into_iter().find(is_name) {
        bail!("the URL is a template's; add --value {name}=VALUE");
    }
    Ok(url)
}

pub fn save_screenshot(device: &mut dyn Device, path: &Path) -> Result<()> {
    let png = encode_png(&device.screenshot()?);
    write_file(path, |file| Ok(file.write_all(&png)?))
}
