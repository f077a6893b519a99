//! Writing to a repository, all or nothing.

use droidlink_model::{Incident, Link, LinkId, Page, PageStatus, digest};

use crate::database::Session;
use crate::{Repository, Result, json, search};

/// What one transaction does. It removes first, then stores.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// Drops all pages and incidents. Links stay.
    pub clear_crawl: bool,
    /// Links to forget, as if they had never been.
    pub removed_links: Vec<LinkId>,
    /// Each replaces the page with its id.
    pub pages: Vec<Page>,
    /// Each replaces the link with its id.
    pub links: Vec<Link>,
    /// Each replaces the incident with its fault's message and activity.
    pub incidents: Vec<Incident>,
    /// Each replaces the document with its name.
    pub documents: Vec<(String, serde_json::Value)>,
}

impl Repository {
    /// Makes all the changes, or none.
    pub fn commit(&self, changes: &Changes) -> Result<()> {
        self.database.run(async {
            let mut transaction = self.database.pool().begin().await?;
            apply(&mut transaction, self.app, changes).await?;
            transaction.commit().await
        })
    }
}

async fn apply(session: &mut Session, app: i64, changes: &Changes) -> sqlx::Result<()> {
    // Starting with a write makes writers queue here, rather than fail halfway.
    let links_change = !(changes.links.is_empty() && changes.removed_links.is_empty());
    let revise = sqlx::query("UPDATE apps SET revision = revision + $2 WHERE app = $1");
    revise.bind(app).bind(i64::from(links_change)).execute(&mut *session).await?;

    if changes.clear_crawl {
        for clear in ["DELETE FROM pages WHERE app = $1", "DELETE FROM incidents WHERE app = $1"] {
            sqlx::query(clear).bind(app).execute(&mut *session).await?;
        }
    }
    for id in &changes.removed_links {
        remove_link(session, app, id).await?;
    }
    for page in &changes.pages {
        put_page(session, app, page).await?;
    }
    for link in &changes.links {
        put_link(session, app, link).await?;
    }
    for incident in &changes.incidents {
        put_incident(session, app, incident).await?;
    }
    for (name, document) in &changes.documents {
        let put = sqlx::query(
            "INSERT INTO documents (app, name, body) VALUES ($1, $2, $3)
             ON CONFLICT (app, name) DO UPDATE SET body = excluded.body",
        );
        put.bind(app).bind(name).bind(json(document)).execute(&mut *session).await?;
    }
    Ok(())
}

async fn put_page(session: &mut Session, app: i64, page: &Page) -> sqlx::Result<()> {
    sqlx::query(
        "INSERT INTO pages (app, id, queued, body) VALUES ($1, $2, $3, $4)
         ON CONFLICT (app, id) DO UPDATE SET queued = excluded.queued, body = excluded.body",
    )
    .bind(app)
    .bind(i64::from(page.id))
    .bind(page.status == PageStatus::Queued)
    .bind(json(page))
    .execute(session)
    .await?;
    Ok(())
}

async fn put_link(session: &mut Session, app: i64, link: &Link) -> sqlx::Result<()> {
    let serial = sqlx::query_scalar(
        "INSERT INTO links (app, id, activity, parent, verified, place, changed_at, body)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
         ON CONFLICT (app, id) DO UPDATE SET
             parent = excluded.parent, verified = excluded.verified, place = excluded.place,
             changed_at = excluded.changed_at, body = excluded.body
         RETURNING serial",
    )
    .bind(app)
    .bind(link.id.to_string())
    .bind(link.id.activity())
    .bind(link.parent.as_ref().map(LinkId::to_string))
    .bind(link.is_verified())
    .bind(link.page.map_or(i64::MAX, i64::from))
    .bind(i64::try_from(link.changed_at).unwrap_or(i64::MAX))
    .bind(json(link))
    .fetch_one(&mut *session)
    .await?;
    if link.is_verified() {
        search::index(session, serial, &link.entry).await
    } else {
        search::forget(session, serial).await
    }
}

async fn remove_link(session: &mut Session, app: i64, id: &LinkId) -> sqlx::Result<()> {
    let remove =
        sqlx::query_scalar("DELETE FROM links WHERE app = $1 AND id = $2 RETURNING serial");
    match remove.bind(app).bind(id.to_string()).fetch_optional(&mut *session).await? {
        Some(serial) => search::forget(session, serial).await,
        None => Ok(()),
    }
}

async fn put_incident(session: &mut Session, app: i64, incident: &Incident) -> sqlx::Result<()> {
    sqlx::query(
        "INSERT INTO incidents (app, activity, message, body) VALUES ($1, $2, $3, $4)
         ON CONFLICT (app, activity, message) DO UPDATE SET body = excluded.body",
    )
    .bind(app)
    .bind(incident.fault.activity.as_deref().unwrap_or_default())
    .bind(digest(incident.fault.message.as_bytes()))
    .bind(json(incident))
    .execute(session)
    .await?;
    Ok(())
}
