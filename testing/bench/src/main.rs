//! Measures each stage beside its yardstick, in one run, and prints the tables of
//! `docs/performance.md`. `scripts/bench` builds and starts it.

mod crawling;
mod depths;
mod items;
mod process;
mod scale;
mod starts;
mod tools;
mod web;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, Parser, ValueEnum};

use crate::process::droidlink;

#[derive(Parser)]
struct Arguments {
    /// A folder of APKs, all of which are translated
    apps: PathBuf,
    /// The apps in it to measure each stage of, by name
    #[arg(required_unless_present_any = ["large", "only"])]
    crawled: Vec<String>,
    /// More apps in it, which are only built, for the table of depths
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    also: Vec<String>,
    /// Large apps in it, whose starts are timed and which are built within --large-limit
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    large: Vec<String>,
    /// Send the large apps' requests for HOST to the server at URL
    #[arg(long, value_name = "HOST=URL")]
    map_host: Vec<String>,
    /// Fresh starts of each large app over which its memory is watched
    #[arg(long, default_value = "1000")]
    starts: usize,
    /// The parts to measure [default: all]
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    #[command(flatten)]
    limits: TimeLimits,
    /// The sizes of the generated app, in pages
    #[arg(long, value_delimiter = ',', default_value = "1000,10000")]
    pages: Vec<usize>,
    /// How many items are supplied to it
    #[arg(long, default_value = "10000")]
    items: usize,
}

#[derive(Args)]
struct TimeLimits {
    /// Seconds for each crawl
    #[arg(long, default_value = "300")]
    time_limit: u64,
    /// Seconds for the plain algorithm, past which its time is scaled up
    #[arg(long, default_value = "40")]
    plain_limit: u64,
    /// Seconds for the crawl of a large app
    #[arg(long, default_value = "180")]
    large_limit: u64,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Translation,
    Builds,
    Jobs,
    Items,
    Scale,
    Starts,
    Large,
    Web,
}

/// Prints one comparison: ours, the yardstick's, and how they relate.
fn row(work: &str, ours: f64, beside: &str, theirs: f64, unit: &str) {
    let ratio = if ours <= theirs {
        format!("{:.1}× less", theirs / ours)
    } else {
        format!("{:.1}× more", ours / theirs)
    };
    let figure = |value: f64| format!("{value:.*} {unit}", if value < 10.0 { 2 } else { 0 });
    println!("| {work} | {} | {beside} | {} | {ratio} |", figure(ours), figure(theirs));
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let wants = |part| arguments.only.is_empty() || arguments.only.contains(&part);
    let scratch = tempfile::tempdir()?;
    let app = |name: &str| arguments.apps.join(format!("{name}.apk"));
    println!("| Work | DroidLink | Beside | Takes | Ratio |\n|---|--:|---|--:|--:|");
    if wants(Part::Translation) {
        tools::translation(&arguments.apps, scratch.path())?;
    }
    let mut built = Vec::new();
    for name in arguments.crawled.iter().chain(&arguments.also).filter(|_| wants(Part::Builds)) {
        let dir = scratch.path().join(name);
        let seconds = build(&app(name), &dir, &arguments.limits)?;
        if arguments.crawled.contains(name) {
            stages(name, &app(name), (&dir, seconds), &arguments.limits).context(name.clone())?;
        }
        built.push((name.as_str(), dir, seconds));
    }
    if let Some(name) = arguments.crawled.first().filter(|_| wants(Part::Jobs)) {
        jobs(name, &app(name), scratch.path())?;
    }
    for name in &arguments.large {
        if wants(Part::Starts) {
            starts::measure(name, &app(name), &arguments.map_host, arguments.starts)?;
        }
        if wants(Part::Large) {
            large(name, &app(name), &scratch.path().join(name), &arguments)?;
        }
    }
    if wants(Part::Items) {
        items::measure(arguments.items, scratch.path())?;
    }
    if wants(Part::Web) {
        web::measure(scratch.path())?;
    }
    if wants(Part::Scale) {
        scale::measure(&arguments.pages, scratch.path())?;
    }
    depths::print(&built)
}

/// The seconds that `droidlink build` takes.
fn build(app: &Path, dir: &Path, limits: &TimeLimits) -> Result<f64> {
    let options = ["--jobs", "2", "--time-limit", &limits.time_limit.to_string()];
    Ok(droidlink("build", app, dir, &options)?.seconds)
}

/// Measures each stage of an app, which was built in `first` seconds, against its yardstick.
fn stages(name: &str, app: &Path, (dir, first): (&Path, f64), limits: &TimeLimits) -> Result<()> {
    let repository = droidlink_repository::Repository::open_existing(dir.join("droidlink.db"))?;
    let record = droidlink_crawl::CrawlRecord::load(&repository)?.context("nothing was crawled")?;
    // After a time limit, the same command rightly goes on crawling.
    if record.finished {
        row(
            &format!("Building {name} again"),
            build(app, dir, limits)?,
            "The first build",
            first,
            "s",
        );
    }
    crawling::measure(name, dir, &repository, limits)?;
    tools::packaging(name, app, &repository.links()?, &dir.join("packaging"))
}

fn jobs(name: &str, app: &Path, scratch: &Path) -> Result<()> {
    let build =
        |jobs| droidlink("build", app, &scratch.join(format!("jobs-{jobs}")), &["--jobs", jobs]);
    let (one, two) = (build("1")?, build("2")?);
    let work = format!("Building {name}, `--jobs 2` ({:.1} cores busy)", two.busy_cores);
    row(
        &work,
        two.seconds,
        &format!("`--jobs 1` ({:.1} cores busy)", one.busy_cores),
        one.seconds,
        "s",
    );
    Ok(())
}

/// Holds what a link of a large app costs against opening the app once.
fn large(name: &str, app: &Path, dir: &Path, arguments: &Arguments) -> Result<()> {
    let hosts: Vec<&str> = arguments.map_host.iter().flat_map(|it| ["--map-host", it]).collect();
    let limit = arguments.limits.large_limit.to_string();
    let options = [&hosts[..], &["--jobs", "2", "--time-limit", &limit]].concat();
    let build = droidlink("build", app, dir, &options)?.seconds;
    let repository = droidlink_repository::Repository::open_existing(dir.join("droidlink.db"))?;
    let links = repository.links()?.iter().filter(|link| link.is_verified()).count();
    let open = process::open(app, &hosts)?.seconds;
    let work = format!("Building {name}, for each of {links} links");
    row(&work, build / links as f64, "One `droidlink open`", open, "s");
    Ok(())
}
