//! Whether time per page and memory per worker stay level as an app grows.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use droidlink_fixtures::Fixture;
use droidlink_repository::Repository;

use crate::process::{droidlink, largest_descendant};

const PAGES_PER_VOLUME: usize = 100;

pub fn measure(sizes: &[usize], scratch: &Path) -> Result<()> {
    println!(
        "\n| Pages | Verified links | Whole build | Per page | Peak of a worker | Peak of `droidlink` |"
    );
    println!("|--:|--:|--:|--:|--:|--:|");
    for size in sizes {
        let volumes = (size / PAGES_PER_VOLUME).to_string();
        let app = Fixture::named("encyclopedia").file("assets/volumes.txt", volumes).apk();
        let dir = scratch.join(format!("scale-{size}"));
        let mut worker = 0.0_f64;
        let cost = std::thread::scope(|scope| {
            let build = scope.spawn(|| droidlink("build", &app, &dir, &["--jobs", "2"]));
            while !build.is_finished() {
                worker = worker.max(largest_descendant(std::process::id()));
                std::thread::sleep(Duration::from_millis(500));
            }
            build.join().expect("measuring does not panic")
        })?;
        let links = Repository::open_existing(dir.join("droidlink.db"))?.links()?;
        let verified = links.iter().filter(|link| link.is_verified()).count();
        let (seconds, each) = (cost.seconds, cost.seconds * 1000.0 / verified as f64);
        println!(
            "| {size} | {verified} | {seconds:.0} s | {each:.0} ms | {worker:.0} MB | {:.0} MB |",
            cost.megabytes
        );
    }
    Ok(())
}
