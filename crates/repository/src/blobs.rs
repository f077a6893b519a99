//! Screenshots and icons, stored once by digest.

use std::collections::HashSet;

use droidlink_model::digest;

use crate::database::query::{Query, ROWS_PER_STATEMENT};
use crate::{Repository, Result, json};

impl Repository {
    /// Stores `content` and returns its digest.
    pub fn put_blob(&self, content: &[u8]) -> Result<String> {
        let digest = digest(content);
        self.database.rows::<()>(&self.blob_insertion(&digest, content))?;
        Ok(digest)
    }

    pub(crate) fn blob_insertion<'a>(&self, digest: &str, content: &'a [u8]) -> Query<'a> {
        let query = self.query(
            "INSERT INTO blobs (app, digest, content) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
        );
        query.bind(digest).bind(content)
    }

    /// The content with this digest.
    pub fn blob(&self, digest: &str) -> Result<Option<Vec<u8>>> {
        let query = self.query("SELECT content FROM blobs WHERE app = $1 AND digest = $2");
        Ok(self.database.rows(&query.bind(digest))?.pop().map(|(content,)| content))
    }

    pub(crate) fn blob_digests(&self) -> Result<Vec<String>> {
        let rows = self.database.rows(&self.query("SELECT digest FROM blobs WHERE app = $1"))?;
        Ok(rows.into_iter().map(|(digest,)| digest).collect())
    }

    /// Removes the blobs whose digest is in nothing that is stored, and returns their number.
    /// No crawl may be running: it stores a blob before the link that refers to it.
    pub fn remove_unused_blobs(&self) -> Result<usize> {
        let mut unused: HashSet<String> = self.blob_digests()?.into_iter().collect();

        // Any string of any document counts, so a new field of the model needs no change here.
        let mut keep = |document: String| {
            for string in document.split('"') {
                unused.remove(string);
            }
        };
        keep(json(&self.app()?));
        keep(json(&self.incidents()?));
        let documents = self.query("SELECT body FROM documents WHERE app = $1");
        keep(json(&self.all::<serde_json::Value>(documents)?));
        for page in self.each_page() {
            keep(json(&page?));
        }
        for link in self.each_link() {
            keep(json(&link?));
        }

        let unused = Vec::from_iter(unused);
        self.write(|session| {
            unused.chunks(ROWS_PER_STATEMENT).try_for_each(|digests| {
                let remove = self.query("DELETE FROM blobs WHERE app = $1 AND digest IN ({rows})");
                session.execute(&remove.rows(digests.iter().map(|it| [it.as_str().into()])))
            })
        })?;
        Ok(unused.len())
    }
}
