//! CSV, with whichever separator gives the template its columns.

use csv_core::{ReadFieldResult, ReaderBuilder};
use droidlink_model::Template;

use crate::columns::{self, MOST_HEAD_ROWS};
use crate::{Error, Found, MOST_COLUMNS, Row, Tally};

const SEPARATORS: [u8; 4] = *b",;\t|";

pub fn items(text: &str, template: &Template) -> Result<Option<Found>, Error> {
    let mut readings = Vec::new();
    for separator in SEPARATORS {
        let head = rows(text, separator, MOST_HEAD_ROWS)?;
        let layout = columns::find(&head, template);
        readings.extend(layout.map(|layout| (layout.rank(&head, template), separator, layout)));
    }
    let Some((_, separator, layout)) = readings.into_iter().min_by(|a, b| a.0.cmp(&b.0)) else {
        let rows = rows(text, SEPARATORS[0], usize::MAX)?;
        return Ok(columns::of_urls(&rows, template).map(|layout| layout.read(&rows, template)));
    };
    require_closed_quotes(text, separator)?;
    Ok(Some(layout.read(&rows(text, separator, usize::MAX)?, template)))
}

/// The first `most` rows that hold anything.
fn rows(text: &str, separator: u8, most: usize) -> Result<Vec<Row>, Error> {
    let mut reader = ReaderBuilder::new().delimiter(separator).build();
    let (mut rest, mut cell) = (text.as_bytes(), vec![0; text.len() + 1]);
    let (mut rows, mut tally, mut line) = (Vec::new(), Tally::default(), 1);
    while rows.len() < most && !rest.is_empty() {
        let blank_lines = rest.iter().take_while(|byte| **byte == b'\n').count();
        let mut row = Row { line: line + blank_lines, cells: Vec::new() };
        let (mut column, mut length) = (0, 0);
        loop {
            let (result, read, written) = reader.read_field(rest, &mut cell[length..]);
            line += rest[..read].iter().filter(|byte| **byte == b'\n').count();
            (rest, length) = (&rest[read..], length + written);
            let record_end = match result {
                ReadFieldResult::Field { record_end } => record_end,
                ReadFieldResult::InputEmpty => continue,
                ReadFieldResult::OutputFull | ReadFieldResult::End => break,
            };
            let content = String::from_utf8_lossy(&cell[..std::mem::take(&mut length)]);
            // A spreadsheet may add thousands of empty columns, which cost nothing here.
            if !unquoted(&content).is_empty() && row.cells.len() <= MOST_COLUMNS {
                row.cells.resize(column.min(MOST_COLUMNS), String::new());
                row.cells.push(unquoted(&content).to_owned());
            }
            column += 1;
            if record_end {
                break;
            }
        }
        if !row.cells.is_empty() {
            tally.add_row(row.cells.len())?;
            rows.push(row);
        }
    }
    Ok(rows)
}

/// After `, ` a quote is no quote to the reader.
fn unquoted(cell: &str) -> &str {
    let inner = cell.strip_prefix(" \"").and_then(|rest| rest.trim_end().strip_suffix('"'));
    inner.unwrap_or(cell).trim()
}

/// The reader would take all the rest of the file for that one cell.
fn require_closed_quotes(text: &str, separator: u8) -> Result<(), Error> {
    let (mut opened, mut may_open) = (None, true);
    for (at, byte) in text.bytes().enumerate() {
        // A doubled quote closes the cell and opens it again.
        (opened, may_open) = match (opened, byte) {
            (Some(_), b'"') => (None, true),
            (None, b'"') if may_open => (Some(at), false),
            _ => (opened, byte == separator || byte == b'\n'),
        };
    }
    let Some(at) = opened else { return Ok(()) };
    let line = 1 + text[..at].matches('\n').count();
    Err(Error::Malformed { line, problem: "a quote is never closed".to_owned() })
}
