//! CSV, with whichever separator gives the template its columns.

use droidlink_model::Template;

use crate::columns::{self, MOST_HEAD_ROWS};
use crate::{Error, Found, Row, Tally};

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
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    let mut reader = builder.from_reader(text.as_bytes());
    let (mut rows, mut tally, mut record) =
        (Vec::new(), Tally::default(), csv::StringRecord::new());
    let (mut line, mut counted) = (1, 0);
    while rows.len() < most && reader.read_record(&mut record).map_err(std::io::Error::other)? {
        // The reader's own position is that of the empty lines before a record.
        let start = record.position().map_or(counted, |position| position.byte() as usize);
        let start = text.len() - text[start..].trim_start_matches('\n').len();
        line += text[counted..start].matches('\n').count();
        counted = start;
        let width = record.iter().enumerate().filter(|(_, cell)| !cell.trim().is_empty()).last();
        if let Some((last, _)) = width {
            tally.add_row(last + 1)?;
            let cells =
                record.iter().take(last + 1).map(|cell| unquoted(cell).to_owned()).collect();
            rows.push(Row { line, cells });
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
