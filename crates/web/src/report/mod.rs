//! The private report of a crawl: one page that opens from disk.

mod graph;
mod network;
mod pages;
mod plots;

use std::collections::BTreeSet;
use std::path::Path;

use askama::Template;
use droidlink_model::{
    AppInfo, Evidence, FaultKind, Graph, Incident, LinkStatus, MissedActivity, simple_name,
};
use droidlink_repository::{GRAPH, MISSED, Repository};
use serde_json::json;

use crate::folder::{Draft, Layout};
use crate::{Error, Result, text, theme};
pub use network::{NETWORK, NetworkNote, NetworkReport};
use pages::{Listing, Outcome};
use plots::{Bar, Curve, Statistics};

const STYLE: &str = "report-files/report.css";
const LAYOUT: Layout = Layout {
    marker: STYLE,
    is_ours: |_, file| file == "index.html" || file.starts_with("report-files/"),
};
const CYTOSCAPE: &str = include_str!(concat!(env!("OUT_DIR"), "/cytoscape.min.js"));
const SCRIPT: &str = concat!(
    include_str!("../../assets/data.js"),
    include_str!("../../assets/report-graph.js"),
    include_str!("../../assets/report-pages.js"),
);

#[derive(Template)]
#[template(path = "report.html")]
struct Report<'a> {
    app: &'a AppInfo,
    app_name: &'a str,
    has_icon: bool,
    /// Each with its caption.
    figures: [(String, &'static str); 6],
    activities_by_depth: Vec<Bar>,
    time_by_depth: Vec<Bar>,
    pages_by_activity: Vec<Bar>,
    pages_over_time: Curve,
    /// How many pages each outcome and reason befell.
    unlinked: Vec<(Outcome, &'a str, usize)>,
    missed: Vec<MissedActivity>,
    templates: Vec<droidlink_model::Template>,
    network: NetworkReport,
    incidents: Vec<Incident>,
}

impl Report<'_> {
    fn short<'a>(&self, class: &'a str) -> &'a str {
        simple_name(class)
    }

    /// A template's badge, and why it is not offered.
    fn standing<'a>(&self, status: &'a LinkStatus) -> (&'static str, &'a str) {
        let (outcome, reason) = match status {
            LinkStatus::Verified { .. } => (Outcome::Verified, ""),
            LinkStatus::Failed { reason } => (Outcome::Failed, reason.as_str()),
            LinkStatus::Withheld { reason } => (Outcome::Withheld, reason.as_str()),
            LinkStatus::Unverified | LinkStatus::Gone => (Outcome::Gone, ""),
        };
        (outcome.name(), reason)
    }

    fn kind_of(&self, incident: &Incident) -> &'static str {
        match incident.fault.kind {
            FaultKind::Crash => "Crash",
            FaultKind::Hang => "Hang",
            FaultKind::Exit => "Exit",
        }
    }
}

/// Writes `index.html` and its files to `report_dir`, which is replaced all at once.
pub fn write_report(repository: &Repository, report_dir: &Path) -> Result<()> {
    let app = repository.app()?.ok_or(Error::NoApp)?;
    let graph: Graph = repository.document(GRAPH)?.unwrap_or_default();
    let incidents = repository.incidents()?;
    let icon = theme::icon(repository, &app)?;

    let draft = Draft::of(report_dir, LAYOUT)?;
    let mut listing = Listing::of_links(repository, &draft, app.base())?;
    let mut statistics = Statistics::default();
    for page in repository.each_page() {
        let page = page?;
        statistics.add(&page);
        listing.add_if_unlinked(&page)?;
    }
    let rows = listing.finish()?;
    let drawing = graph::drawing(repository, &draft, &graph, &rows)?;
    let data = json!({ "graph": drawing, "rows": rows, "detailsPerFile": pages::DETAILS_PER_FILE });

    let verified = rows.iter().filter(|row| row.outcome == Outcome::Verified);
    let linked: BTreeSet<_> = verified.clone().map(|row| &row.activity).collect();
    let seen = graph.transitions.iter().filter(|it| it.evidence != Evidence::Inferred);
    let number = |count: usize| text::grouped(count as u64);
    let report = Report {
        app: &app,
        app_name: text::app_name(&app),
        has_icon: icon.is_some(),
        figures: [
            (number(verified.count()), "Verified links"),
            (number(statistics.pages()), "Pages found"),
            (
                format!("{} of {}", linked.len(), app.activities.len().max(linked.len())),
                "Activities linked",
            ),
            (number(seen.count()), "Transitions seen"),
            (number(incidents.len()), "Crashes and hangs"),
            (plots::duration(statistics.crawl_ms()), "Spent on pages"),
        ],
        activities_by_depth: statistics.activities_by_depth(),
        time_by_depth: statistics.time_by_depth(),
        pages_by_activity: statistics.pages_by_activity(),
        pages_over_time: statistics.pages_over_time(),
        unlinked: pages::reasons(&rows),
        missed: repository.document(MISSED)?.unwrap_or_default(),
        templates: repository.templates()?,
        network: repository.document(NETWORK)?.unwrap_or_default(),
        incidents,
    };

    let style = theme::style_sheet(icon.as_deref(), include_str!("../../assets/report.css"));
    draft.put("index.html", report.render()?.as_bytes())?;
    draft.put(STYLE, style.as_bytes())?;
    draft.put("report-files/cytoscape.min.js", CYTOSCAPE.as_bytes())?;
    draft.put("report-files/report.js", SCRIPT.as_bytes())?;
    draft.put("report-files/data.js", &text::data_script(&data))?;
    if let Some(icon) = &icon {
        draft.put("report-files/icon.png", icon)?;
    }
    let removed = draft.complete()?;
    draft.commit(&removed).map(drop)
}
