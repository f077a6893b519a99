//! Ranked full-text search over verified links, with SQLite's FTS5.

use droidlink_model::{IndexEntry, Link};

use crate::database::Session;
use crate::terms::terms;
use crate::{Repository, Result};

/// The terms of a query beyond this many are ignored.
const MAX_TERMS: usize = 64;

/// A part of what a search found.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matches {
    /// How many links match in all.
    pub total: u64,
    /// The best first.
    pub links: Vec<Link>,
}

impl Repository {
    /// The verified links that have every word of `text`; the last word may be unfinished.
    /// Nothing in `text` is an operator.
    pub fn search(&self, text: &str, offset: u32, limit: u32) -> Result<Matches> {
        let Some(expression) = expression(text) else { return Ok(Matches::default()) };
        // CROSS JOIN keeps the planner from running the match once for each link.
        let count = sqlx::query_scalar(
            "SELECT COUNT(*) FROM link_terms CROSS JOIN links ON serial = link_terms.rowid
             WHERE link_terms MATCH $2 AND app = $1",
        );
        let count = count.bind(self.app).bind(&expression);
        let total: i64 = self.database.run(count.fetch_one(self.database.pool()))?;
        let best = sqlx::query_scalar(
            "SELECT body FROM (
                 SELECT serial, place, bm25(link_terms, 10, 3, 1) AS score
                 FROM link_terms CROSS JOIN links ON serial = link_terms.rowid
                 WHERE link_terms MATCH $2 AND app = $1
                 ORDER BY score, place, serial LIMIT $3 OFFSET $4
             ) AS best CROSS JOIN links USING (serial) ORDER BY score, best.place, serial",
        );
        let best = best.bind(self.app).bind(&expression);
        let links = self.all(best.bind(i64::from(limit)).bind(i64::from(offset)))?;
        Ok(Matches { total: total.unsigned_abs(), links })
    }
}

/// An FTS5 query. Terms hold only letters, marks and digits, so quoting makes each a literal.
fn expression(text: &str) -> Option<String> {
    let mut terms = terms(text);
    terms.truncate(MAX_TERMS);
    let last = terms.pop()?;
    let whole: String = terms.iter().map(|term| format!("\"{term}\" AND ")).collect();
    // A whole word scores twice, and so ranks above a longer word that starts with it.
    Some(format!("{whole}(\"{last}\" OR \"{last}\"*)"))
}

pub(crate) async fn index(
    session: &mut Session,
    serial: i64,
    entry: &IndexEntry,
) -> sqlx::Result<()> {
    sqlx::query(
        "INSERT OR REPLACE INTO link_terms (rowid, title, summary, text) VALUES ($1, $2, $3, $4)",
    )
    .bind(serial)
    .bind(terms(&entry.title).join(" "))
    .bind(terms(&entry.summary).join(" "))
    .bind(terms(&entry.text).join(" "))
    .execute(session)
    .await?;
    Ok(())
}

pub(crate) async fn forget(session: &mut Session, serial: i64) -> sqlx::Result<()> {
    sqlx::query("DELETE FROM link_terms WHERE rowid = $1").bind(serial).execute(session).await?;
    Ok(())
}
