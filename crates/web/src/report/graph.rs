//! The navigation graph, with a picture for each activity.

use std::collections::{HashMap, HashSet};

use droidlink_model::Graph;
use droidlink_repository::Repository;
use rayon::prelude::*;
use serde_json::{Value, json};

use super::pages::{Outcome, Row, screenshot_file};
use crate::Result;
use crate::folder::Draft;
use crate::picture::Picture;

/// Hundreds of whole screenshots would take a browser a gigabyte.
const THUMBNAIL_WIDTH: usize = 180;

/// What `assets/report-graph.js` draws. Writes the thumbnails that it refers to.
pub(super) fn drawing(
    repository: &Repository,
    draft: &Draft,
    graph: &Graph,
    rows: &[Row],
) -> Result<Value> {
    let mut by_activity: HashMap<&str, Vec<&Row>> = HashMap::new();
    for row in rows {
        by_activity.entry(&row.activity).or_default().push(row);
    }
    let ends = graph.transitions.iter().flat_map(|transition| [&transition.from, &transition.to]);
    let mut seen = HashSet::new();
    let activities: Vec<_> =
        graph.activities.iter().chain(ends).filter(|it| seen.insert(*it)).collect();

    let nodes = activities.par_iter().enumerate().map(|(number, &activity)| {
        let rows = by_activity.get(activity.as_str()).map_or(&[][..], Vec::as_slice);
        let pictured = rows.iter().filter(|row| row.screenshot.is_some());
        let first = pictured.min_by_key(|row| (row.page.is_none(), row.page));
        let digest = first.and_then(|row| row.screenshot.as_deref());
        let png = digest.map(|digest| repository.blob(digest)).transpose()?.flatten();
        let thumbnail = png.and_then(|png| Picture::decode(&png)?.thumbnail(THUMBNAIL_WIDTH));
        let file = format!("report-files/thumbnails/{number}.png");
        if let Some(thumbnail) = &thumbnail {
            draft.put(&file, thumbnail)?;
        }
        Ok(json!({
            "activity": activity,
            "pages": rows.len(),
            "links": rows.iter().filter(|row| row.outcome == Outcome::Verified).count(),
            "screenshot": digest.map(screenshot_file),
            "thumbnail": thumbnail.map(|_| file),
        }))
    });
    let nodes: Vec<Value> = nodes.collect::<Result<_>>()?;
    Ok(json!({ "nodes": nodes, "transitions": graph.transitions, "shortcuts": graph.shortcuts }))
}
