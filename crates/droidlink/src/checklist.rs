//! The checklist from which an owner picks the activities to link.

use std::collections::BTreeMap;

use anyhow::Result;
use droidlink_crawl::Publishing;
use droidlink_model::{Page, PageStatus};

use crate::terminal::{counted, one_line};

/// Returns the activities that were left unticked.
pub fn ask(pages: &[Page], so_far: &Publishing) -> Result<Vec<String>> {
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
