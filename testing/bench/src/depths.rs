//! What each depth of a crawl gave, and what a published page cost.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::Result;
use droidlink_model::simple_name;
use droidlink_repository::Repository;

/// `built` holds each app's name, its DIR, and the seconds that its build took.
pub fn print(built: &[(&str, PathBuf, f64)]) -> Result<()> {
    if !built.is_empty() {
        println!(
            "\n| App | Depth 1 | 2 | 3 | 4 | 5 | Links | Build | Per link | Most links by activity |"
        );
        println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|---|");
    }
    for (name, dir, seconds) in built {
        let repository = Repository::open_existing(dir.join("droidlink.db"))?;
        let pages = repository.pages()?;
        // Reaching a depth takes the work on the pages above it.
        let depths = (1..=5).map(|depth| {
            let within = pages.iter().filter(|page| page.depth <= depth);
            let activities: BTreeSet<&str> = within.map(|page| page.activity()).collect();
            let millis: u64 =
                pages.iter().filter(|page| page.depth < depth).map(|page| page.crawl_ms).sum();
            format!("{} in {:.0} s", activities.len(), millis as f64 / 1000.0)
        });
        let counts: BTreeMap<String, u32> = repository.verified_counts()?.into_iter().collect();
        let links: u32 = counts.values().sum();
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let most = counts
            .iter()
            .take(3)
            .map(|(activity, count)| format!("{} {count}", simple_name(activity)));
        println!(
            "| {name} | {} | {links} | {seconds:.0} s | {:.2} s | {} |",
            depths.collect::<Vec<_>>().join(" | "),
            seconds / f64::from(links),
            most.collect::<Vec<_>>().join(", "),
        );
    }
    Ok(())
}
