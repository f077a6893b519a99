//! Writes the site as static files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use droidlink_model::{Link, LinkStatus};
use droidlink_record::RecordKey;
use droidlink_repository::Repository;
use rayon::prelude::*;

use crate::folder::{Draft, Layout};
use crate::search_index::{self, SearchIndex};
use crate::site::feed::FeedCursor;
use crate::site::route::{self, LinkFile, Route};
use crate::site::{Content, Site, machine};
use crate::{Delay, Error, IndexNow, Result, index_now};

/// How many links are in memory at a time.
const BATCH: usize = 256;
/// Keeps GitHub Pages from hiding `.well-known`, when it publishes a branch.
const NO_JEKYLL: &str = ".nojekyll";
const LAYOUT: Layout = Layout { marker: route::STYLE, is_ours };

/// How to publish a site.
#[derive(Clone, Copy, Default)]
pub struct PublishOptions<'a> {
    /// Signs the link records. Without it the site has none.
    pub record_key: Option<&'a RecordKey>,
    /// Where to announce the URLs that changed.
    pub index_now: Option<&'a IndexNow>,
}

/// What publishing did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Published {
    /// Verified links in the site, less those that are hidden.
    pub links: usize,
    /// Files that are new or changed.
    pub written: usize,
    /// Files that were left as they were.
    pub unchanged: usize,
    /// Files that the site no longer has.
    pub removed: usize,
    /// URLs that IndexNow accepted.
    pub submitted: usize,
    /// URLs that a later publish will announce, and why.
    pub waiting: Option<(usize, Delay)>,
}

/// Writes the site to `site_dir`, which at every moment holds the whole old site or the whole new
/// one. Files that the owner has added there are kept.
pub fn publish(
    repository: &Repository,
    site_dir: &Path,
    options: &PublishOptions,
) -> Result<Published> {
    let mut site = Site::new(repository, options.record_key)?;
    if options.index_now.is_some() && site.app.base_url.is_none() {
        return Err(Error::IndexNowSetting("the site's real address: set the base URL"));
    }
    let draft = Draft::of(site_dir, LAYOUT)?;
    site.name_new_pages()?;
    // An engine that has just been given a key knows none of the pages yet.
    let announce_all = match options.index_now {
        Some(index_now) => draft.put(&index_now.key_file(), index_now.key().as_bytes())?,
        None => false,
    };
    let mut changed = write_links(&site, &draft, announce_all)?;
    write_templates(&site, &draft)?;
    write_the_rest(&site, &draft)?;
    let mut removed = draft.complete()?;
    let mut announcement = Ok(index_now::Submission::default());
    if let Some(engine) = options.index_now {
        let is_page =
            |route: &Route| matches!(route, Route::Link(_, LinkFile::Page) | Route::Named(_));
        changed.extend(removed.iter().filter_map(|file| Route::parse(file)).filter(is_page));
        // What the last publish changed may have been uploaded since.
        announcement = engine.submit(repository, &site.base);
        let urls = changed.iter().map(|route| site.url(route)).collect();
        draft.put(index_now::EDITION_FILE, index_now::enqueue(repository, urls)?.as_bytes())?;
        removed.retain(|file| file != index_now::EDITION_FILE);
    }
    let tally = draft.commit(&removed)?;
    let mut announcement = announcement?;
    // The host may show the very folder.
    if let Some(engine) = options.index_now.filter(|_| !changed.is_empty()) {
        let latest = engine.submit(repository, &site.base)?;
        announcement.accepted += latest.accepted;
        announcement.waiting = latest.waiting;
    }
    Ok(Published {
        links: site.size(),
        written: tally.written,
        unchanged: tally.unchanged,
        removed: tally.removed,
        submitted: announcement.accepted,
        waiting: announcement.waiting,
    })
}

/// Writes each link's folder and the search index. Returns the pages that changed, or all pages.
fn write_links(site: &Site, draft: &Draft, return_all: bool) -> Result<Vec<Route>> {
    let mut index = SearchIndex::new(draft);
    let mut pages = Vec::new();
    let mut emptied = BTreeSet::new();
    let mut links = site.repository.each_link().filter(|link| {
        link.as_ref().map_or(true, |link| link.is_verified() || link.status == LinkStatus::Gone)
    });
    loop {
        let batch = links.by_ref().take(BATCH).collect::<droidlink_repository::Result<Vec<_>>>()?;
        if batch.is_empty() {
            break;
        }
        let write = |link| Ok((write_link(site, draft, link)?, search_index::weigh(site, link)));
        let outcomes: Vec<_> = batch.par_iter().map(write).collect::<Result<_>>()?;
        let mut records = Vec::new();
        for (link, (Written { changed, record }, weights)) in batch.into_iter().zip(outcomes) {
            records.extend(record.map(|record| (link.id.clone(), record)));
            if link.is_verified() && !site.is_hidden(&link.id) {
                index.add(site, &link, weights)?;
            } else if site.directory_pages(link.id.activity()) == 0 {
                emptied.insert(link.id.activity().to_owned());
            }
            if changed || return_all {
                pages.extend(site.named(&link.id));
                pages.push(Route::Link(link.id, LinkFile::Page));
            }
        }
        site.repository.put_records(&records)?;
    }
    index.finish()?;
    // A directory also takes `ACTIVITY?HASH` to its link, so gone and hidden links need one too.
    for activity in emptied {
        let page = site.directory(&activity, 1)?;
        draft.put(&Route::Directory(activity, 1).file(), page.as_bytes())?;
    }
    Ok(pages)
}

