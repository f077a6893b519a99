//! One function for each command.

mod check;
mod compat;
mod copy;
mod graph;
mod inference;
mod links;
mod open;
mod remove;
mod setup;
mod stages;
mod templates;
mod worker;

use std::io::{BufWriter, Write, stdout};
use std::net::SocketAddr;
use std::path::Path;

use anyhow::{Result, ensure};
use clap::CommandFactory;
use droidlink_pipeline::config::Config;
use droidlink_pipeline::files::write_file;
use droidlink_pipeline::text::one_line;
use droidlink_pipeline::workdir::{Reading, Workdir};
use droidlink_pipeline::{Observer, Setup, apps, connection};
use droidlink_toolchain::Toolchain;
use droidlink_web::{ServeOptions, Served};

use self::stages::Stages;
use crate::arguments::{Arguments, Command, Crawling, Running, Source};
use crate::ending::Ending;
use crate::terminal::Terminal;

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
    let general = General { config: arguments.config.as_deref(), terminal };
    let success = |()| Ending::Success;
    match arguments.command {
        Command::Build { target, recrawl, crawling, running, linking, signing } => general
            .with_app(running, None, |setup| {
                Stages::open(target, crawling, setup, terminal)?.build(recrawl, linking, &signing)
            }),
        Command::Explore { target, crawling, running } => {
            general.with_app(running, None, |setup| {
                Stages::open(target, crawling, setup, terminal)?.explore().map(success)
            })
        }
        Command::Crawl { target, watch, rounds, templates, crawling, running } => {
            general.with_app(running, watch, |setup| {
                let stages = Stages::open(target, crawling, setup, terminal)?;
                stages.crawl(templates, watch, rounds).map(success)
            })
        }
        Command::Package { target, total_time, running, linking, signing } => {
            let crawling = Crawling { total_time, ..Crawling::default() };
            general.with_app(running, None, |setup| {
                Stages::open(target, crawling, setup, terminal)?.package(linking, &signing)
            })
        }
        Command::Publish { store, base_url } => {
            stages::publish(&store, base_url, &general.config()?, terminal).map(success)
        }
        Command::Links { source, json, all } => links::list(&source, json, all).map(success),
        Command::Templates { source, json, all } => {
            templates::list(&source, json, all).map(success)
        }
        Command::Graph { source, format } => graph::of_crawl(&source, format).map(success),
        Command::Inspect { app, format } => graph::of_code(&app, format, terminal).map(success),
        Command::Open { app, url, value, json, screenshot, pass_gates, running } => {
            let url = url.map(|url| open::filled(url, &value)).transpose()?;
            let open = open::Open { app, url, json, screenshot, pass_gates };
            general.with_app(running, None, |setup| open.run(setup, terminal))
        }
        Command::Translate { app, output } => translate(&app, &output, terminal).map(success),
        Command::Check { store, app, junit, json, running } => {
            let check = check::Check { store, app, junit, json };
            general.with_app(running, None, |setup| check.run(setup, terminal))
        }
        Command::Serve { source, listen, port } => serve(
            &source,
            SocketAddr::new(listen.ip(), port.unwrap_or(listen.port())),
            &general.config()?,
        )
        .map(success),
        Command::Worker(working) => worker::work(working, terminal).map(success),
        Command::Copy(asked) => copy::copy(&asked, terminal).map(success),
        Command::Remove(asked) => remove::remove(&asked, terminal).map(success),
        Command::Compat { folder, screenshots, running } => {
            general.with_app(running, None, |setup| {
                compat::table(&folder, screenshots.as_deref(), setup, terminal)
            })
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

/// What the flags of every command come to.
struct General<'a> {
    config: Option<&'a Path>,
    terminal: &'a Terminal,
}

impl General<'_> {
    fn config(&self) -> Result<Config> {
        Config::load(self.config)
    }

    /// Runs a command that runs an app. `watch` is the pause of `--watch`.
    fn with_app(
        &self,
        running: Running,
        watch: Option<u64>,
        command: impl FnOnce(&Setup) -> Result<Ending>,
    ) -> Result<Ending> {
        Setup::run(self.config()?, running.into(), watch, self.terminal.observer(), command)
    }
}

fn translate(app: &Path, jar: &Path, terminal: &Terminal) -> Result<()> {
    let dex_files = apps::import(&Toolchain::locate()?, app, terminal)?.dex_files();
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
        (Some(path), _, address) => {
            let dir = Workdir::read(path, address.as_ref())?;
            record_key = Some(dir.record_key(config)?);
            (dir.repository.into(), path.display().to_string())
        }
        (None, None, Some(all)) => (connection::connect_to_read(&all)?.into(), all.to_string()),
        (None, ..) => {
            let Reading { repository, name } = source.read()?;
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
