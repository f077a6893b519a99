//! Search with PostgreSQL's `tsvector` and one inverted index.
//!
//! Beside its terms, a link's vector has `@APP`, and `^TERM` for each term of its title. So the
//! index alone narrows a search to an app, or to titles.

use std::collections::BTreeMap;

use droidlink_model::{IndexEntry, Link};

use super::Words;
use crate::Result;
use crate::database::Database;
use crate::database::query::Query;
use crate::order::place;
use crate::terms::terms;

/// Ranking reads every candidate, so a common word would otherwise cost the whole table.
const MOST_RANKED: u32 = 10_000;
/// A vector may take 1 MB. What a page says after this much is not indexed.
const MOST_BYTES: usize = 900_000;
/// A term's further occurrences would add next to nothing to its rank.
const MOST_OCCURRENCES: usize = 8;

/// How many links match, and a part of them, each with the key of its app.
pub(super) fn search(
    database: &Database,
    app: Option<i64>,
    Words { whole, last }: &Words,
    offset: u32,
    limit: u32,
) -> Result<(u64, Vec<(i64, Link)>)> {
    let all_of = |mark: &str| {
        let app = app.map(|app| format!("'@{app}' & ")).unwrap_or_default();
        let whole: String = whole.iter().map(|term| format!("'{mark}{term}' & ")).collect();
        format!("{app}{whole}'{mark}{last}':*")
    };
    let any_of = whole.iter().map(|term| format!("'{term}' | ")).collect::<String>();
    // Matches in titles come first, so they are ranked however many others there are. A whole
    // word scores twice, and so ranks above a longer word that starts with it.
    let query = Query::new(
        "WITH candidates AS (
             SELECT serial, place,
                 ts_rank('{0.1, 0.1, 0.3, 1}', terms, $3::tsquery, 1)
                 + ts_rank('{0.1, 0.1, 0.3, 1}', terms, $4::tsquery, 1) AS score
             FROM (
                 SELECT * FROM link_terms WHERE terms @@ $1::tsquery
                 UNION ALL
                 SELECT * FROM link_terms WHERE terms @@ $2::tsquery AND NOT terms @@ $1::tsquery
                 LIMIT $5
             ) AS matches
         ), best AS (
             SELECT * FROM candidates ORDER BY score DESC, place, serial LIMIT $6 OFFSET $7
         )
         SELECT total, app, body
         FROM (SELECT COUNT(*) AS total FROM candidates) AS counted
         LEFT JOIN (best JOIN links USING (serial)) ON TRUE
         ORDER BY score DESC, best.place, serial",
    );
    let query = query.bind(all_of("^")).bind(all_of(""));
    let query = query.bind(format!("{any_of}'{last}'")).bind(format!("{any_of}'{last}':*"));
    let rows: Vec<(i64, Option<i64>, Option<String>)> =
        database.rows(&query.bind(MOST_RANKED).bind(limit).bind(offset))?;
    let total = rows.first().map_or(0, |(total, ..)| total.unsigned_abs());
    let found = rows.into_iter().filter_map(|(_, app, body)| app.zip(body));
    Ok((total, found.map(|(app, body)| Ok((app, database.parse(&body)?))).collect::<Result<_>>()?))
}

pub(super) fn insertion(app: i64, links: &[(i64, &Link)]) -> Query<'static> {
    let put = Query::new(
        "INSERT INTO link_terms (serial, place, terms)
         SELECT column1, column2, column3::tsvector FROM (VALUES {rows}) AS given
         ON CONFLICT (serial) DO UPDATE SET place = excluded.place, terms = excluded.terms",
    );
    put.rows(links.iter().map(|&(serial, link)| {
        [serial.into(), place(link).into(), vector(app, &link.entry).into()]
    }))
}

/// The text form of an entry's vector. No query asks for a phrase, so a term's positions only
/// count its occurrences and carry their weights.
fn vector(app: i64, entry: &IndexEntry) -> String {
    let mut weights: BTreeMap<String, Vec<char>> = BTreeMap::new();
    let mut bytes = 0;
    let mut add = |term: String, weight| {
        let size = term.len() + 8 + 2 * MOST_OCCURRENCES;
        if !weights.contains_key(&term) {
            if bytes + size > MOST_BYTES {
                return;
            }
            bytes += size;
        }
        weights.entry(term).or_default().push(weight);
    };
    for term in terms(&entry.title) {
        add(format!("^{term}"), 'D');
        add(term, 'A');
    }
    terms(&entry.summary).into_iter().for_each(|term| add(term, 'B'));
    terms(&entry.text).into_iter().for_each(|term| add(term, 'D'));

    let mut vector = format!("'@{app}'");
    for (term, weights) in weights {
        let positions = (1..=MOST_OCCURRENCES).zip(weights).map(|(at, it)| format!("{at}{it}"));
        vector += &format!(" '{term}':{}", positions.collect::<Vec<_>>().join(","));
    }
    vector
}
