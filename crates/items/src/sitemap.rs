//! The URLs of a sitemap. Entities of its own are not expanded, and nothing is fetched.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

use crate::{Error, Row, Tally};

/// `urlset`, `url`, `loc`. A picture's or a video's `loc` lies deeper.
const LOC_DEPTH: usize = 3;
const MOST_LEVELS: usize = 32;

pub fn rows(text: &str) -> Result<Vec<Row>, Error> {
    let mut rows = vec![Row { line: 0, cells: vec!["loc".to_owned()] }];
    let (mut reader, mut tally) = (Reader::from_str(text), Tally::default());
    let (mut depth, mut line, mut counted) = (0, 1, 0);
    let mut url: Option<String> = None;
    loop {
        let event = reader.read_event();
        let at = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..at].iter().filter(|it| **it == b'\n').count();
        counted = at;
        let malformed = |problem: String| Error::Malformed { line, problem };
        let part = match event.map_err(|error| malformed(format!("it is no XML: {error}")))? {
            Event::Start(tag) => {
                depth += 1;
                match (depth, tag.local_name().as_ref()) {
                    (1, b"sitemapindex") => return Err(Error::SitemapIndex),
                    (1, b"urlset") => {}
                    (1, _) => return Err(malformed("a sitemap starts with <urlset>".to_owned())),
                    (LOC_DEPTH, b"loc") => url = Some(String::new()),
                    (MOST_LEVELS, _) => {
                        return Err(malformed("it is nested too deeply".to_owned()));
                    }
                    _ => {}
                }
                continue;
            }
            Event::End(_) => {
                depth -= 1;
                if let Some(url) = url.take() {
                    tally.add_row(1)?;
                    rows.push(Row { line, cells: vec![url.trim().to_owned()] });
                }
                continue;
            }
            Event::Text(part) => String::from_utf8_lossy(&part).into_owned(),
            Event::CData(part) => String::from_utf8_lossy(&part).into_owned(),
            Event::GeneralRef(name) if url.is_some() => {
                let entity = format!("&{};", String::from_utf8_lossy(&name));
                unescape(&entity).map_err(|error| malformed(error.to_string()))?.into_owned()
            }
            Event::Eof if depth > 0 => return Err(malformed("it is cut short".to_owned())),
            Event::Eof => return Ok(rows),
            _ => continue,
        };
        url.iter_mut().for_each(|url| *url += &part);
    }
}
