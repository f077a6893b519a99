//! Reads the items that an owner lists in CSV, JSON Lines or a sitemap, as people save such files.
//!
//! A file's content tells its format. Which of its columns matter depends on the template, so a
//! [`Listing`] is read first, and asked for each template's values later.

mod cells;
mod columns;
mod json;
mod sitemap;
mod table;
mod text;

use std::io::Read;

use droidlink_model::Template;

/// Of a file, and of its content if it is compressed.
pub const MOST_BYTES: u64 = 256 << 20;
pub const MOST_ROWS: usize = 1_000_000;
pub const MOST_COLUMNS: usize = 1_000;
/// In all the rows together.
pub const MOST_CELLS: usize = 20_000_000;

/// A file that cannot be read at all.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("it has more than {0} {1}; split it into several files")]
    TooLarge(u64, &'static str),
    #[error("it is {0}; save it as CSV")]
    Binary(&'static str),
    #[error("line {line}: {problem}")]
    Malformed { line: usize, problem: String },
    #[error("it is an index of sitemaps; name the sitemaps that it lists")]
    SitemapIndex,
    #[error("it lists no items")]
    Empty,
}

/// A row that holds anything.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Row {
    line: usize,
    cells: Vec<String>,
}

/// One file.
#[derive(Clone, Debug)]
pub struct Listing {
    /// The legacy encoding that it was taken to be in, if it is no Unicode.
    pub guessed_encoding: Option<&'static str>,
    /// The SHA-256 of its text.
    pub digest: String,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    /// Its separator shows only once the header is known.
    Separated(String),
    /// The first is the header.
    Rows(Vec<Row>),
}

/// How sure it is that a file's rows are a template's, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// Each parameter has a column of its name.
    Names,
    /// A column holds the template's URLs.
    Urls,
    /// The template has one parameter, and the file an `id` column or only one.
    LoneColumn,
}

/// What a file holds for one template.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Found {
    pub evidence: Evidence,
    /// Each row's line, with its values or with what is wrong with them.
    pub rows: Vec<(usize, Result<Vec<String>, String>)>,
}

impl Listing {
    /// Reads a file, which may be compressed with gzip.
    pub fn read(file: impl Read) -> Result<Self, Error> {
        let (text, guessed_encoding) = text::read(file)?;
        let digest = droidlink_model::digest(text.as_bytes());
        let content = match text.trim_start().chars().next() {
            None => return Err(Error::Empty),
            Some('<') => Content::Rows(sitemap::rows(&text)?),
            _ if json::is_meant(&text) => Content::Rows(json::rows(&text)?),
            _ => Content::Separated(text),
        };
        if matches!(&content, Content::Rows(rows) if rows.len() < 2) {
            return Err(Error::Empty);
        }
        Ok(Self { guessed_encoding, digest, content })
    }

    /// The rows for `template`; `None` if no column is for it.
    pub fn items(&self, template: &Template) -> Result<Option<Found>, Error> {
        match &self.content {
            Content::Rows(rows) => {
                let head = &rows[..rows.len().min(columns::MOST_HEAD_ROWS)];
                let layout =
                    columns::find(head, template).or_else(|| columns::of_urls(rows, template));
                Ok(layout.map(|layout| layout.read(rows, template)))
            }
            Content::Separated(text) => table::items(text, template),
        }
    }
}

/// Counts rows and cells against the limits.
#[derive(Default)]
struct Tally {
    rows: usize,
    cells: usize,
}

impl Tally {
    fn add_row(&mut self, cells: usize) -> Result<(), Error> {
        (self.rows, self.cells) = (self.rows + 1, self.cells + cells);
        let counts = [
            (self.rows, MOST_ROWS, "rows"),
            (cells, MOST_COLUMNS, "columns"),
            (self.cells, MOST_CELLS, "cells"),
        ];
        match counts.into_iter().find(|(count, most, _)| count > most) {
            Some((_, most, what)) => Err(Error::TooLarge(most as u64, what)),
            None => Ok(()),
        }
    }
}
