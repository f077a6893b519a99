//! The files of a site, and their paths.

use std::borrow::Cow;

use droidlink_model::LinkId;

use super::names;

/// The style sheet, which also marks a folder as a site of ours.
pub(crate) const STYLE: &str = "site-assets/site.css";

/// A file of the site. No class name has a hyphen, so our folders cannot clash with an activity's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    Home,
    Search,
    NotFound,
    Style,
    OwnersStyle,
    Script,
    SearchScript,
    Icon,
    Robots,
    AssetLinks,
    Feed(Feed),
    /// The one sitemap of a small site, or the index of a large one's.
    Sitemap,
    /// Counted from 1.
    SitemapPart(u32),
    /// A page, counted from 1, of an activity's directory.
    Directory(String, u32),
    Link(LinkId, LinkFile),
    /// A link's page at its readable address.
    Named(String),
}

/// A file that lists every public link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Feed {
    JsonLines,
    Csv,
}

/// A file in a link's folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinkFile {
    Page,
    Record,
    Screenshot,
    QrCode,
    /// A place in the entry's pictures.
    Picture(usize),
}

impl LinkFile {
    /// All but the pictures.
    pub(crate) const FIXED: [Self; 4] = [Self::Page, Self::Record, Self::Screenshot, Self::QrCode];

    pub(crate) fn name(self) -> Cow<'static, str> {
        Cow::Borrowed(match self {
            Self::Page => "index.html",
            Self::Record => droidlink_record::FILE_NAME,
            Self::Screenshot => "screenshot.png",
            Self::QrCode => "qr.svg",
            Self::Picture(place) => return format!("picture-{}.jpg", place + 1).into(),
        })
    }
}

impl Route {
    /// The files whose paths are the same in every site.
    pub(crate) const FIXED: [Self; 13] = [
        Self::Home,
        Self::Search,
        Self::NotFound,
        Self::Style,
        Self::OwnersStyle,
        Self::Script,
        Self::SearchScript,
        Self::Icon,
        Self::Robots,
        Self::AssetLinks,
        Self::Feed(Feed::JsonLines),
        Self::Feed(Feed::Csv),
        Self::Sitemap,
    ];

    /// The file's path from the site's root, not escaped.
    pub(crate) fn file(&self) -> String {
        match self {
            Self::Home => "index.html".into(),
            Self::Search => "search.html".into(),
            Self::NotFound => "404.html".into(),
            Self::Style => STYLE.into(),
            Self::OwnersStyle => "site-assets/owner.css".into(),
            Self::Script => "site-assets/site.js".into(),
            Self::SearchScript => "site-assets/search.js".into(),
            Self::Icon => "site-assets/icon.png".into(),
            Self::Robots => "robots.txt".into(),
            Self::AssetLinks => ".well-known/assetlinks.json".into(),
            Self::Feed(Feed::JsonLines) => "links.jsonl".into(),
            Self::Feed(Feed::Csv) => "links.csv".into(),
            Self::Sitemap => "sitemap.xml".into(),
            Self::SitemapPart(part) => format!("sitemap-{part}.xml"),
            Self::Directory(activity, 1) => format!("{activity}/index.html"),
            Self::Directory(activity, page) => format!("{activity}/page-{page}.html"),
            Self::Link(id, file) => format!("{id}/{}", file.name()),
            Self::Named(name) => format!("{}/{name}/index.html", names::FOLDER),
        }
    }

    /// The reverse of [`Self::file`].
    pub(crate) fn parse(file: &str) -> Option<Self> {
        let (folder, name) = file.rsplit_once('/').unwrap_or(("", file));
        let number = |prefix: &str, suffix: &str| {
            let digits = name.strip_prefix(prefix)?.strip_suffix(suffix)?;
            digits.parse().ok().filter(|&number: &u32| number > 0)
        };
        let route = if let Ok(id) = folder.parse() {
            let picture = number("picture-", ".jpg").map(|it| LinkFile::Picture(it as usize - 1));
            Self::Link(id, LinkFile::FIXED.into_iter().chain(picture).find(|it| it.name() == name)?)
        } else if let Some((names::FOLDER, name)) = folder.split_once('/') {
            names::is_name(name).then(|| Self::Named(name.to_owned()))?
        } else if folder.contains('.') && LinkId::accepts_activity(folder) {
            Self::Directory(folder.to_owned(), number("page-", ".html").unwrap_or(1))
        } else if let Some(part) = number("sitemap-", ".xml") {
            Self::SitemapPart(part)
        } else {
            return Self::FIXED.into_iter().find(|route| route.file() == file);
        };
        (route.file() == file).then_some(route)
    }
}
