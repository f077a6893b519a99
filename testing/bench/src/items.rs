//! Publishing the items of a CSV file, beside merely opening each. Both have one JVM, and start it.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use droidlink_apk::App;
use droidlink_device::{Device, Start};
use droidlink_fixtures::Fixture;
use droidlink_repository::Repository;
use droidlink_simulator::{Options, Simulator};
use droidlink_toolchain::Toolchain;

use crate::process::droidlink;
use crate::row;

/// Past the entries of the one volume that is crawled.
const FIRST: usize = 1000;

pub fn measure(count: usize, scratch: &Path) -> Result<()> {
    let app = Fixture::named("encyclopedia").file("assets/volumes.txt", "1").apk();
    let (dir, file) = (scratch.join("items"), scratch.join("items.csv"));
    let entries: Vec<String> = (FIRST..FIRST + count).map(|entry| entry.to_string()).collect();
    std::fs::write(&file, format!("entry\n{}\n", entries.join("\n")))?;
    let options = ["--jobs", "1", "--templates", "EntryActivity"];
    droidlink("build", &app, &dir, &options)?;
    let items = ["--items", file.to_str().context("the scratch folder has no plain name")?];
    let publishing = droidlink("build", &app, &dir, &[&options[..], &items].concat())?.seconds;

    let repository = Repository::open_existing(dir.join("droidlink.db"))?;
    let base = repository.app()?.context("the repository has no app")?.base();
    let mut links = repository.links()?;
    links.retain(|link| link.is_verified() && link.proof.supplied.is_some());
    ensure!(links.len() == count, "only {} of {count} items were published", links.len());
    let (began, linked) = (Instant::now(), App::open(dir.join("linked.apk"))?);
    let simulator =
        Simulator::prepare(&Toolchain::locate()?, &linked, Options::default(), &|_| {})?;
    let mut phone = simulator.boot()?;
    for link in &links {
        let screen = phone.start(Start::Fresh, Some(&base.url(&link.id)))?.snapshot;
        ensure!(
            screen.is_some_and(|it| link.proof.landing.is_met_by(&it)),
            "{} does not land",
            link.id
        );
    }
    let (work, opening) =
        (format!("Publishing {count} supplied items"), began.elapsed().as_secs_f64());
    row(&work, publishing, "Opening each on a fresh install", opening, "s");
    Ok(())
}
