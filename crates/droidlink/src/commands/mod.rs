//! One function for each command.

mod check;
mod compat;
mod copy;
mod graph;
mod links;
mod open;
mod setup;
mod stages;
mod templates;
mod worker;

use std::io::{BufWriter, Write, stdout};
use std::net::SocketAddr;
use std::path::Path;

use anyhow::{Result, ensure};
use clap::CommandFactory;
use droidlink_toolchain::Toolchain;
use droidlink_web::{ServeOptions, Served};

use crate::arguments::{Arguments, Command, Crawling, Running, Source};
use crate::config::Config;
use crate::job::{self, Job};
use crate::network::Uplink;
use crate::terminal::{Terminal, one_line};
use crate::workdir::{Reading, Workdir, write_file};
use crate::{Ending, sharing};

pub fn run(arguments: Arguments, terminal: &Terminal) -> Result<Ending> {
    if let Command::Open { running, .. }
    | Command::Check { running, .. }
    | Command::Compat { running, .. } = &arguments.command
    {
        ensure!(
            running.jobs != Some(0),
            "this command runs the app here, so --jobs must be at least 1"
        );
    }
    let Some((running, watch)) = how_the_app_runs(&arguments.command) else {
        let file = arguments.config.clone();
        return dispatch(arguments, &|| Config::load(file.as_deref()), terminal);
    };
    let mut config = Config::load(arguments.config.as_deref())?;
    let uplink = Uplink::of_command(running, &config, watch)?;
    config.uplink = Some(uplink.clone());
    let ending = dispatch(arguments, &|| Ok(config.clone()), terminal);
    let finished = uplink.finish(terminal);
    ending.and_then(|ending| finished.map(|()| ending))
}

/// With the pause of `--watch`. `None` for a command that runs no app of its own.
fn how_the_app_runs(command: &Command) -> Option<(&Running, Option<u64>)> {
    match command {
        Command::Crawl { running, watch, .. } => Some((running, *watch)),
        Command::Build { running, .. }
        | Command::Explore { running, .. }
        | Command::Package { running, .. }
        | Command::Open { running, .. }
        | Command::Check { running, .. }
        | Command::Compat { running, .. } => Some((running, None)),
        _ => None,
    }
}

fn dispatch(
    arguments: Arguments,
    load: &dyn Fn() -> Result<Config>,
    terminal: &Terminal,
) -> Result<Ending> {
    let success = |()| Ending::Success;
    match arguments.command {
        Command::Build { target, recrawl, crawling, running, linking, signing } => {
            let config = load()?;
            let job = Job::open((&target, &crawling, &running), &config, terminal)?;
            stages::build(job, recrawl, &linking, &signing)
        }
        Command::Explore { target, crawling, running } => {
            stages::explore(Job::open((&target, &crawling, &running), &load()?, terminal)?)
                .map(success)
        }
        Command::Crawl { target, watch, rounds, templates, crawling, running } => {
            let config = load()?;
            let job = Job::open((&target, &crawling, &running), &config, terminal)?;
            stages::crawl(job, &templates, watch, rounds).map(success)
        }
        Command::Package { target, total_time, running, linking, signing } => {
            let (config, crawling) = (load()?, Crawling { total_time, ..Crawling::default() });
            let job = Job::open((&target, &crawling, &running), &config, terminal)?;
            stages::package(job, &linking, &signing)
        }
        Command::Publish { store, base_url } => {
            stages::publish(&store, base_url, &load()?, terminal).map(success)
        }
        Command::Links { source, json, all } => links::list(&source, json, all).map(success),
        Command::Templates { source, json, all } => {
            templates::list(&source, json, all).map(success)
        }
        Command::Graph { source, format } => graph::of_crawl(&source, format).map(success),
        Command::Inspect { app, format } => graph::of_code(&app, format, terminal).map(success),
        Command::Open { app, url, value, json, screenshot, pass_gates, running } => {
            let url = url.map(|url| open::filled(url, &value)).transpose()?;
            open::Open { app, url, json, screenshot, pass_gates, running }.run(&load()?, terminal)
        }
        Command::Translate { app, output } => translate(&app, &output, terminal).map(success),
        Command::Check { store, app, junit, json, running } => {
            check::Check { store, app, junit, json, running }.run(&load()?, terminal)
        }
        Command::Serve { source, listen, port } => {
            serve(&source, SocketAddr::new(listen.ip(), port.unwrap_or(listen.port())), &load()?)
                .map(success)
        }
        Command::Worker(working) => worker::work(working, terminal).map(success),
        Command::Copy(asked) => copy::copy(&asked, terminal).map(success),
        Command::Compat { folder, screenshots, running } => {
            compat::table(&folder, screenshots.as_deref(), &running, &load()?, terminal)
        }
        Command::Doctor(asked) => setup::doctor(&asked, terminal),
        Command::Init => setup::init(arguments.config.as_deref()).map(success),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "droidlink", &mut script);
            Ok(stdout().write_all(&script).map(success)?)
        }
        Command::Manual => setup::manual().map(success),
    }
}

fn translate(app: &Path, jar: &Path, terminal: &Terminal) -> Result<()> {
    let dex_files = job::import(&Toolchain::locate()?, app, terminal)?.dex_files();
    let dex_files: Vec<&[u8]> = dex_files.iter().map(Vec::as_slice).collect();
    let mut report = None;
    write_file(jar, |file| {
        let mut out = BufWriter::new(file);
        report = Some(droidlink_translate::translate(&dex_files, &Default::default(), &mut out)?);
        Ok(out.flush()?)
    })?;
    let droidlink_translate::Report { classes, methods, failures } = report.unwrap_or_default();
    failures.iter().for_each(|failure| terminal.warn(&one_line(&failure.to_string())));
    let (jar, failed) = (jar.display(), failures.len());
    Ok(writeln!(stdout(), "{jar}: {classes} classes, {methods} methods, {failed} failed")?)
}

fn serve(source: &Source, address: SocketAddr, config: &Config) -> Result<()> {
    let mut record_key = None;
    let (served, name): (Served, _) = match (&source.dir, &source.app, source.sharing.address()?) {
        (Some(path), ..) => {
            let dir = Workdir::read(path, &source.sharing)?;
            record_key = Some(dir.record_key(config)?);
            (dir.repository.into(), path.display().to_string())
        }
        (None, None, Some(all)) => (sharing::connect_to_read(&all)?.into(), all.to_string()),
        (None, ..) => {
            let Reading { repository, name } = Reading::of(source)?;
            (repository.into(), name)
        }
    };
    let options =
        ServeOptions { address, record_key: record_key.as_ref(), ..ServeOptions::default() };
    let announce = |address| {
        let _ = writeln!(stdout(), "Serving {name} at http://{address}/");
    };
    Ok(droidlink_web::serve(served, options, announce)?)
}
