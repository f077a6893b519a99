//! Renders the files of the public site, for `publish` and `serve` alike.

mod catalogue;
pub(crate) mod feed;
mod language;
pub(crate) mod machine;
mod names;
mod pages;
pub(crate) mod route;
mod templates;
pub(crate) mod words;

use std::sync::Arc;

use droidlink_model::{AppInfo, BaseUrl, Link, LinkId, LinkStatus, Template};
use droidlink_record::RecordKey;
use droidlink_repository::Repository;

use crate::{Error, Result, theme};
use catalogue::Catalogue;
use names::Names;
pub(crate) use pages::escaped_path;
use route::{LinkFile, Route};
use words::Words;

pub(crate) const RULES: &str = include_str!("../../assets/site.css");
const SCRIPT: &str = include_str!("../../assets/site.js");
const SEARCH_SCRIPT: &str =
    concat!(include_str!("../../assets/data.js"), include_str!("../../assets/search.js"));

/// What stands at a route.
pub(crate) enum Content {
    Found(Vec<u8>),
    /// The route's link is gone; a page says so.
    Gone(Option<String>),
    Missing,
}

impl<T: Into<Vec<u8>>> From<Option<T>> for Content {
    fn from(content: Option<T>) -> Self {
        content.map_or(Self::Missing, |content| Self::Found(content.into()))
    }
}

/// An app's site. Only verified links show in it.
#[derive(Clone)]
pub(crate) struct Site {
    pub repository: Repository,
    pub app: AppInfo,
    pub base: BaseUrl,
    pub catalogue: Arc<Catalogue>,
    pub words: Arc<Words>,
    names: Arc<Names>,
    /// Those that are offered, or gone.
    pub templates: Vec<Template>,
    icon: Option<Vec<u8>>,
    record_key: Option<RecordKey>,
}

impl Site {
    pub(crate) fn new(repository: &Repository, record_key: Option<&RecordKey>) -> Result<Self> {
        Self::keeping(0, repository, record_key)
    }

    /// A site that keeps about `bytes` of its links in memory.
    pub(crate) fn keeping(
        bytes: u64,
        repository: &Repository,
        record_key: Option<&RecordKey>,
    ) -> Result<Self> {
        let app = repository.app()?.ok_or(Error::NoApp)?;
        let mut templates = repository.templates()?;
        templates.retain(|it| it.is_verified() || it.status == LinkStatus::Gone);
        let catalogue = Catalogue::load(repository, &app, bytes)?;
        Ok(Self {
            templates,
            repository: repository.clone(),
            base: app.base(),
            words: Arc::new(Words::of(&catalogue.languages.main)),
            catalogue: Arc::new(catalogue),
            names: Arc::new(Names::new(repository.page_names()?)),
            icon: theme::icon(repository, &app)?,
            record_key: record_key.cloned(),
            app,
        })
    }

    /// Gives each new page a readable address, if the owner wants those.
    pub(crate) fn name_new_pages(&mut self) -> Result<()> {
        if self.app.site.readable_urls {
            Arc::make_mut(&mut self.names).extend(&self.catalogue);
            self.repository.put_page_names(&self.names.by_link)?;
        }
        Ok(())
    }

    /// A link's readable address, if it was ever given one.
    pub(crate) fn named(&self, id: &LinkId) -> Option<Route> {
        self.names.by_link.get(id).cloned().map(Route::Named)
    }

    /// The number of public pages.
    pub(crate) fn size(&self) -> usize {
        self.catalogue.cards().len()
    }

    pub(crate) fn is_hidden(&self, id: &LinkId) -> bool {
        self.app.site.hidden.contains(id)
    }

    /// The address by which the site knows a link's page, from its root.
    pub(crate) fn page_path(&self, id: &LinkId) -> String {
        let named = self.named(id).filter(|_| self.app.site.readable_urls);
        named.map_or_else(|| id.url_path(), |route| pages::href(&route))
    }

    fn page_url(&self, id: &LinkId) -> String {
        format!("{}/{}", self.base, self.page_path(id))
    }

