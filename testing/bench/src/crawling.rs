//! Crawling beside the plain algorithm and beside the floor, and verifying beside a cold launch.
//! Each is timed on one worker, and all in the same warm JVM.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use droidlink_apk::App;
use droidlink_crawl::{
    CrawlRecord, Crawler, Devices, Goal, LocalWorkers, Rules, Secrets, Settings, check, encode_png,
};
use droidlink_device::{Device, Error, Start};
use droidlink_model::{Action, Link, PageStatus};
use droidlink_repository::Repository;
use droidlink_simulator::{Options, Simulator};
use droidlink_toolchain::Toolchain;

use crate::{TimeLimits, row};

/// The floor and verification are timed on this many links, spread evenly or repeated.
const SAMPLE: usize = 48;

struct OneBuild(Simulator);

impl Devices for OneBuild {
    fn open(&self, _build: &str) -> Result<Box<dyn Device>, Error> {
        Ok(Box::new(self.0.boot().map_err(|error| Error::Unavailable(error.to_string()))?))
    }
}

struct Crawled {
    seconds: f64,
    record: CrawlRecord,
    /// Each page's activity and text.
    pages: BTreeSet<(String, String)>,
}

/// `dir` is what `build` made of the app.
pub fn measure(name: &str, dir: &Path, built: &Repository, limits: &TimeLimits) -> Result<()> {
    let mut links = built.links()?;
    links.retain(Link::is_verified);
    let sample: Vec<&Link> =
        (0..SAMPLE).filter_map(|at| links.get(at * links.len() / SAMPLE)).collect();
    let app = App::open(dir.join("linked.apk"))?;
    let simulator = Simulator::prepare(&Toolchain::locate()?, &app, Options::default(), &|_| {})?;
    // Whoever is dropped hands the JVM on to the next.
    let worker =
        || LocalWorkers::start(1, Arc::new(OneBuild(simulator.clone())), &Secrets::default());
    let each = |work: fn(&mut dyn Device, &Link) -> Result<()>| -> Result<f64> {
        let mut phone = simulator.boot()?;
        phone.start(Start::Fresh, None)?;
        let began = Instant::now();
        sample.iter().try_for_each(|link| work(&mut phone, link))?;
        Ok(began.elapsed().as_secs_f64() / sample.len() as f64)
    };
    let base = built.app()?.context("the repository has no app")?.base();
    let record = CrawlRecord::load(built)?.context("nothing was crawled")?;
    let verify = || -> Result<f64> {
        let checked =
            check(&mut worker(), ("", &base), (&record, &Rules::default()), &sample, &drop)?;
        Ok(checked.iter().map(|link| link.took.as_secs_f64()).sum::<f64>() / sample.len() as f64)
    };
    // Once for nothing, to warm the JVM.
    verify()?;
    each(open_warm)?;

    let ours = crawl(worker(), limits.time_limit, |crawler| crawler.run(Goal::Pages))?;
    let plain = crawl(worker(), limits.plain_limit, |crawler| crawler.run_plainly())?;
    compare(name, &ours, &plain);
    row("The same", ours.seconds, "The floor", each(open_warm)? * ours.pages.len() as f64, "s");
    let launch = each(|phone, _| Ok(phone.start(Start::Fresh, None).map(drop)?))?;
    row(
        &format!("Verifying a link of {name}"),
        verify()? * 1000.0,
        "A cold launch",
        launch * 1000.0,
        "ms",
    );
    Ok(())
}

fn crawl(
    mut workers: LocalWorkers,
    seconds: u64,
    run: fn(&mut Crawler) -> Result<CrawlRecord, droidlink_crawl::Error>,
) -> Result<Crawled> {
    let folder = tempfile::tempdir()?;
    let repository = Repository::open(folder.path().join("crawl.db"))?;
    let settings =
        Settings { time_limit: Some(Duration::from_secs(seconds)), ..Settings::default() };
    let began = Instant::now();
    let record = run(&mut Crawler {
        repository: &repository,
        workers: &mut workers,
        settings: &settings,
        app: "",
        progress: &drop,
    })?;
    let seconds = began.elapsed().as_secs_f64();
    let pages = (repository.pages()?.into_iter())
        .filter(|page| !matches!(page.status, PageStatus::Duplicate { .. }))
        .map(|page| (page.activity().to_owned(), page.snapshot.text()));
    Ok(Crawled { seconds, record, pages: pages.collect() })
}

fn compare(name: &str, ours: &Crawled, plain: &Crawled) {
    let (pages, tried) = (ours.pages.len(), ours.record.operations);
    let cut = if ours.record.finished { "" } else { ", unfinished" };
    let work = format!("Crawling {name} ({pages} pages, {tried} operations{cut})");
    if plain.record.finished {
        let (all, shared) = (plain.pages.len(), plain.pages.intersection(&ours.pages).count());
        let tried = plain.record.operations;
        let beside =
            format!("The plain algorithm ({all} pages, {shared} the same, {tried} operations)");
        return row(&work, ours.seconds, &beside, plain.seconds, "s");
    }
    // An unfinished crawl has planned operations that it would still have tried itself.
    let due = if ours.record.finished { ours.record.planned() } else { tried };
    let done = plain.record.operations;
    let beside = format!("The plain algorithm ({due} operations, scaled from {done})");
    row(&work, ours.seconds, &beside, plain.seconds * due as f64 / done as f64, "s");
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
