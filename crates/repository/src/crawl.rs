//! Reading the state of the crawl.

use droidlink_model::{Incident, Page, PageId};

use crate::{BATCH, Repository, Result, batched};

impl Repository {
    /// Every page, by id.
    pub fn pages(&self) -> Result<Vec<Page>> {
        self.each_page().collect()
    }

    /// Every page, by id, with few in memory at a time.
    pub fn each_page(&self) -> impl Iterator<Item = Result<Page>> {
        let fetch = |after: Option<&PageId>| {
            let query = self
                .query("SELECT body FROM pages WHERE app = $1 AND id > $2 ORDER BY id LIMIT $3");
            let after = after.map_or(-1, |&id| i64::from(id));
            self.all(query.bind(after).bind(BATCH))
        };
        batched(fetch, |page: &Page| page.id)
    }

    /// The page with this id.
    pub fn page(&self, id: PageId) -> Result<Option<Page>> {
        let query = self.query("SELECT body FROM pages WHERE app = $1 AND id = $2");
        self.one(query.bind(id))
    }

    /// The pages that wait to be crawled, in the order found.
    pub fn frontier(&self) -> Result<Vec<PageId>> {
        let query = self.query("SELECT id FROM pages WHERE app = $1 AND queued ORDER BY id");
        let ids: Vec<(i64,)> = self.database.rows(&query)?;
        let narrow = |(id,)| PageId::try_from(id).map_err(|error| self.database.damaged(error));
        ids.into_iter().map(narrow).collect()
    }

    /// The app's crashes and hangs, by activity.
    pub fn incidents(&self) -> Result<Vec<Incident>> {
        let query = "SELECT body FROM incidents WHERE app = $1 ORDER BY activity, message";
        self.all(self.query(query))
    }
}
