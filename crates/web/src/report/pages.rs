//! The report's list of pages. Their details go into files that the browser loads on demand.

use std::collections::{BTreeMap, HashSet};

use droidlink_model::{BaseUrl, Link, LinkStatus, Page, PageId, PageStatus, Step};
use droidlink_repository::Repository;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::folder::Draft;
use crate::{Result, text};

pub(super) const DETAILS_PER_FILE: usize = 100;

/// What became of a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outcome {
    Verified,
    Failed,
    Lost,
    Unverified,
    Queued,
    Withheld,
    Unlinked,
    Duplicate,
    Gone,
}

impl Outcome {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Verified => "Verified",
            Self::Failed => "Failed",
            Self::Lost => "Lost",
            Self::Unverified => "Unverified",
            Self::Queued => "Queued",
            Self::Withheld => "Withheld",
            Self::Unlinked => "Unlinked",
            Self::Duplicate => "Duplicate",
            Self::Gone => "Gone",
        }
    }

    fn of_link(link: &Link) -> (Self, String) {
        match &link.status {
            LinkStatus::Verified { on } => {
                let caveats: String = link.caveats().iter().map(|it| format!("; {it}")).collect();
                (Self::Verified, format!("Seen to land on: {on}{caveats}"))
            }
            LinkStatus::Failed { reason } => (Self::Failed, reason.clone()),
            LinkStatus::Withheld { reason } => (Self::Withheld, reason.clone()),
            LinkStatus::Unverified => (Self::Unverified, "Its link has not been tried yet".into()),
            LinkStatus::Gone => (Self::Gone, "It is no longer part of the app".into()),
        }
    }

    fn of_unlinked(page: &Page) -> (Self, String) {
        match &page.status {
            PageStatus::Lost { reason } => (Self::Lost, reason.clone()),
            PageStatus::Duplicate { .. } => {
                (Self::Duplicate, "It proved to be another page".into())
            }
            PageStatus::Queued => (Self::Queued, "The crawl ended before its turn".into()),
            PageStatus::Crawled => (Self::Unlinked, "No link was made for it".into()),
        }
    }
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// A link, or a page without one. Its place in the list is also that of its details.
#[derive(Serialize)]
pub(super) struct Row {
    pub page: Option<PageId>,
    title: String,
    pub activity: String,
    pub outcome: Outcome,
    reason: String,
    /// The digest of its screenshot.
    #[serde(skip)]
    pub screenshot: Option<String>,
}

pub(super) struct Listing<'a> {
    draft: &'a Draft,
    rows: Vec<Row>,
    details: Vec<Value>,
    linked: HashSet<PageId>,
}

/// The path of a screenshot within the report.
pub(super) fn screenshot_file(digest: &str) -> String {
    format!("report-files/screenshots/{digest}.png")
}

impl<'a> Listing<'a> {
    /// Lists every link, and copies its screenshot.
    pub(super) fn of_links(
        repository: &Repository,
        draft: &'a Draft,
        base: BaseUrl,
    ) -> Result<Self> {
        let (rows, details, linked) = Default::default();
        let mut listing = Self { draft, rows, details, linked };
        for link in repository.each_link() {
            let link = link?;
            let page = link.page.map(|id| repository.page(id)).transpose()?.flatten();
            let screenshot = match &link.entry.screenshot {
                Some(digest) => copy_screenshot(repository, draft, digest)?.then_some(digest),
                None => None,
            };
            let details = json!({
                "url": base.url(&link.id),
                "summary": link.entry.summary,
                "screenshot": screenshot.map(|digest| screenshot_file(digest)),
                "path": in_words(&link.found_by),
                "shortcut": in_words(&link.steps),
                "states": page.as_ref().map(state_graph),
            });
            let (outcome, reason) = Outcome::of_link(&link);
            let row = Row {
                page: link.page,
                title: text::title(&link),
                activity: link.id.activity().to_owned(),
                screenshot: screenshot.cloned(),
                outcome,
                reason,
            };
            listing.linked.extend(link.page);
            listing.push(row, details)?;
        }
        Ok(listing)
    }

    pub(super) fn add_if_unlinked(&mut self, page: &Page) -> Result<()> {
        if self.linked.contains(&page.id) {
            return Ok(());
        }
        let (outcome, reason) = Outcome::of_unlinked(page);
        let first_text =
            page.snapshot.texts.iter().map(|it| it.text.trim()).find(|it| !it.is_empty());
        let row = Row {
            page: Some(page.id),
            title: first_text.map_or_else(|| text::section_name(page.activity()), str::to_owned),
            activity: page.activity().to_owned(),
            screenshot: None,
            outcome,
            reason,
        };
        self.push(
            row,
            json!({ "lastMove": in_words(&page.hop.steps), "states": state_graph(page) }),
        )
    }

    pub(super) fn finish(mut self) -> Result<Vec<Row>> {
        if !self.details.is_empty() {
            self.write_details()?;
        }
        Ok(self.rows)
    }

    fn push(&mut self, row: Row, details: Value) -> Result<()> {
        self.rows.push(row);
        self.details.push(details);
        if self.details.len() == DETAILS_PER_FILE { self.write_details() } else { Ok(()) }
    }

    fn write_details(&mut self) -> Result<()> {
        let file = format!("report-files/details/{}.js", (self.rows.len() - 1) / DETAILS_PER_FILE);
        self.draft.put(&file, &text::data_script(&std::mem::take(&mut self.details))).map(drop)
    }
}

/// Tells whether the repository has it, which also proves `digest` fit to name a file.
fn copy_screenshot(repository: &Repository, draft: &Draft, digest: &str) -> Result<bool> {
    let Some(png) = repository.blob(digest)? else { return Ok(false) };
    let file = screenshot_file(digest);
    if !draft.has(&file) {
        draft.put(&file, &png)?;
    }
    Ok(true)
}

fn in_words(steps: &[Step]) -> Vec<String> {
    steps.iter().map(|step| step.action.to_string()).collect()
}

fn state_graph(page: &Page) -> Value {
    let edges = page.state_edges.iter().map(|edge| (edge.from, edge.to, edge.action.to_string()));
    json!({ "nodes": page.states, "edges": edges.collect::<Vec<_>>() })
}

/// Each reason why pages have no published link, with their number; the gravest first.
pub(super) fn reasons(rows: &[Row]) -> Vec<(Outcome, &str, usize)> {
    let mut counts = BTreeMap::new();
    for row in rows.iter().filter(|row| row.outcome != Outcome::Verified) {
        *counts.entry((row.outcome, row.reason.as_str())).or_default() += 1;
    }
    let mut reasons: Vec<_> =
        counts.into_iter().map(|((outcome, reason), count)| (outcome, reason, count)).collect();
    reasons.sort_by_key(|&(outcome, _, count)| (outcome, std::cmp::Reverse(count)));
    reasons
}
