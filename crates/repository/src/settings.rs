//! Keeps the search index true to the owner's titles and hidden pages.

use std::borrow::Cow;
use std::collections::BTreeSet;

use droidlink_model::{AppInfo, Link, SiteSettings};

use crate::database::query::{ROWS_PER_STATEMENT, Session};
use crate::{Repository, Result, search};

impl Repository {
    pub(crate) fn site_settings(&self, session: &mut Session) -> Result<SiteSettings> {
        let query = self.query("SELECT body FROM apps WHERE app = $1 AND body IS NOT NULL");
        let app = session.rows::<(String,)>(&query)?.pop();
        let app = app.map(|(body,)| self.database.parse::<AppInfo>(&body)).transpose()?;
        Ok(app.unwrap_or_default().site)
    }

    /// Makes the public among `links` findable, and the others not. Each comes with its `serial`.
    pub(crate) fn index(
        &self,
        session: &mut Session,
        links: &[(i64, &Link)],
        settings: &SiteSettings,
    ) -> Result<()> {
        let (mut public, mut private) = (Vec::new(), Vec::new());
        for &(serial, link) in links {
            if !link.is_verified() || settings.hidden.contains(&link.id) {
                private.push(serial);
                continue;
            }
            let mut link = Cow::Borrowed(link);
            if let Some(title) = settings.titles.get(&link.id) {
                link.to_mut().entry.title.clone_from(title);
            }
            public.push((serial, link));
        }
        search::forget(session, &private)?;
        let public = Vec::from_iter(public.iter().map(|(serial, link)| (*serial, link.as_ref())));
        search::index(session, self.app, &public)
    }

    /// Indexes again the links that either of the settings names.
    pub(crate) fn follow_settings(
        &self,
        session: &mut Session,
        before: &SiteSettings,
        after: &SiteSettings,
    ) -> Result<()> {
        if before == after {
            return Ok(());
        }
        let ids = Vec::from_iter(BTreeSet::from_iter(before.ids().chain(after.ids())));
        for ids in ids.chunks(ROWS_PER_STATEMENT) {
            let query =
                self.query("SELECT serial, body FROM links WHERE app = $1 AND id IN ({rows})");
            let query = query.rows(ids.iter().map(|id| [id.to_string().into()]));
            let parse = |(serial, body): (i64, String)| Ok((serial, self.database.parse(&body)?));
            let links: Vec<(i64, Link)> =
                session.rows(&query)?.into_iter().map(parse).collect::<Result<_>>()?;
            let links = Vec::from_iter(links.iter().map(|(serial, link)| (*serial, link)));
            self.index(session, &links, after)?;
        }
        Ok(())
    }
}
