//! `links`.

use std::io::{BufWriter, Write, stdout};

use anyhow::Result;
use droidlink_model::{Link, LinkStatus, Step};
use droidlink_pipeline::text::one_line;
use serde::Serialize;

use crate::arguments::Source;

/// One line of `links --json`. Programs depend on these names.
#[derive(Serialize)]
struct Listed<'a> {
    url: String,
    activity: &'a str,
    title: &'a str,
    #[serde(rename = "abstract")]
    summary: &'a str,
    text: &'a str,
    steps: &'a [Step],
    verified: bool,
    short_lived: bool,
    frozen: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    supplied: bool,
    #[serde(flatten)]
    status: &'a LinkStatus,
}

pub fn list(source: &Source, json: bool, all: bool) -> Result<()> {
    let reading = source.read()?;
    let base = reading.app()?.base();
    let mut out = BufWriter::new(stdout().lock());
    for link in reading.repository.each_link() {
        let link = link?;
        if !all && !link.is_verified() {
            continue;
        }
        let url = base.url(&link.id);
        if json {
            writeln!(out, "{}", serde_json::to_string(&listed(&link, url))?)?;
            continue;
        }
        let remark = match &link.status {
            LinkStatus::Verified { .. } => {
                link.caveats().iter().map(|it| format!(" [{it}]")).collect()
            }
            LinkStatus::Unverified => " [not verified]".to_owned(),
            LinkStatus::Failed { reason } => format!(" [failed: {reason}]"),
            LinkStatus::Withheld { reason } => format!(" [withheld: {reason}]"),
            LinkStatus::Gone => " [gone]".to_owned(),
        };
        writeln!(out, "{url}  {}", one_line(&format!("{}{remark}", link.entry.title)))?;
    }
    Ok(out.flush()?)
}

fn listed(link: &Link, url: String) -> Listed<'_> {
    Listed {
        url,
        // A URL keeps the name that the activity had when it was first published.
        activity: &link.proof.landing.content.activity,
        title: &link.entry.title,
        summary: &link.entry.summary,
        text: &link.entry.text,
        steps: &link.steps,
        verified: link.is_verified(),
        short_lived: link.proof.short_lived,
        frozen: link.proof.frozen,
        supplied: link.proof.supplied.is_some(),
        status: &link.status,
    }
}
