//! `build`, and its stages one at a time.

use std::io::{Write, stdout};
use std::time::Duration;

use anyhow::Result;
use droidlink_crawl::{Goal, Refresher};
use droidlink_model::BaseUrl;

use crate::arguments::{Linking, SigningFlags, Store, TemplateFlags};
use crate::config::Config;
use crate::job::{self, Job};
use crate::summary::Summary;
use crate::terminal::{Terminal, Verdict};
use crate::workdir::Workdir;
use crate::{Ending, sharing, signing};

pub fn build(
    mut job: Job,
    recrawl: bool,
    linking: &Linking,
    flags: &SigningFlags,
) -> Result<Ending> {
    let signing = signing::choose(flags, job.config, &job.dir.keys())?;
    job.ask_for_templates(&linking.templates, true)?;
    if recrawl || !(job.is_crawled()? || job.has_backlog()?) {
        job.try_key(&signing)?;
        job.crawl(Goal::Pages, true)?;
    }
    if linking.select {
        job.select()?;
    }
    job.package(linking.base_url.clone(), signing.clone())?;
    while job.can_go_on()? {
        job.crawl(Goal::Pages, true)?;
        job.package(linking.base_url.clone(), signing.clone())?;
    }
    store_findings(&job)?;
    job::publish(&job.dir, linking.base_url.clone(), job.config, job.terminal)?;
    conclude(&job, true)
}

pub fn explore(mut job: Job) -> Result<()> {
    job.crawl(Goal::Activities, false)?;
    store_findings(&job)?;
    summarize_crawl(&job)
}

pub fn crawl(
    mut job: Job,
    templates: &TemplateFlags,
    watch: Option<u64>,
    rounds: Option<u64>,
) -> Result<()> {
    job.ask_for_templates(templates, false)?;
    let has_backlog = job.has_backlog()?;
    let has_links = watch.is_some()
        || has_backlog
        || !templates.templates.is_empty()
        || job.dir.repository.each_link().next().is_some();
    let finish_round = |job: &mut Job| -> Result<()> {
        if has_links {
            job.update_links()?;
        }
        store_findings(job)?;
        if has_links {
            job::publish(&job.dir, None, job.config, job.terminal)?;
        }
        summarize_crawl(job)?;
        if has_links {
            summary(job).links()?;
        }
        Ok(())
    };
    if !has_backlog {
        job.crawl(Goal::Pages, has_links)?;
    }
    finish_round(&mut job)?;
    let Some(pause) = watch.map(Duration::from_secs) else { return Ok(()) };
    let mut schedule = Refresher::default();
    for _ in 0..rounds.unwrap_or(u64::MAX) {
        if !job.begin_round(pause) {
            break;
        }
        job.config.uplink.iter().try_for_each(|uplink| uplink.next_round())?;
        job.terminal.status("Watching");
        std::thread::sleep(pause);
        job.refresh(&mut schedule)?;
        finish_round(&mut job)?;
    }
    Ok(())
}

pub fn package(mut job: Job, linking: &Linking, flags: &SigningFlags) -> Result<Ending> {
    let signing = signing::choose(flags, job.config, &job.dir.keys())?;
    job.ask_for_templates(&linking.templates, true)?;
    if linking.select {
        job.select()?;
    }
    job.package(linking.base_url.clone(), signing)?;
    store_findings(&job)?;
    conclude(&job, false)
}

pub fn publish(
    store: &Store,
    base_url: Option<BaseUrl>,
    config: &Config,
    terminal: &Terminal,
) -> Result<()> {
    let shared = store.sharing.address()?.map(|it| sharing::connect(&it, terminal)).transpose()?;
    let dir = Workdir::open_locked(&store.dir, shared.as_ref())?;
    let before = dir.app()?.base();
    let published = job::publish(&dir, base_url, config, terminal)?;
    terminal.clear();
    if dir.app()?.base() != before {
        terminal
            .warn(&format!("the linked app was made for {before}; run `droidlink package` again"));
    }
    let droidlink_web::Published { links, written, unchanged, removed, submitted } = published;
    let site = dir.site();
    writeln!(
        stdout(),
        "{}: {links} links; {written} files written, {unchanged} unchanged, {removed} removed",
        site.display()
    )?;
    if submitted > 0 {
        writeln!(stdout(), "{submitted} URLs submitted to IndexNow")?;
    }
    Ok(())
}

fn conclude(job: &Job, has_site: bool) -> Result<Ending> {
    summarize_crawl(job)?;
    let mut summary = summary(job);
    let verified = summary.links()?;
    summary.outputs(has_site)?;
    Ok(if verified > 0 { Ending::Success } else { Ending::Findings })
}

fn store_findings(job: &Job) -> Result<()> {
    job.config.uplink.iter().try_for_each(|uplink| uplink.store(&job.dir))
}

fn summarize_crawl(job: &Job) -> Result<()> {
    let mut summary = summary(job);
    summary.crawl(&job.requested_hosts()?)?;
    summary.browser(job.missed_in_webviews())?;
    job.config.uplink.iter().try_for_each(|uplink| summary.network(&uplink.tell()))
}

fn summary<'a>(job: &'a Job) -> Summary<'a, impl Write> {
    job.terminal.clear();
    Summary { out: Verdict, dir: &job.dir }
}
