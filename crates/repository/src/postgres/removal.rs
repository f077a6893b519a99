//! Taking an app out of a shared repository.

use super::SharedRepository;
use crate::database::query::Query;
use crate::{Repository, Result};

/// What a repository holds of an app.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Holdings {
    pub pages: usize,
    pub links: usize,
    pub templates: usize,
    pub images: usize,
}

/// An app that may be removed. Nobody else can write it while this lives, so it stays as counted.
#[derive(Debug)]
pub struct Removal {
    repository: Repository,
    pub holdings: Holdings,
}

impl SharedRepository {
    /// Claims an app and counts what it has. `None` if there is no such app.
    pub fn prepare_removal(&self, package: &str) -> Result<Option<Removal>> {
        if self.app(package)?.is_none() {
            return Ok(None);
        }
        let repository = self.claim(package)?;
        let count = |sql| -> Result<usize> {
            let rows: Vec<(i64,)> = repository.database.rows(&repository.query(sql))?;
            Ok(rows.first().map_or(0, |&(count,)| count as usize))
        };
        let holdings = Holdings {
            pages: count("SELECT COUNT(*) FROM pages WHERE app = $1")?,
            links: count("SELECT COUNT(*) FROM links WHERE app = $1")?,
            templates: repository.templates()?.len(),
            images: count("SELECT COUNT(*) FROM blobs WHERE app = $1")?,
        };
        Ok(Some(Removal { repository, holdings }))
    }
}

impl Removal {
    /// Removes all of it or nothing. Only its name stays, with the count of its claims: a writer
    /// that was cut off must still find that it has been replaced.
    pub fn carry_out(self) -> Result<()> {
        let Self { repository, .. } = self;
        let rest: [Query; 2] = [
            "DELETE FROM runs WHERE package = (SELECT package FROM apps WHERE app = $1)",
            "UPDATE apps SET body = NULL, revision = revision + 1 WHERE app = $1",
        ]
        .map(|sql| repository.query(sql));
        repository.write(|session| {
            repository.clear(session)?;
            rest.iter().try_for_each(|statement| session.execute(statement))
        })
    }
}
