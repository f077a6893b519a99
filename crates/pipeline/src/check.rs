//! Tries the published links in another build of the app.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, ensure};
use droidlink_crawl::{Checked, CrawlRecord, check_templates};
use droidlink_model::{BaseUrl, Link, Template};
use droidlink_package::{Options, PROXY_ACTIVITY};
use droidlink_scratch::Scratch;
use droidlink_toolchain::Toolchain;
use serde::Serialize;

use crate::apps::import;
use crate::devices::Fleet;
use crate::setup::Setup;
use crate::workdir::Workdir;

/// The links first, then the templates.
pub fn check(dir: &Workdir, app: &Path, setup: &Setup) -> Result<Vec<Case>> {
    let observer = &*setup.observer;
    let (info, toolchain) = (dir.app()?, Arc::new(Toolchain::locate()?));
    let mut app = import(&toolchain, app, observer)?;
    let (given, shown) = (app.manifest().package.clone(), dir.path.display());
    ensure!(given == info.package, "{shown} holds the links of {}, not of {given}", info.package);
    let mut links = dir.repository.links()?;
    links.retain(Link::is_verified);
    ensure!(!links.is_empty(), "{shown} has no published links to check");
    let mut templates = dir.repository.templates()?;
    templates.retain(Template::is_verified);
    // A linked app is tried as it is; any other gets the published links first.
    let scratch = Scratch::new(&std::env::temp_dir())?;
    if app.manifest().component(PROXY_ACTIVITY).is_none() {
        let (base_url, templates) = (info.base_url.clone(), templates.clone());
        let options = Options { base_url, templates, ..Options::default() };
        let packaged =
            droidlink_package::package(&toolchain, &app, &links, &options, scratch.path())?;
        app = import(&toolchain, &packaged.path, observer)?;
    }
    let (fleet, rules) = (Fleet::new(toolchain, setup), setup.config.rules()?);
    let record = CrawlRecord::load(&dir.repository)?.unwrap_or_default();
    let (mut workers, build, base) = (fleet.workers(&rules)?, fleet.add(&app), info.base());
    let mut results = droidlink_crawl::check(
        &mut workers,
        (&build, &base),
        (&record, &rules),
        &links.iter().collect::<Vec<_>>(),
        &|progress| observer.progress(progress),
    )?;
    let stage = ((build.as_str(), &base), (&record, &rules));
    let failures = check_templates(&mut workers, stage.0, stage.1, &templates, &results)?;
    // With its server down, a link has not expired: nothing is known of it.
    if fleet.saw_outage() {
        results.iter_mut().for_each(|checked| checked.has_expired = false);
    }
    let of_links = results.iter().map(|checked| Case::of_link(checked, &base));
    let of_templates = templates.iter().zip(failures).map(|it| Case::of_template(it, &base));
    Ok(of_links.chain(of_templates).collect())
}

/// How a link or a template fared: one line of `check --json`. Programs depend on these names.
#[derive(Serialize)]
pub struct Case {
    pub url: String,
    pub title: String,
    pub lands: bool,
    pub reason: Option<String>,
    pub short_lived: bool,
    pub expired: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub template: bool,
    #[serde(skip)]
    pub activity: String,
    #[serde(skip)]
    pub took: Duration,
}

impl Case {
    fn of_link(Checked { link, failure, has_expired, took }: &Checked, base: &BaseUrl) -> Self {
        Self {
            url: base.url(&link.id),
            title: link.entry.title.clone(),
            lands: failure.is_none(),
            reason: failure.clone(),
            short_lived: link.proof.short_lived,
            expired: *has_expired,
            template: false,
            activity: link.id.activity().to_owned(),
            took: *took,
        }
    }

    fn of_template((template, reason): (&Template, Option<String>), base: &BaseUrl) -> Self {
        Self {
            url: template.url(base),
            title: format!("Template of {}", template.form.names().join(", ")),
            lands: reason.is_none(),
            reason,
            short_lived: false,
            expired: false,
            template: true,
            activity: template.id.activity().to_owned(),
            took: Duration::ZERO,
        }
    }

    pub fn is_broken(&self) -> bool {
        !self.lands && !self.expired
    }
}