/// What came of writing a link's folder.
#[derive(Default)]
struct Written {
    /// Whether its page changed.
    changed: bool,
    record: Option<Vec<u8>>,
}

fn write_link(site: &Site, draft: &Draft, link: &Link) -> Result<Written> {
    let mut written = Written::default();
    let pictures = (0..link.entry.pictures.len()).map(LinkFile::Picture);
    for file in LinkFile::FIXED.into_iter().chain(pictures) {
        let content = site.render_link(link, file)?;
        if let (LinkFile::Record, Content::Found(record)) = (file, &content) {
            written.record = Some(record.clone());
        }
        // Both addresses are equally deep, so one page serves for both.
        if let Some(named) = site.named(&link.id).filter(|_| file == LinkFile::Page) {
            written.changed |= put(draft, &named, &content)?;
        }
        let changed = put(draft, &Route::Link(link.id.clone(), file), &content)?;
        written.changed |= changed && file == LinkFile::Page;
    }
    Ok(written)
}

fn write_templates(site: &Site, draft: &Draft) -> Result<()> {
    let mut records = BTreeMap::new();
    for template in &site.templates {
        for file in LinkFile::FIXED {
            let content = site.render_template(template, file)?;
            if let (LinkFile::Record, Content::Found(record)) = (file, &content) {
                records.insert(template.id.clone(), record.clone());
            }
            put(draft, &Route::Link(template.id.clone(), file), &content)?;
        }
    }
    Ok(site.repository.put_template_records(&records)?)
}

/// Writes `HOST/.well-known/assetlinks.json` in `folder` for each host of the owner's own URLs.
pub fn write_own_hosts(repository: &Repository, folder: &Path) -> Result<()> {
    const LAYOUT: Layout = Layout {
        marker: "README.txt",
        is_ours: |_, file| file.ends_with(&Route::AssetLinks.file()),
    };
    let (app, templates) = (repository.app()?.ok_or(Error::NoApp)?, repository.templates()?);
    let offered = templates.iter().filter(|template| template.is_verified());
    let hosts: BTreeSet<&str> =
        offered.filter_map(|template| Some(template.own_url.as_ref()?.origin().host())).collect();
    if hosts.is_empty() && !folder.exists() {
        return Ok(());
    }
    let draft = Draft::of(folder, LAYOUT)?;
    let purpose =
        "Android lets the app open a host's URLs once that host serves its folder's file.\n";
    draft.put(LAYOUT.marker, purpose.as_bytes())?;
    if let Some(statement) = machine::asset_links(&app) {
        for host in hosts {
            draft.put(&format!("{host}/{}", Route::AssetLinks.file()), statement.as_bytes())?;
        }
    }
    let removed = draft.complete()?;
    draft.commit(&removed).map(drop)
}

fn write_the_rest(site: &Site, draft: &Draft) -> Result<()> {
    let mut routes = Vec::from(Route::FIXED);
    routes.extend(site.sitemap_parts().map(Route::SitemapPart));
    for activity in site.catalogue.activities() {
        let pages = 1..=site.directory_pages(activity);
        routes.extend(pages.map(|page| Route::Directory(activity.to_owned(), page)));
    }
    routes.par_iter().try_for_each(|route| {
        match route {
            Route::Feed(feed) => {
                let mut cursor = FeedCursor::start(*feed);
                let parts = std::iter::from_fn(|| site.feed(&mut cursor).transpose());
                draft.put_parts(&route.file(), parts)
            }
            _ => put(draft, route, &site.render(route)?),
        }
        .map(drop)
    })?;
    draft.put(NO_JEKYLL, b"").map(drop)
}

fn put(draft: &Draft, route: &Route, content: &Content) -> Result<bool> {
    match content {
        Content::Found(bytes) => draft.put(&route.file(), bytes),
        Content::Gone(Some(page)) => draft.put(&route.file(), page.as_bytes()),
        Content::Gone(None) | Content::Missing => Ok(false),
    }
}

fn is_ours(site_dir: &Path, file: &str) -> bool {
    match Route::parse(file) {
        // The owner's `docs.old/index.html` has the path of a directory too, but not its style.
        Some(Route::Directory(..) | Route::Named(_)) => {
            fs::read_to_string(site_dir.join(file)).is_ok_and(|page| page.contains(route::STYLE))
        }
        Some(_) => true,
        None => file.starts_with(search_index::FOLDER) || file == index_now::EDITION_FILE,
    }
}
