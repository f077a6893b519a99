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
