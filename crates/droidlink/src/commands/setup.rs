//! `doctor`, `init` and `manual`.

use std::fs::File;
use std::io::{ErrorKind, Write, stdout};
use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::CommandFactory;
use console::style;
use droidlink_pipeline::text::{counted, printable};
use droidlink_pipeline::{Observer, config, devices, self_test};
use droidlink_simulator::{Confinement, confinement_status, find_browser};
use droidlink_toolchain::{State, Toolchain};

use crate::arguments::{Arguments, Doctor};
use crate::ending::Ending;
use crate::terminal::{Terminal, Verdict};

pub fn doctor(asked: &Doctor, terminal: &Terminal) -> Result<Ending> {
    let progress = |stage: &str| terminal.status(stage);
    if asked.fetch {
        Toolchain::locate()?.prepare(&progress)?;
    }
    if let Some(folder) = &asked.export_runtime {
        Toolchain::locate()?.export_runtime(folder, &progress)?;
    }
    terminal.clear();
    let mut findings: Vec<(&str, Result<String, String>)> = Vec::new();
    for part in droidlink_toolchain::status() {
        findings.push((
            part.name,
            match part.state {
                State::Ready(path) => Ok(path.display().to_string()),
                State::NotFetched { files } => Ok(format!(
                    "{} to fetch on first use, or now with --fetch",
                    counted(files, "file", "files")
                )),
                State::Missing(remedy) => Err(remedy),
            },
        ));
    }
    findings.push((
        "Confinement",
        match confinement_status() {
            Confinement::Unavailable(reason) => {
                Err(format!("{reason}; until then apps run only with --trust-app"))
            }
            confined => Ok(confined.to_string()),
        },
    ));
    // Most apps need none, so its absence fails nothing.
    let without = |reason| format!("none, so WebViews run no scripts: {reason}");
    let browser = find_browser().map_or_else(without, |path| path.display().to_string());
    findings.push(("Browser", Ok(browser)));
    if !asked.device.is_empty() {
        findings.extend(devices::examine(&asked.device, &|handset| match &asked.package {
            Some(package) => devices::app_links(handset, package),
            None => self_test::run(handset, &terminal.observer()),
        }));
        terminal.clear();
    }
    for (name, finding) in &findings {
        let (mark, detail) = match finding {
            Ok(detail) => (style("ok     ").green(), detail),
            Err(remedy) => (style("missing").red().bold(), remedy),
        };
        writeln!(Verdict, "{mark} {name:18} {}", printable(detail))?;
    }
    let is_ready = findings.iter().all(|(_, finding)| finding.is_ok());
    Ok(if is_ready { Ending::Success } else { Ending::Findings })
}

pub fn init(named: Option<&Path>) -> Result<()> {
    let path = named.unwrap_or(Path::new(config::FILE_NAME));
    let written =
        File::create_new(path).and_then(|mut file| file.write_all(config::TEMPLATE.as_bytes()));
    match written {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            bail!("{} exists already, and was left as it is", path.display())
        }
        other => other.with_context(|| format!("cannot write {}", path.display()))?,
    }
    Ok(writeln!(stdout(), "Wrote {}", path.display())?)
}

/// One page, with a section for each command.
pub fn manual() -> Result<()> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let out = &mut stdout().lock();
    let page = clap_mangen::Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for subcommand in command.get_subcommands() {
        let (mut text, part) = (Vec::new(), clap_mangen::Man::new(subcommand.clone()));
        part.render_description_section(&mut text)?;
        part.render_synopsis_section(&mut text)?;
        part.render_options_section(&mut text)?;
        writeln!(out, ".SH \"DROIDLINK {}\"", subcommand.get_name().to_uppercase())?;
        out.write_all(String::from_utf8_lossy(&text).replace(".SH ", ".SS ").as_bytes())?;
    }
    Ok(())
}
