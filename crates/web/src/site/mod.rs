//! Renders the files of the public site, for `publish` and `serve` alike.

pub(crate) mod feed;
mod machine;
mod pages;
pub(crate) mod route;
mod templates;

use droidlink_model::{AppInfo, BaseUrl, Link, LinkStatus, Template};
use droidlink_record::RecordKey;
use droidlink_repository::Repository;

use crate::{Error, Result, theme};
pub(crate) use pages::escaped_path;
use route::{LinkFile, Route};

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
    /// Each activity that has verified links, with their number.
    pub sections: Vec<(String, u32)>,
    /// Those that are offered, or gone.
    pub templates: Vec<Template>,
    icon: Option<Vec<u8>>,
    record_key: Option<RecordKey>,
}

impl Site {
    pub(crate) fn new(repository: &Repository, record_key: Option<&RecordKey>) -> Result<Self> {
        let app = repository.app()?.ok_or(Error::NoApp)?;
        let mut templates = repository.templates()?;
        templates.retain(|it| it.is_verified() || it.status == LinkStatus::Gone);
        Ok(Self {
            templates,
            repository: repository.clone(),
            base: app.base(),
            sections: repository.verified_counts()?,
            icon: theme::icon(repository, &app)?,
            record_key: record_key.cloned(),
            app,
        })
    }

    /// The number of verified links.
    pub(crate) fn size(&self) -> u32 {
        self.sections.iter().map(|(_, count)| count).sum()
    }

    /// The published URL of a file.
    pub(crate) fn url(&self, route: &Route) -> String {
        match route {
            Route::Home => format!("{}/", self.base),
            Route::Link(id, LinkFile::Page) => self.base.url(id),
            Route::Link(id, file) => self.base.url(id) + file.name(),
            Route::Directory(..) => format!("{}/{}", self.base, pages::href(route)),
            _ => format!("{}/{}", self.base, route.file()),
        }
    }

    /// The content of a file. A feed comes in parts, from [`Self::feed`], and is missing here.
    pub(crate) fn render(&self, route: &Route) -> Result<Content> {
        Ok(match route {
            Route::Home => Some(self.home()?).into(),
            Route::Search => Some(self.search_page(None)?).into(),
            Route::NotFound => Some(self.not_found()?).into(),
            Route::Style => Some(theme::style_sheet(self.icon.as_deref(), RULES)).into(),
            Route::Script => Some(SCRIPT).into(),
            Route::SearchScript => Some(SEARCH_SCRIPT).into(),
            Route::Icon => self.icon.clone().into(),
            Route::Robots => Some(self.robots()).into(),
            Route::AssetLinks => self.asset_links().into(),
            Route::Feed(_) => Content::Missing,
            Route::Sitemap => Some(self.sitemap()?).into(),
            Route::SitemapPart(part) if self.sitemap_parts().contains(part) => {
                Some(self.sitemap_part(*part)?).into()
            }
            Route::Directory(activity, page) if *page <= self.directory_pages(activity) => {
                Some(self.directory(activity, *page)?).into()
            }
            Route::SitemapPart(_) | Route::Directory(..) => Content::Missing,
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
        Ok(match file {
            LinkFile::Page => Some(self.link_page(link)?).into(),
            LinkFile::Record => match &self.record_key {
                Some(key) => Content::Found(key.sign(&self.app, link)),
                None => self.repository.record(&link.id)?.into(),
            },
            LinkFile::Screenshot => match &link.entry.screenshot {
                Some(digest) => self.repository.blob(digest)?.into(),
                None => Content::Missing,
            },
            LinkFile::QrCode => machine::qr_code(&self.base.url(&link.id)).into(),
        })
    }
}
