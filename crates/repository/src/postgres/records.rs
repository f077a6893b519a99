//! Signed link records, kept for the servers of a shared repository, which have no key.

use droidlink_model::LinkId;

use crate::database::query::ROWS_PER_STATEMENT;
use crate::{Repository, Result};

impl Repository {
    /// Whether it is part of a [`crate::SharedRepository`], and so keeps records.
    pub fn is_shared(&self) -> bool {
        self.database.is_postgres()
    }

    /// Stores each link's record until the link is removed. Does nothing unless it is shared.
    pub fn put_records(&self, records: &[(LinkId, Vec<u8>)]) -> Result<()> {
        if !self.is_shared() {
            return Ok(());
        }
        self.write(|session| {
            let mut has_changed = false;
            for records in records.chunks(ROWS_PER_STATEMENT) {
                let put = self.query(
                    "INSERT INTO records (serial, content)
                     SELECT serial, column2
                     FROM (VALUES {rows}) AS given JOIN links ON app = $1 AND id = column1
                     ON CONFLICT (serial) DO UPDATE SET content = excluded.content
                     WHERE records.content <> excluded.content
                     RETURNING serial",
                );
                let rows = records.iter().map(|(id, it)| [id.to_string().into(), it[..].into()]);
                has_changed |= !session.rows::<()>(&put.rows(rows))?.is_empty();
            }
            if has_changed { self.revise(session) } else { Ok(()) }
        })
    }

    /// What [`Self::put_records`] stored for a link.
    pub fn record(&self, id: &LinkId) -> Result<Option<Vec<u8>>> {
        if !self.is_shared() {
            return Ok(None);
        }
        let query = self.query(
            "SELECT content FROM links JOIN records USING (serial) WHERE app = $1 AND id = $2",
        );
        Ok(self.database.rows(&query.bind(id.to_string()))?.pop().map(|(content,)| content))
    }
}
