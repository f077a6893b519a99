//! Ranked full-text search over verified links. Each database has its own kind of index.

mod fts5;
mod tsvector;

use droidlink_model::{AppInfo, Link};

use crate::database::query::{Query, Session};
use crate::terms::terms;
use crate::{Repository, Result, SharedRepository};

/// The terms of a query beyond this many are ignored.
const MAX_TERMS: usize = 64;

/// A part of what a search found.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matches {
    /// How many links match in all. PostgreSQL counts to 10,000.
    pub total: u64,
    /// The best first.
    pub links: Vec<Link>,
}

/// A part of what a search of every app found.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hits {
    /// How many links match in all, counted to 10,000.
    pub total: u64,
    /// The best first, each with its app.
    pub links: Vec<(AppInfo, Link)>,
}

/// What to look for. Terms hold only letters, marks and digits, so quoting makes each a literal.
struct Words {
    whole: Vec<String>,
    /// It may be unfinished.
    last: String,
}

impl Words {
    fn of(text: &str) -> Option<Self> {
        let mut whole = terms(text);
        whole.truncate(MAX_TERMS);
        Some(Self { last: whole.pop()?, whole })
    }
}

impl Repository {
    /// The verified links that have every word of `text`; the last word may be unfinished.
    /// Nothing in `text` is an operator.
    pub fn search(&self, text: &str, offset: u32, limit: u32) -> Result<Matches> {
        let Some(words) = Words::of(text) else { return Ok(Matches::default()) };
        if !self.database.is_postgres() {
            return fts5::search(self, &words, offset, limit);
        }
        let (total, found) =
            tsvector::search(&self.database, Some(self.app), &words, offset, limit)?;
        Ok(Matches { total, links: found.into_iter().map(|(_, link)| link).collect() })
    }
}

impl SharedRepository {
    /// As [`Repository::search`], across all the apps.
    pub fn search(&self, text: &str, offset: u32, limit: u32) -> Result<Hits> {
        let Some(words) = Words::of(text) else { return Ok(Hits::default()) };
        let (total, found) = tsvector::search(self.database(), None, &words, offset, limit)?;
        let apps = self.describe(found.iter().map(|&(app, _)| app))?;
        let with_app = |(app, link)| Some((apps.get(&app)?.clone(), link));
        Ok(Hits { total, links: found.into_iter().filter_map(with_app).collect() })
    }
}

/// Makes links findable. Each comes with its `serial`.
pub(crate) fn index(session: &mut Session, app: i64, links: &[(i64, &Link)]) -> Result<()> {
    match (links, session.database.is_postgres()) {
        ([], _) => Ok(()),
        (_, true) => session.execute(&tsvector::insertion(app, links)),
        (_, false) => session.execute(&fts5::insertion(links)),
    }
}

pub(crate) fn forget(session: &mut Session, serials: &[i64]) -> Result<()> {
    let delete = Query::new(match (serials, session.database.is_postgres()) {
        ([], _) => return Ok(()),
        (_, true) => "DELETE FROM link_terms WHERE serial IN ({rows})",
        (_, false) => "DELETE FROM link_terms WHERE rowid IN ({rows})",
    });
    session.execute(&delete.rows(serials.iter().map(|&serial| [serial.into()])))
}

pub(crate) fn forget_app(session: &mut Session, app: i64) -> Result<()> {
    let delete = Query::new(if session.database.is_postgres() {
        "DELETE FROM link_terms WHERE serial IN (SELECT serial FROM links WHERE app = $1)"
    } else {
        "DELETE FROM link_terms WHERE rowid IN (SELECT serial FROM links WHERE app = $1)"
    });
    session.execute(&delete.bind(app))
}
