//! Reading links.

use droidlink_model::{Link, LinkId};

use crate::{BATCH, Repository, Result, batched};

impl Repository {
    /// The link with this id, whatever its status.
    pub fn link(&self, id: &LinkId) -> Result<Option<Link>> {
        let query = self.query("SELECT body FROM links WHERE app = $1 AND id = $2");
        self.one(query.bind(id.to_string()))
    }

    /// Every link, whatever its status, by id.
    pub fn links(&self) -> Result<Vec<Link>> {
        self.each_link().collect()
    }

    /// Every link, whatever its status, by id, with few in memory at a time.
    pub fn each_link(&self) -> impl Iterator<Item = Result<Link>> {
        let fetch = |after: Option<&LinkId>| {
            let query = "SELECT body FROM links WHERE app = $1 AND id > $2 ORDER BY id LIMIT $3";
            self.links_after(query, after, BATCH)
        };
        batched(fetch, |link: &Link| link.id.clone())
    }

    /// Up to `limit` verified links, by id, that come after the id `after`.
    pub fn verified_after(&self, after: Option<&LinkId>, limit: u32) -> Result<Vec<Link>> {
        let query =
            "SELECT body FROM links WHERE app = $1 AND verified AND id > $2 ORDER BY id LIMIT $3";
        self.links_after(query, after, limit)
    }

    fn links_after(
        &self,
        query: &'static str,
        after: Option<&LinkId>,
        limit: u32,
    ) -> Result<Vec<Link>> {
        let after = after.map(LinkId::to_string).unwrap_or_default();
        self.all(self.query(query).bind(after).bind(limit))
    }

    /// A part of an activity's verified links, in the order that their pages were found.
    pub fn verified_in(&self, activity: &str, offset: u32, limit: u32) -> Result<Vec<Link>> {
        let query = self.query(
            "SELECT body FROM links WHERE app = $1 AND verified AND activity = $2
             ORDER BY place, id LIMIT $3 OFFSET $4",
        );
        self.all(query.bind(activity).bind(limit).bind(offset))
    }

    /// The first verified links under `parent`, in the order that their pages were found.
    pub fn verified_children(&self, parent: Option<&LinkId>, limit: u32) -> Result<Vec<Link>> {
        let query = self.query(match parent {
            Some(_) => {
                "SELECT body FROM links WHERE app = $1 AND verified AND parent = $3
                 ORDER BY place, id LIMIT $2"
            }
            // PostgreSQL takes the order from the index only if `parent` is named in it.
            None => {
                "SELECT body FROM links WHERE app = $1 AND verified AND parent IS NULL
                 ORDER BY parent, place, id LIMIT $2"
            }
        });
        let query = query.bind(limit);
        self.all(match parent {
            Some(parent) => query.bind(parent.to_string()),
            None => query,
        })
    }

    /// A part of the verified links, by id, each with its [`Link::changed_at`].
    pub fn verified_dates(&self, offset: u32, limit: u32) -> Result<Vec<(LinkId, u64)>> {
        let query = self.query(
            "SELECT id, changed_at FROM links WHERE app = $1 AND verified
             ORDER BY id LIMIT $2 OFFSET $3",
        );
        let rows: Vec<(String, i64)> = self.database.rows(&query.bind(limit).bind(offset))?;
        let parse = |(id, time): (String, i64)| Ok((id.parse()?, time.unsigned_abs()));
        let dates: std::result::Result<_, droidlink_model::UrlError> =
            rows.into_iter().map(parse).collect();
        dates.map_err(|error| self.database.damaged(error))
    }

    /// Each activity that has verified links, with their number, in the order found.
    pub fn verified_counts(&self) -> Result<Vec<(String, u32)>> {
        let query = self.query(
            "SELECT activity, COUNT(*) FROM links WHERE app = $1 AND verified
             GROUP BY activity ORDER BY MIN(place), activity",
        );
        let rows: Vec<(String, i64)> = self.database.rows(&query)?;
        Ok(rows.into_iter().map(|(name, n)| (name, n.try_into().unwrap_or(u32::MAX))).collect())
    }
}
