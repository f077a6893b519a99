//! What `inspect` prints of static analysis.

use std::io::Write;

use anyhow::Result;
use droidlink_analyze::Analysis;
use droidlink_apk::App;
use droidlink_pipeline::apps::declared_activities;
use droidlink_pipeline::text::one_line;
use serde_json::json;

/// The object that `inspect --json` prints. Programs depend on these names.
pub fn json(app: &App, analysis: &Analysis) -> serde_json::Value {
    json!({
        "package": app.manifest().package,
        "activities": declared_activities(app),
        "transitions": analysis.edges(),
        "starts": analysis.transitions,
        "activity_details": analysis.activities,
        "navigation": analysis.navigation,
        "deep_links": analysis.deep_links,
        "warnings": analysis.warnings,
    })
}

/// What `inspect` tells people beyond the graph.
pub fn write_details(out: &mut impl Write, analysis: &Analysis) -> Result<()> {
    let reads = analysis.activities.iter().filter(|activity| !activity.extras.is_empty());
    let reads = reads.map(|activity| {
        let extras: Vec<String> =
            activity.extras.iter().map(|(key, kind)| format!("{key}: {kind}")).collect();
        format!("{} {{{}}}", activity.name, extras.join(", "))
    });
    let moves = analysis.navigation.iter().flat_map(|graph| {
        graph.actions.iter().map(|action| {
            format!(
                "{}: {} -> {}",
                graph.name,
                action.from.as_deref().unwrap_or("anywhere"),
                action.to
            )
        })
    });
    let links =
        analysis.deep_links.iter().map(|link| format!("{} -> {}", link.pattern, link.activity));
    let sections: [(&str, Vec<String>); 4] = [
        ("Extras that activities read", reads.collect()),
        ("Navigation graphs", moves.collect()),
        ("Deep links that the app declares", links.collect()),
        ("Warnings", analysis.warnings.clone()),
    ];
    for (heading, lines) in sections.iter().filter(|(_, lines)| !lines.is_empty()) {
        writeln!(out, "\n{heading}")?;
        lines.iter().try_for_each(|line| writeln!(out, "  {}", one_line(line)))?;
    }
    Ok(())
}
