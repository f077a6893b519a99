//! Writing to a repository, all or nothing.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use droidlink_model::{Incident, Link, LinkId, Page, PageStatus, digest};

use crate::database::query::{Query, ROWS_PER_STATEMENT, Session};
use crate::order::place;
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
    /// Makes all the changes, or none. Making them again changes nothing.
    pub fn commit(&self, changes: &Changes) -> Result<()> {
        self.write(|session| self.apply(session, changes))
    }

    /// Runs `work` in a transaction, as the app's only writer.
    pub(crate) fn write<T>(&self, mut work: impl FnMut(&mut Session) -> Result<T>) -> Result<T> {
        self.database.transaction(|session| {
            // Starting with a write makes writers queue here, rather than fail halfway.
            match &self.claim {
                Some(claim) => claim.confirm(session)?,
                None => session
                    .execute(&self.query("UPDATE apps SET revision = revision WHERE app = $1"))?,
            }
            work(session)
        })
    }

    pub(crate) fn apply(&self, session: &mut Session, changes: &Changes) -> Result<()> {
        if changes.clear_crawl {
            session.execute(&self.query("DELETE FROM pages WHERE app = $1"))?;
            session.execute(&self.query("DELETE FROM incidents WHERE app = $1"))?;
        }
        let mut links_changed = false;
        for ids in changes.removed_links.chunks(ROWS_PER_STATEMENT) {
            links_changed |= self.remove_links(session, ids)?;
        }
        for pages in changes.pages.chunks(ROWS_PER_STATEMENT) {
            self.put_pages(session, pages)?;
        }
        for links in changes.links.chunks(ROWS_PER_STATEMENT) {
            links_changed |= self.put_links(session, links)?;
        }
        for incidents in changes.incidents.chunks(ROWS_PER_STATEMENT) {
            self.put_incidents(session, incidents)?;
        }
        for (name, document) in &changes.documents {
            let put = self.query(
                "INSERT INTO documents (app, name, body) VALUES ($1, $2, $3)
                 ON CONFLICT (app, name) DO UPDATE SET body = excluded.body",
            );
            session.execute(&put.bind(name.as_str()).bind(json(document)))?;
        }
        if links_changed { self.revise(session) } else { Ok(()) }
    }

    /// Tells readers that their caches are stale.
    pub(crate) fn revise(&self, session: &mut Session) -> Result<()> {
        session.execute(&self.query("UPDATE apps SET revision = revision + 1 WHERE app = $1"))
    }

    fn put_pages(&self, session: &mut Session, pages: &[Page]) -> Result<()> {
        let put = Query::new(
            "INSERT INTO pages (app, id, queued, body) VALUES {rows}
             ON CONFLICT (app, id) DO UPDATE SET queued = excluded.queued, body = excluded.body",
        );
        session.execute(&put.rows(latest(pages, |page| page.id).map(|page| {
            let is_queued = page.status == PageStatus::Queued;
            [self.app.into(), page.id.into(), is_queued.into(), json(page).into()]
        })))
    }

    /// Returns whether any of them differed from what was stored.
    fn put_links(&self, session: &mut Session, links: &[Link]) -> Result<bool> {
        let put = Query::new(
            "INSERT INTO links (app, id, activity, parent, verified, place, changed_at, body)
             VALUES {rows}
             ON CONFLICT (app, id) DO UPDATE SET
                 parent = excluded.parent, verified = excluded.verified, place = excluded.place,
                 changed_at = excluded.changed_at, body = excluded.body
             WHERE links.body <> excluded.body
             RETURNING id, serial",
        );
        let links: Vec<&Link> = latest(links, |link| &link.id).collect();
        let put = put.rows(links.iter().map(|link| {
            [
                self.app.into(),
                link.id.to_string().into(),
                link.id.activity().into(),
                link.parent.as_ref().map(LinkId::to_string).into(),
                link.is_verified().into(),
                place(link).into(),
                i64::try_from(link.changed_at).unwrap_or(i64::MAX).into(),
                json(link).into(),
            ]
        }));
        let serials: HashMap<String, i64> = session.rows(&put)?.into_iter().collect();
        let changed = links.iter().filter_map(|&it| Some((*serials.get(&it.id.to_string())?, it)));
        let changed: Vec<_> = changed.collect();
        if !changed.is_empty() {
            let settings = self.site_settings(session)?;
            self.index(session, &changed, &settings)?;
        }
        Ok(!serials.is_empty())
    }

    /// Returns whether any of them was there.
    fn remove_links(&self, session: &mut Session, ids: &[LinkId]) -> Result<bool> {
        let remove =
            self.query("DELETE FROM links WHERE app = $1 AND id IN ({rows}) RETURNING serial");
        let removed = session.rows(&remove.rows(ids.iter().map(|id| [id.to_string().into()])))?;
        search::forget(session, &Vec::from_iter(removed.iter().map(|&(serial,)| serial)))?;
        Ok(!removed.is_empty())
    }

    fn put_incidents(&self, session: &mut Session, incidents: &[Incident]) -> Result<()> {
        let put = Query::new(
            "INSERT INTO incidents (app, activity, message, body) VALUES {rows}
             ON CONFLICT (app, activity, message) DO UPDATE SET body = excluded.body
             WHERE incidents.body <> excluded.body",
        );
        let key = |incident: &Incident| {
            let activity = incident.fault.activity.clone().unwrap_or_default();
            (activity, digest(incident.fault.message.as_bytes()))
        };
        session.execute(&put.rows(latest(incidents, key).map(|incident| {
            let (activity, message) = key(incident);
            [self.app.into(), activity.into(), message.into(), json(incident).into()]
        })))
    }
}

/// The last item with each key, in order: one statement may not write a row twice.
fn latest<'a, T, K: Eq + Hash>(
    items: &'a [T],
    key: impl Fn(&'a T) -> K,
) -> impl Iterator<Item = &'a T> {
    let mut seen = HashSet::new();
    let backwards: Vec<&T> = items.iter().rev().filter(|item| seen.insert(key(item))).collect();
    backwards.into_iter().rev()
}
