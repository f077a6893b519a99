//! `build`, and its stages one at a time.

use std::io::{Write, stdout};
use std::time::Duration;

use anyhow::Result;
use droidlink_model::BaseUrl;
use droidlink_pipeline::config::Config;
use droidlink_pipeline::job::{self, Checklist, Job, Watching};
use droidlink_pipeline::workdir::Workdir;
use droidlink_pipeline::{Observer, Setup, connection, options, publishing};

use crate::arguments::{Crawling, Linking, SigningFlags, Store, Target, TemplateFlags};
use crate::ending::Ending;
use crate::summary::Summary;
use crate::terminal::{Terminal, Verdict};
use crate::{checklist, signing};

/// A job, and where its stages are summed up.
pub struct Stages<'a> {
    job: Job<'a>,
    setup: &'a Setup,
    terminal: &'a Terminal,
}

impl<'a> Stages<'a> {
    pub fn open(
        Target { path, output, sharing }: Target,
        Crawling { depth, time_limit, total_time }: Crawling,
        setup: &'a Setup,
        terminal: &'a Terminal,
    ) -> Result<Self> {
        let target = options::Target { path, output, repository: sharing.address()? };
        let job = Job::open(&target, options::Crawling { depth, time_limit, total_time }, setup)?;
        Ok(Self { job, setup, terminal })
    }

    pub fn build(
        mut self,
        recrawl: bool,
        linking: Linking,
        flags: &SigningFlags,
    ) -> Result<Ending> {
        self.link(linking, flags, |job, linking| job.build(linking, recrawl))?;
        self.conclude(true)
    }

    pub fn explore(mut self) -> Result<()> {
        self.job.explore()?;
        summarize_crawl(&self.job, self.setup, self.terminal).map(drop)
    }

    pub fn crawl(
        self,
        templates: TemplateFlags,
        watch: Option<u64>,
        rounds: Option<u64>,
    ) -> Result<()> {
        let Self { mut job, setup, terminal } = self;
        let watching = watch.map(|pause| Watching { pause: Duration::from_secs(pause), rounds });
        job.crawl(&templates.into(), watching, &|job, has_links| {
            let mut summary = summarize_crawl(job, setup, terminal)?;
            if has_links {
                summary.links()?;
            }
            Ok(())
        })
    }

    pub fn package(mut self, linking: Linking, flags: &SigningFlags) -> Result<Ending> {
        self.link(linking, flags, Job::package)?;
        self.conclude(false)
    }

    /// Runs a stage that writes the linked app, with the key and the checklist that the flags name.
    fn link(
        &mut self,
        Linking { base_url, select, templates }: Linking,
        flags: &SigningFlags,
        stage: impl FnOnce(&mut Job<'a>, &job::Linking) -> Result<()>,
    ) -> Result<()> {
        let signing = signing::choose(flags, &self.setup.config, &self.job.dir.keys())?;
        let ask: Checklist = &|pages, so_far| {
            self.terminal.clear();
            checklist::ask(pages, so_far)
        };
        let (templates, checklist) = (templates.into(), select.then_some(ask));
        stage(&mut self.job, &job::Linking { base_url, signing, templates, checklist })
    }

    fn conclude(&self, has_site: bool) -> Result<Ending> {
        let mut summary = summarize_crawl(&self.job, self.setup, self.terminal)?;
        let verified = summary.links()?;
        summary.outputs(has_site)?;
        Ok(if verified > 0 { Ending::Success } else { Ending::Findings })
    }
}

/// Begins a summary.
fn summarize_crawl<'a>(
    job: &'a Job,
    setup: &Setup,
    terminal: &Terminal,
) -> Result<Summary<'a, Verdict>> {
    terminal.clear();
    let mut summary = Summary { out: Verdict, dir: &job.dir };
    summary.crawl(&job.requested_hosts()?)?;
    summary.stand_ins(job.native_troubles())?;
    summary.browser(job.missed_in_webviews())?;
    summary.network(&setup.uplink.tell())?;
    Ok(summary)
}

pub fn publish(
    store: &Store,
    base_url: Option<BaseUrl>,
    config: &Config,
    terminal: &Terminal,
) -> Result<()> {
    let connect = |address| connection::connect(&address, &terminal.observer());
    let shared = store.sharing.address()?.map(connect).transpose()?;
    let dir = Workdir::open_locked(&store.dir, shared.as_ref())?;
    let before = dir.app()?.base();
    let published = publishing::publish(&dir, base_url, config, terminal)?;
    terminal.clear();
    if dir.app()?.base() != before {
        terminal
            .warn(&format!("the linked app was made for {before}; run `droidlink package` again"));
    }
    let droidlink_web::Published { links, written, unchanged, removed, submitted, .. } = published;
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