    /// The published URL of a file.
    pub(crate) fn url(&self, route: &Route) -> String {
        match route {
            Route::Home => format!("{}/", self.base),
            Route::Link(id, LinkFile::Page) => self.base.url(id),
            Route::Link(id, file) => self.base.url(id) + &file.name(),
            Route::Directory(..) | Route::Named(_) => {
                format!("{}/{}", self.base, pages::href(route))
            }
            _ => format!("{}/{}", self.base, route.file()),
        }
    }

    /// The link and the file of a route that can be rendered without reading the repository.
    pub(crate) fn at_hand(&self, route: &Route) -> Option<(&Link, LinkFile)> {
        let (id, file) = match route {
            Route::Named(name) => (self.names.link(name)?, LinkFile::Page),
            Route::Link(id, file @ (LinkFile::Page | LinkFile::QrCode)) => (id, *file),
            Route::Link(id, LinkFile::Record) if self.record_key.is_some() => {
                (id, LinkFile::Record)
            }
            _ => return None,
        };
        Some((self.catalogue.kept(id)?, file))
    }

    /// The content of a file. A feed comes in parts, from [`Self::feed`], and is missing here.
    pub(crate) fn render(&self, route: &Route) -> Result<Content> {
        if let Some((link, file)) = self.at_hand(route) {
            return self.render_link(link, file);
        }
        Ok(match route {
            Route::Home => Some(self.home()?).into(),
            Route::Search => Some(self.search_page(None)?).into(),
            Route::NotFound => Some(self.not_found()?).into(),
            Route::Style => Some(theme::style_sheet(self.icon.as_deref(), RULES)).into(),
            Route::OwnersStyle => match &self.app.site.stylesheet {
                Some(digest) => self.repository.blob(digest)?.into(),
                None => Content::Missing,
            },
            Route::Script => Some(SCRIPT).into(),
            Route::SearchScript => Some(SEARCH_SCRIPT).into(),
            Route::Icon => self.icon.clone().into(),
            Route::Robots => Some(self.robots()).into(),
            Route::AssetLinks => machine::asset_links(&self.app).into(),
            Route::Feed(_) => Content::Missing,
            Route::Sitemap => Some(self.sitemap()?).into(),
            Route::SitemapPart(part) if self.sitemap_parts().contains(part) => {
                Some(self.sitemap_part(*part)?).into()
            }
            Route::Directory(activity, page) if *page <= self.directory_pages(activity) => {
                Some(self.directory(activity, *page)?).into()
            }
            Route::SitemapPart(_) | Route::Directory(..) => Content::Missing,
            Route::Named(name) => match self.names.link(name) {
                Some(id) => self.render(&Route::Link(id.clone(), LinkFile::Page))?,
                None => Content::Missing,
            },
            Route::Link(id, file) => match (self.repository.link(id)?, self.template(id)) {
                (Some(link), _) => self.render_link(&link, *file)?,
                (None, Some(template)) => self.render_template(template, *file)?,
                (None, None) => Content::Missing,
            },
        })
    }

    /// The content of a file in a link's folder.
    pub(crate) fn render_link(&self, link: &Link, file: LinkFile) -> Result<Content> {
        if link.status == LinkStatus::Gone {
            return Ok(Content::Gone((file == LinkFile::Page).then(|| self.gone()).transpose()?));
        }
        if !link.is_verified() {
            return Ok(Content::Missing);
        }
        let blob = |digest: Option<&String>| -> Result<Content> {
            Ok(digest.map(|digest| self.repository.blob(digest)).transpose()?.flatten().into())
        };
        Ok(match (file, self.catalogue.card(&link.id)) {
            (LinkFile::Record, _) => match &self.record_key {
                Some(key) => Content::Found(key.sign(&self.app, link)),
                None => self.repository.record(&link.id)?.into(),
            },
            (LinkFile::Page, None) if self.is_hidden(&link.id) => {
                Some(self.in_app_page(&link.id)?).into()
            }
            (_, None) => Content::Missing,
            (LinkFile::Page, Some(card)) => Some(self.link_page(link, card)?).into(),
            (LinkFile::Screenshot, _) => blob(link.entry.screenshot.as_ref())?,
            (LinkFile::Picture(at), _) => blob(link.entry.pictures.get(at).map(|it| &it.digest))?,
            (LinkFile::QrCode, _) => machine::qr_code(&self.base.url(&link.id)).into(),
        })
    }
}
