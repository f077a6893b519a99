//! Finds a template's values among rows: the header, and which column holds what.

use std::cmp::Reverse;

use droidlink_model::Template;

use crate::{Evidence, Found, Row, cells};

/// The header must be among these.
pub const MOST_HEAD_ROWS: usize = 50;

pub struct Layout {
    evidence: Evidence,
    /// The index of the first row of items.
    start: usize,
    /// One for each parameter, or the one with the URLs.
    columns: Vec<usize>,
}

/// Looks in the first rows of a file.
pub fn find(head: &[Row], template: &Template) -> Option<Layout> {
    let names = template.form.names();
    let under = |names: &[&str], evidence| {
        let columns = |row| names.iter().map(|name| column_of(row, name)).collect::<Option<_>>();
        let mut headers = head.iter().enumerate();
        headers
            .find_map(|(at, row)| Some(Layout { evidence, start: at + 1, columns: columns(row)? }))
    };
    let lone = || {
        let [parameter] = &template.form.parameters[..] else { return None };
        let fits = |cell: &String| cells::value(parameter, cell).is_ok();
        let first = head.iter().position(|row| row.cells.first().is_some_and(fits));
        let is_list = head.iter().all(|row| row.cells.len() == 1);
        let list = first.filter(|_| is_list).map(|start| Layout {
            evidence: Evidence::LoneColumn,
            start,
            columns: vec![0],
        });
        under(&["id"], Evidence::LoneColumn).or(list)
    };
    under(&names, Evidence::Names).or_else(|| of_urls(head, template)).or_else(lone)
}

/// The first column in which one of the template's URLs stands.
pub fn of_urls(rows: &[Row], template: &Template) -> Option<Layout> {
    let is_ours = |cell: &String| template.values_in_url(cell).is_some();
    let column = rows.iter().find_map(|row| row.cells.iter().position(is_ours))?;
    let is_url = |row: &Row| row.cells.get(column).is_some_and(|cell| cell.contains("://"));
    Some(Layout {
        evidence: Evidence::Urls,
        start: rows.iter().position(is_url)?,
        columns: vec![column],
    })
}

fn column_of(header: &Row, name: &str) -> Option<usize> {
    let name = plain(name);
    header.cells.iter().position(|cell| cell.len() <= 4 * name.len() + 8 && plain(cell) == name)
}

/// "Release Date" and `releaseDate` name `release_date`.
fn plain(name: &str) -> String {
    name.chars().filter(|it| it.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Layout {
    /// Less for a better way to read the same file: one that fits more rows, or parts more cells.
    pub fn rank(&self, head: &[Row], template: &Template) -> impl Ord + use<> {
        let fitting = self.read(head, template).rows.iter().filter(|(_, it)| it.is_ok()).count();
        let width = head.get(self.start.saturating_sub(1)).map_or(0, |row| row.cells.len());
        (self.evidence, Reverse(width), Reverse(fitting))
    }

    pub fn read(&self, rows: &[Row], template: &Template) -> Found {
        let header = self.start.checked_sub(1).map(|at| &rows[at].cells);
        // Files that were joined repeat their header.
        let is_item = |row: &&Row| Some(&row.cells) != header && !row.cells[0].starts_with("# ");
        let items = rows[self.start..].iter().filter(is_item);
        let read = |row: &Row| (row.line, self.values(row, header.map(Vec::len), template));
        Found { evidence: self.evidence, rows: items.map(read).collect() }
    }

    fn values(
        &self,
        row: &Row,
        width: Option<usize>,
        template: &Template,
    ) -> Result<Vec<String>, String> {
        let cell = |column: &usize| row.cells.get(*column).cloned().unwrap_or_default();
        let mut given: Vec<String> = self.columns.iter().map(cell).collect();
        if self.evidence == Evidence::Urls {
            given = template.values_in_url(&given[0]).ok_or("it has no URL of a template")?;
        } else if let Some(width) = width.filter(|width| row.cells.len() > *width) {
            // An unquoted separator has moved its cells, or cut one short.
            return Err(format!("it has {} cells, and the header {width}", row.cells.len()));
        }
        let parameters = template.form.parameters.iter();
        parameters.zip(&given).map(|(parameter, cell)| cells::value(parameter, cell)).collect()
    }
}
