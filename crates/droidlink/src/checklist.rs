//! The checklist from which an owner picks the activities to link.

use std::collections::BTreeMap;
use std::io::IsTerminal;

use anyhow::{Result, ensure};
use droidlink_crawl::Publishing;
use droidlink_model::{Page, PageStatus};
use droidlink_pipeline::text::{counted, one_line};

/// Returns the activities that were left unticked.
pub fn ask(pages: &[Page], so_far: &Publishing) -> Result<Vec<String>> {
    ensure!(
        std::io::stdin().is_terminal(),
        "--select needs a terminal; use [publish] in droidlink.toml instead"
    );
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for page in pages.iter().filter(|page| !matches!(page.status, PageStatus::Duplicate { .. })) {
        *counts.entry(page.activity()).or_default() += 1;
    }
    let item = |(activity, count): (&&str, &usize)| {
        let label = format!("{} ({})", one_line(activity), counted(*count, "page", "pages"));
        (label, so_far.selects(activity))
    };
    let ticked = dialoguer::MultiSelect::new()
        .with_prompt("Activities to link (Space ticks, A ticks all, Enter goes on)")
        .items_checked(counts.iter().map(item))
        .report(false)
        .interact()?;
    let unticked = counts.keys().enumerate().filter(|(index, _)| !ticked.contains(index));
    Ok(unticked.map(|(_, activity)| (*activity).to_owned()).collect())
}
