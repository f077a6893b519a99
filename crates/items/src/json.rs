//! JSON Lines, and the one array that many programs write in its place.

use std::collections::HashMap;

use serde_json::Value;

use crate::{Error, Row, Tally};

/// Whether the text starts as JSON does, and not as a title in brackets.
pub fn is_meant(text: &str) -> bool {
    let mut marks = text.chars().filter(|it| !it.is_whitespace());
    match (marks.next(), marks.next()) {
        (Some('{'), second) => matches!(second, Some('"' | '}' | '\'')),
        (Some('['), second) => second.is_some_and(|it| "{\"]".contains(it) || it.is_ascii_digit()),
        _ => false,
    }
}

/// A header of every key, then a row for each object. A bare value is taken for an `id`.
pub fn rows(text: &str) -> Result<Vec<Row>, Error> {
    let mut rows = vec![Row { line: 0, cells: Vec::new() }];
    let (mut columns, mut tally) = (HashMap::<String, usize>::new(), Tally::default());
    let (mut at, mut line) = (0, 1);
    loop {
        // Item by item, so that neither one array nor a comma after each line is in the way.
        let rest =
            text[at..].trim_start_matches(|it: char| it.is_whitespace() || "[,]".contains(it));
        let start = text.len() - rest.len();
        line += text[at..start].matches('\n').count();
        let mut values = serde_json::Deserializer::from_str(rest).into_iter::<Value>();
        let Some(value) = values.next() else { return Ok(rows) };
        let fields = match value.map_err(|error| malformed(line, &error))? {
            Value::Object(fields) => fields,
            bare => [("id".to_owned(), bare)].into_iter().collect(),
        };
        let mut cells = Vec::new();
        for (key, value) in fields {
            let text = match value {
                Value::String(text) => text.trim().to_owned(),
                Value::Number(number) => number.to_string(),
                _ => continue,
            };
            let count = columns.len();
            let column = *columns.entry(key.clone()).or_insert(count);
            rows[0].cells.extend((column == count).then_some(key));
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
        }
        cells.resize(cells.len().max(1), String::new());
        tally.add_row(cells.len())?;
        rows.push(Row { line, cells });
        at = start + values.byte_offset();
        line += text[start..at].matches('\n').count();
    }
}

fn malformed(line: usize, error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    Error::Malformed {
        line: line + error.line().max(1) - 1,
        problem: format!("it is no JSON: {cause}"),
    }
}
