//! `compat`: which apps of a folder start in the simulator, or on a device.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use droidlink_crawl::Devices;
use droidlink_device::Start;
use droidlink_model::{shorten, simple_name};
use droidlink_pipeline::devices::Fleet;
use droidlink_pipeline::failure::shown;
use droidlink_pipeline::text::one_line;
use droidlink_pipeline::{Observer, Setup, apps};
use droidlink_toolchain::Toolchain;

use super::open::save_screenshot;
use crate::ending::Ending;
use crate::terminal::{Terminal, Verdict};

const EXTENSIONS: [&str; 4] = ["apk", "apks", "xapk", "aab"];

pub fn table(
    folder: &Path,
    screenshots: Option<&Path>,
    setup: &Setup,
    terminal: &Terminal,
) -> Result<Ending> {
    let entries =
        std::fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let is_app = |path: &PathBuf| {
        path.extension()
            .is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
    };
    let mut apps: Vec<PathBuf> =
        entries.flatten().map(|entry| entry.path()).filter(is_app).collect();
    apps.sort();
    ensure!(!apps.is_empty(), "{} holds no .apk, .apks, .xapk or .aab file", folder.display());
    let toolchain = Arc::new(Toolchain::locate()?);
    writeln!(
        Verdict,
        "| App | Target SDK | Methods | Untranslated | Starts | First screen |\n|---|--:|--:|--:|---|---|"
    )?;
    let mut started = 0;
    for path in &apps {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        terminal.status(&format!("Trying {name}"));
        let mut facts = [const { String::new() }; 3];
        let mut attempt = || -> Result<String> {
            let app = apps::import(&toolchain, path, terminal)?;
            facts[0] = app.manifest().target_sdk.to_string();
            // A fleet each, since builds that share one are not confined from one another.
            let fleet = Fleet::new(toolchain.clone(), setup);
            let build = fleet.add(&app);
            if !fleet.has_handsets() {
                let simulator = fleet.simulator(&build)?;
                let report = simulator.translation();
                facts[1] = report.methods.to_string();
                facts[2] = report.failures.len().to_string();
            }
            let mut phone = fleet.open(&build)?;
            let screen = shown(phone.start(Start::Fresh, None)?)?;
            if let Some(folder) = screenshots {
                save_screenshot(&mut *phone, &folder.join(format!("{name}.png")))?;
            }
            Ok(format!(
                "{}: {}",
                simple_name(&screen.screen.activity),
                screen.text().replace('\n', " · ")
            ))
        };
        let (verdict, detail) = match attempt() {
            Ok(screen) => ("yes", shorten(&screen, 70)),
            Err(error) => {
                ("no", shorten(format!("{error:#}").lines().next().unwrap_or_default(), 160))
            }
        };
        started += usize::from(verdict == "yes");
        terminal.clear();
        writeln!(
            Verdict,
            "| {} | {} | {verdict} | {} |",
            cell(&name),
            facts.join(" | "),
            cell(&detail)
        )?;
    }
    writeln!(Verdict, "\n{started} of {} apps start.", apps.len())?;
    Ok(if started == apps.len() { Ending::Success } else { Ending::Findings })
}

/// An app's text, with nothing left in it that Markdown would act on.
fn cell(text: &str) -> String {
    let escape = |c: char| "\\`*_[]<>|&~$".contains(c).then_some('\\').into_iter().chain([c]);
    one_line(text).chars().flat_map(escape).collect()
}
