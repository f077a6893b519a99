//! Screenshots and icons, stored once by digest.

use std::collections::HashSet;

use droidlink_model::digest;

use crate::{Repository, Result, json};

impl Repository {
    /// Stores `content` and returns its digest.
    pub fn put_blob(&self, content: &[u8]) -> Result<String> {
        let digest = digest(content);
        let query = sqlx::query(
            "INSERT INTO blobs (app, digest, content) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
        );
        let query = query.bind(self.app).bind(&digest).bind(content);
        self.database.run(query.execute(self.database.pool()))?;
        Ok(digest)
    }

    /// The content with this digest.
    pub fn blob(&self, digest: &str) -> Result<Option<Vec<u8>>> {
        let query = sqlx::query_scalar("SELECT content FROM blobs WHERE app = $1 AND digest = $2");
        self.database.run(query.bind(self.app).bind(digest).fetch_optional(self.database.pool()))
    }

    /// Removes the blobs whose digest is in nothing that is stored, and returns their number.
    /// No crawl may be running: it stores a blob before the link that refers to it.
    pub fn remove_unused_blobs(&self) -> Result<usize> {
        let pool = self.database.pool();
        let digests = sqlx::query_scalar("SELECT digest FROM blobs WHERE app = $1").bind(self.app);
        let digests: Vec<String> = self.database.run(digests.fetch_all(pool))?;
        let mut unused: HashSet<String> = digests.into_iter().collect();

        // Any string of any document counts, so a new field of the model needs no change here.
        let mut keep = |document: String| {
            for string in document.split('"') {
                unused.remove(string);
            }
        };
        keep(json(&self.app()?));
        keep(json(&self.incidents()?));
        let documents = sqlx::query_scalar("SELECT body FROM documents WHERE app = $1");
        keep(json(&self.all::<serde_json::Value>(documents.bind(self.app))?));
        for page in self.each_page() {
            keep(json(&page?));
        }
        for link in self.each_link() {
            keep(json(&link?));
        }

        self.database.run(async {
            let mut transaction = pool.begin().await?;
            for digest in &unused {
                let remove = sqlx::query("DELETE FROM blobs WHERE app = $1 AND digest = $2");
                remove.bind(self.app).bind(digest).execute(&mut *transaction).await?;
            }
            transaction.commit().await
        })?;
        Ok(unused.len())
    }
}
