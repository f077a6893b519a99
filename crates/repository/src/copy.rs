//! Copying an app from one repository to another, of either kind.

use crate::database::query::Session;
use crate::{BATCH, Changes, Repository, Result, json};

/// What a copy carried over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Copied {
    pub pages: usize,
    pub links: usize,
    pub blobs: usize,
}

impl Repository {
    /// Makes this repository hold just what `source` holds, all or nothing. Nobody may be writing
    /// to `source`, which must be another app or another database.
    pub fn replace_with(&self, source: &Self) -> Result<Copied> {
        self.write(|session| {
            self.clear(session)?;
            let put = self.query("UPDATE apps SET body = $2 WHERE app = $1");
            session.execute(&put.bind(source.app()?.as_ref().map(json)))?;
            let (incidents, documents) = (source.incidents()?, source.documents()?);
            self.apply(session, &Changes { incidents, documents, ..Changes::default() })?;
            let pages = in_batches(source.each_page(), |pages| {
                self.apply(session, &Changes { pages, ..Changes::default() })
            })?;
            let links = in_batches(source.each_link(), |links| {
                self.apply(session, &Changes { links, ..Changes::default() })
            })?;
            let mut blobs = 0;
            for digest in source.blob_digests()? {
                if let Some(content) = source.blob(&digest)? {
                    session.execute(&self.blob_insertion(&digest, &content))?;
                    blobs += 1;
                }
            }
            self.revise(session)?;
            Ok(Copied { pages, links, blobs })
        })
    }

    pub(crate) fn clear(&self, session: &mut Session) -> Result<()> {
        crate::search::forget_app(session, self.app)?;
        [
            "DELETE FROM links WHERE app = $1",
            "DELETE FROM pages WHERE app = $1",
            "DELETE FROM incidents WHERE app = $1",
            "DELETE FROM documents WHERE app = $1",
            "DELETE FROM blobs WHERE app = $1",
        ]
        .into_iter()
        .try_for_each(|delete| session.execute(&self.query(delete)))
    }

    fn documents(&self) -> Result<Vec<(String, serde_json::Value)>> {
        let query = self.query("SELECT name, body FROM documents WHERE app = $1");
        let rows: Vec<(String, String)> = self.database.rows(&query)?;
        rows.into_iter().map(|(name, body)| Ok((name, self.database.parse(&body)?))).collect()
    }
}

/// Hands `items` to `store` a batch at a time, and counts them.
fn in_batches<T>(
    mut items: impl Iterator<Item = Result<T>>,
    mut store: impl FnMut(Vec<T>) -> Result<()>,
) -> Result<usize> {
    let mut count = 0;
    loop {
        let batch: Vec<T> = items.by_ref().take(BATCH as usize).collect::<Result<_>>()?;
        if batch.is_empty() {
            return Ok(count);
        }
        count += batch.len();
        store(batch)?;
    }
}
