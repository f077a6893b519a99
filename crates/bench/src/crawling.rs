//! Crawling beside the plain algorithm and beside the floor, and verifying beside a cold launch.
//!
//! The yardsticks would take many times longer than the crawl, so they are timed on an even sample
//! of the pages and scaled up. All times are those of one warm worker.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};
use droidlink_apk::App;
use droidlink_crawl::{CrawlRecord, Devices, LocalWorkers, Rules, Secrets, check, encode_png};
use droidlink_device::{Device, Error, Start};
use droidlink_model::{Action, Link};
use droidlink_repository::Repository;
use droidlink_simulator::{Options, Simulator};
use droidlink_toolchain::Toolchain;

use crate::row;

const SAMPLE: usize = 30;

struct OneBuild(Simulator);

impl Devices for OneBuild {
    fn open(&self, _build: &str) -> Result<Box<dyn Device>, Error> {
        Ok(Box::new(self.0.boot().map_err(|error| Error::Unavailable(error.to_string()))?))
    }
}

pub fn measure(
    name: &str,
    linked: &Path,
    repository: &Repository,
    record: &CrawlRecord,
) -> Result<()> {
    let mut links = repository.links()?;
    links.retain(Link::is_verified);
    let sample: Vec<&Link> = links.iter().step_by(links.len().div_ceil(SAMPLE).max(1)).collect();
    let simulator = Simulator::prepare(
        &Toolchain::locate()?,
        &App::open(linked)?,
        Options::default(),
        &|_| {},
    )?;
    let mut phone = simulator.boot()?;
    let each = |work: &mut dyn FnMut(&Link) -> Result<()>| -> Result<f64> {
        let began = Instant::now();
        sample.iter().try_for_each(|link| work(link))?;
        Ok(began.elapsed().as_secs_f64() / sample.len() as f64)
    };
    // The operation that found a page, done the plain way: restart, replay the path, act.
    let mut replay = |link: &Link| {
        phone.start(Start::Cold, None)?;
        Ok(link.found_by.iter().try_for_each(|step| phone.perform(&step.action).map(drop))?)
    };
    each(&mut replay)?;
    let plain = each(&mut replay)? * record.planned() as f64;
    let launch = each(&mut |_| Ok(phone.start(Start::Fresh, None).map(drop)?))?;
    let floor = each(&mut |link| open_warm(&mut phone, link))? * links.len() as f64;
    let crawl = repository.pages()?.iter().map(|page| page.crawl_ms).sum::<u64>() as f64 / 1000.0;
    let work = format!("Crawling {name} ({} pages, {} operations)", links.len(), record.operations);
    row(
        &work,
        crawl,
        &format!("The plain algorithm ({} operations)", record.planned()),
        plain,
        "s",
    );
    row("The same", crawl, "The floor", floor, "s");

    // The phone's warm JVM goes to the worker.
    drop(phone);
    let mut workers =
        LocalWorkers::start(1, Arc::new(OneBuild(simulator.clone())), &Secrets::default());
    let base = repository.app()?.context("the repository has no app")?.base();
    let checked = check(&mut workers, ("", &base), (record, &Rules::default()), &sample, &drop)?;
    let verify =
        checked.iter().map(|link| link.took.as_secs_f64()).sum::<f64>() / sample.len() as f64;
    row(
        &format!("Verifying a link of {name}"),
        verify * 1000.0,
        "A cold launch",
        launch * 1000.0,
        "ms",
    );
    Ok(())
}

/// Opens a known page, reads it, draws it, and leaves it.
fn open_warm(phone: &mut dyn Device, link: &Link) -> Result<()> {
    for step in &link.steps {
        phone.perform(&step.action)?;
    }
    encode_png(&phone.screenshot()?);
    let is_home = match link.steps.len() {
        0 => true,
        1 => {
            phone.perform(&Action::Back)?.snapshot.is_some_and(|now| now.screen == link.steps[0].on)
        }
        _ => false,
    };
    if !is_home {
        phone.start(Start::Warm, None)?;
    }
    Ok(())
}
