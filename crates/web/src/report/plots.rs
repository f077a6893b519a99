//! The numbers behind the report's plots.

use std::collections::BTreeMap;

use droidlink_model::{Page, PageStatus, simple_name};

use crate::text;

/// The other activities share one bar.
const MAX_ACTIVITY_BARS: usize = 9;
const MAX_CURVE_POINTS: usize = 200;

pub(super) struct Bar {
    pub label: String,
    pub value: String,
    /// Its length, against the longest bar's.
    pub percent: u64,
}

/// A line in a square of side 100, whose origin is at the top left.
pub(super) struct Curve {
    pub points: String,
    pub x_max: String,
    pub y_max: String,
}

#[derive(Default)]
pub(super) struct Statistics {
    /// Each activity's least depth and number of pages.
    activities: BTreeMap<String, (u32, u64)>,
    crawl_ms_by_depth: BTreeMap<u32, u64>,
    found_at_ms: Vec<u64>,
}

impl Statistics {
    pub(super) fn add(&mut self, page: &Page) {
        *self.crawl_ms_by_depth.entry(page.depth).or_default() += page.crawl_ms;
        if matches!(page.status, PageStatus::Duplicate { .. }) {
            return;
        }
        let entry = self.activities.entry(page.activity().to_owned());
        let (depth, pages) = entry.or_insert((page.depth, 0));
        (*depth, *pages) = (page.depth.min(*depth), *pages + 1);
        self.found_at_ms.push(page.found_at_ms);
    }

    pub(super) fn pages(&self) -> usize {
        self.found_at_ms.len()
    }

    pub(super) fn crawl_ms(&self) -> u64 {
        self.crawl_ms_by_depth.values().sum()
    }

    /// The activities that are first reached at each depth.
    pub(super) fn activities_by_depth(&self) -> Vec<Bar> {
        let first_at = |depth| self.activities.values().filter(|(at, _)| *at == depth).count();
        let depths = self.crawl_ms_by_depth.keys();
        bars(depths.map(|&depth| (format!("Depth {depth}"), first_at(depth) as u64)), text::grouped)
    }

    pub(super) fn time_by_depth(&self) -> Vec<Bar> {
        let times = self.crawl_ms_by_depth.iter();
        bars(times.map(|(depth, &ms)| (format!("Depth {depth}"), ms)), duration)
    }

    pub(super) fn pages_by_activity(&self) -> Vec<Bar> {
        let counts = self.activities.iter();
        let mut counts: Vec<_> =
            counts.map(|(name, &(_, pages))| (simple_name(name).to_owned(), pages)).collect();
        counts.sort_by_key(|&(_, pages)| std::cmp::Reverse(pages));
        if counts.len() > MAX_ACTIVITY_BARS + 1 {
            let rest = counts.split_off(MAX_ACTIVITY_BARS);
            counts.push((format!("{} others", rest.len()), rest.iter().map(|(_, n)| n).sum()));
        }
        bars(counts.into_iter(), text::grouped)
    }

    pub(super) fn pages_over_time(&self) -> Curve {
        let mut times = self.found_at_ms.clone();
        times.sort_unstable();
        let (total, end) = (times.len(), times.last().copied().unwrap_or(0));
        let stride = total.div_ceil(MAX_CURVE_POINTS);
        let mut points = "0,100".to_owned();
        for (count, time) in (1..).zip(times).filter(|(n, _)| (total - n).is_multiple_of(stride)) {
            let x = 100.0 * time as f64 / end.max(1) as f64;
            points += &format!(" {x:.1},{:.1}", 100.0 - 100.0 * count as f64 / total as f64);
        }
        Curve { points, x_max: duration(end), y_max: text::grouped(total as u64) }
    }
}

fn bars(values: impl Iterator<Item = (String, u64)>, write: fn(u64) -> String) -> Vec<Bar> {
    let values: Vec<_> = values.collect();
    let longest = values.iter().map(|&(_, value)| value).max().unwrap_or(0).max(1);
    let bar = |(label, value): (String, u64)| Bar {
        label,
        value: write(value),
        percent: (100 * value).div_ceil(longest),
    };
    values.into_iter().map(bar).collect()
}

/// A time in its two largest units.
pub(super) fn duration(ms: u64) -> String {
    match ms / 1000 {
        0..60 => format!("{:.1} s", ms as f64 / 1000.0),
        seconds @ 60..3600 => format!("{} min {} s", seconds / 60, seconds % 60),
        seconds => format!("{} h {} min", seconds / 3600, seconds / 60 % 60),
    }
}
