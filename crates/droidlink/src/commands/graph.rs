//! `graph` and `inspect`: the navigation graph, for people and for other tools.

use std::collections::HashMap;
use std::io::{BufWriter, Write, stdout};
use std::path::Path;

use anyhow::{Context, Result};
use droidlink_model::{Evidence, Graph, Transition, simple_name};
use droidlink_pipeline::apps;
use droidlink_pipeline::text::{counted, one_line};
use droidlink_pipeline::workdir::Reading;
use droidlink_repository::GRAPH;
use droidlink_toolchain::Toolchain;

use super::inference;
use crate::arguments::{GraphFormat, Source};
use crate::terminal::Terminal;

pub fn of_crawl(source: &Source, format: GraphFormat) -> Result<()> {
    let Reading { repository, name } = source.read()?;
    let graph: Option<Graph> = repository.document(GRAPH)?;
    let graph = graph.with_context(|| format!("{name} has not been explored yet"))?;
    print(&graph, &serde_json::to_value(&graph)?, format)
}

pub fn of_code(path: &Path, format: GraphFormat, terminal: &Terminal) -> Result<()> {
    let app = apps::import(&Toolchain::locate()?, path, terminal)?;
    terminal.clear();
    let analysis = droidlink_analyze::analyze(&app);
    let activities = apps::declared_activities(&app);
    let graph = Graph { activities, transitions: analysis.edges(), shortcuts: vec![] };
    print(&graph, &inference::json(&app, &analysis), format)?;
    if !(format.json || format.dot || format.mermaid) {
        inference::write_details(&mut stdout(), &analysis)?;
    }
    Ok(())
}

fn print(graph: &Graph, json: &serde_json::Value, format: GraphFormat) -> Result<()> {
    let out = &mut BufWriter::new(stdout().lock());
    match format {
        GraphFormat { json: true, .. } => writeln!(out, "{json}")?,
        GraphFormat { dot: true, .. } => write_dot(out, graph)?,
        GraphFormat { mermaid: true, .. } => write_mermaid(out, graph)?,
        _ => write_text(out, graph)?,
    }
    Ok(out.flush()?)
}

/// An intent's labels as people write them: `link, action:VIEW`.
fn labels(edge: &Transition) -> String {
    let short = |label: &String| match label.split_once(':') {
        Some(("extra", key)) => simple_name(key).to_owned(),
        Some((kind, name)) => format!("{kind}:{}", simple_name(name)),
        None => label.clone(),
    };
    one_line(&edge.labels.iter().map(short).collect::<Vec<_>>().join(", "))
}

fn write_text(out: &mut impl Write, graph: &Graph) -> Result<()> {
    let hop = |edge: &Transition| {
        let braces =
            if edge.labels.is_empty() { String::new() } else { format!(" {{{}}}", labels(edge)) };
        format!("-> {}{braces}", one_line(simple_name(&edge.to)))
    };
    let activities = counted(graph.activities.len(), "activity", "activities");
    writeln!(
        out,
        "{activities}, {}",
        counted(graph.transitions.len(), "transition", "transitions")
    )?;
    for activity in &graph.activities {
        writeln!(out, "{}", one_line(activity))?;
        for edge in graph.transitions.iter().filter(|edge| edge.from == *activity) {
            let site = one_line(edge.sites.first().map_or("", String::as_str));
            match edge.evidence {
                Evidence::Seen => writeln!(out, "  {}  (seen)", hop(edge))?,
                Evidence::Both => writeln!(out, "  {}  (seen and inferred)", hop(edge))?,
                Evidence::Inferred => writeln!(out, "  {}  (inferred from {site})", hop(edge))?,
            }
        }
    }
    let path = |edges: &[Transition]| {
        let start = edges.first().map(|edge| one_line(simple_name(&edge.from)));
        start.into_iter().chain(edges.iter().map(hop)).collect::<Vec<_>>().join(" ")
    };
    if !graph.shortcuts.is_empty() {
        writeln!(out, "\n{}", counted(graph.shortcuts.len(), "shortcut", "shortcuts"))?;
    }
    for shortcut in &graph.shortcuts {
        writeln!(out, "{}\n  replaces {}", path(&shortcut.shortcut), path(&shortcut.path))?;
    }
    Ok(())
}

/// Each transition with the numbers of its two activities, since names are the app's text.
fn numbered(graph: &Graph) -> impl Iterator<Item = (usize, usize, &Transition)> {
    let numbers: HashMap<&String, usize> = graph.activities.iter().zip(0..).collect();
    (graph.transitions.iter())
        .filter_map(move |edge| Some((*numbers.get(&edge.from)?, *numbers.get(&edge.to)?, edge)))
}

fn write_dot(out: &mut impl Write, graph: &Graph) -> Result<()> {
    let quote =
        |text: &str| format!("\"{}\"", one_line(text).replace('\\', "\\\\").replace('"', "\\\""));
    writeln!(out, "digraph navigation {{\n  rankdir=LR;\n  node [shape=box, style=rounded];")?;
    for (number, activity) in graph.activities.iter().enumerate() {
        writeln!(
            out,
            "  a{number} [label={}, tooltip={}];",
            quote(simple_name(activity)),
            quote(activity)
        )?;
    }
    for (from, to, edge) in numbered(graph) {
        let style = if edge.evidence == Evidence::Inferred { "dashed" } else { "solid" };
        writeln!(out, "  a{from} -> a{to} [label={}, style={style}];", quote(&labels(edge)))?;
    }
    Ok(writeln!(out, "}}")?)
}

fn write_mermaid(out: &mut impl Write, graph: &Graph) -> Result<()> {
    let escape = |c: char| {
        if c.is_alphanumeric() || " ,._:".contains(c) {
            c.to_string()
        } else {
            format!("#{};", u32::from(c))
        }
    };
    let quote = |text: &str| format!("\"{}\"", text.chars().map(escape).collect::<String>());
    writeln!(out, "flowchart LR")?;
    for (number, activity) in graph.activities.iter().enumerate() {
        writeln!(out, "  a{number}[{}]", quote(simple_name(activity)))?;
    }
    for (from, to, edge) in numbered(graph) {
        let arrow = if edge.evidence == Evidence::Inferred { "-.->" } else { "-->" };
        let label = if edge.labels.is_empty() {
            String::new()
        } else {
            format!("|{}|", quote(&labels(edge)))
        };
        writeln!(out, "  a{from} {arrow}{label} a{to}")?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_apps_labels_stay_text_in_dot_and_mermaid() {
        let labels = ["extra:a\"]; <b>|\\".to_owned()].into();
        let edge =
            Transition { from: "p.A".into(), to: "p.B".into(), labels, ..Transition::default() };
        let graph = Graph::new("p.A", [edge]);
        let (mut dot, mut mermaid) = (Vec::new(), Vec::new());
        write_dot(&mut dot, &graph).unwrap();
        write_mermaid(&mut mermaid, &graph).unwrap();
        assert!(
            String::from_utf8(dot)
                .unwrap()
                .contains(r#"a0 -> a1 [label="a\"]; <b>|\\", style=solid];"#)
        );
        assert!(
            String::from_utf8(mermaid)
                .unwrap()
                .contains(r#"a0 -->|"a#34;#93;#59; #60;b#62;#124;#92;"| a1"#)
        );
    }
}
