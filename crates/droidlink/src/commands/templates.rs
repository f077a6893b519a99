//! `templates`.

use std::io::{BufWriter, Write, stdout};

use anyhow::Result;
use droidlink_model::LinkStatus;
use droidlink_pipeline::text::one_line;

use crate::arguments::Source;

pub fn list(source: &Source, json: bool, all: bool) -> Result<()> {
    let reading = source.read()?;
    let base = reading.app()?.base();
    let mut out = BufWriter::new(stdout().lock());
    for template in reading.repository.templates()?.iter().filter(|it| all || it.is_verified()) {
        if json {
            let mut line = template.listing(&base);
            line["exposes"] = template.exposures().into();
            for (key, value) in
                serde_json::to_value(&template.status)?.as_object().into_iter().flatten()
            {
                line[key] = value.clone();
            }
            writeln!(out, "{line}")?;
            continue;
        }
        let remark = match &template.status {
            LinkStatus::Verified { .. } => String::new(),
            LinkStatus::Failed { reason } => format!("  [failed: {reason}]"),
            LinkStatus::Withheld { reason } => format!("  [withheld: {reason}]"),
            LinkStatus::Unverified | LinkStatus::Gone => "  [gone]".to_owned(),
        };
        writeln!(out, "{}", one_line(&format!("{}{remark}", template.url(&base))))?;
        let own_url = template.own_url.iter().map(|url| format!("Also at {url}"));
        for line in own_url.chain(template.exposures()) {
            writeln!(out, "  {}", one_line(&line))?;
        }
    }
    Ok(out.flush()?)
}
