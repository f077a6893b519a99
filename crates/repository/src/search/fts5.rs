//! Search with SQLite's FTS5.

use droidlink_model::{IndexEntry, Link};

use super::{Matches, Words};
use crate::database::query::Query;
use crate::terms::terms;
use crate::{Repository, Result};

pub(super) fn search(
    repository: &Repository,
    Words { whole, last }: &Words,
    offset: u32,
    limit: u32,
) -> Result<Matches> {
    let whole: String = whole.iter().map(|term| format!("\"{term}\" AND ")).collect();
    // A whole word scores twice, and so ranks above a longer word that starts with it.
    let expression = format!("{whole}(\"{last}\" OR \"{last}\"*)");
    // CROSS JOIN keeps the planner from running the match once for each link.
    let count = repository.query(
        "SELECT COUNT(*) FROM link_terms CROSS JOIN links ON serial = link_terms.rowid
         WHERE link_terms MATCH $2 AND app = $1",
    );
    let total = repository.database.rows(&count.bind(expression.as_str()))?.pop();
    let best = repository.query(
        "SELECT body FROM (
             SELECT serial, place, bm25(link_terms, 10, 3, 1) AS score
             FROM link_terms CROSS JOIN links ON serial = link_terms.rowid
             WHERE link_terms MATCH $2 AND app = $1
             ORDER BY score, place, serial LIMIT $3 OFFSET $4
         ) AS best CROSS JOIN links USING (serial) ORDER BY score, best.place, serial",
    );
    let links = repository.all(best.bind(expression).bind(limit).bind(offset))?;
    Ok(Matches { total: total.map_or(0, |(total,): (i64,)| total.unsigned_abs()), links })
}

pub(super) fn insertion(links: &[(i64, &Link)]) -> Query<'static> {
    let put =
        Query::new("INSERT OR REPLACE INTO link_terms (rowid, title, summary, text) VALUES {rows}");
    put.rows(links.iter().map(|&(serial, link)| {
        let IndexEntry { title, summary, text, .. } = &link.entry;
        let [title, summary, text] = [title, summary, text].map(|it| terms(it).join(" ").into());
        [serial.into(), title, summary, text]
    }))
}
