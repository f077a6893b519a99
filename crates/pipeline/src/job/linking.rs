//! Has the links and templates made, in builds on trial, and installs the last of those.

use std::cell::Cell;
use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use droidlink_crawl::{CrawlRecord, Linker, Templater};
use droidlink_model::{AppInfo, Link, Template};
use droidlink_package::{OUTPUT_NAMES, Packaged, Signing};

use super::Job;
use crate::apps::import;

impl Job<'_> {
    /// Makes the links, then the templates. The last build has just what was verified.
    pub(super) fn link(&mut self, info: &AppInfo, signing: Signing) -> Result<Packaged> {
        let shown = self.dir.path.display();
        match CrawlRecord::load(&self.dir.repository)? {
            Some(record) if record.app == self.app.digest() => {}
            _ => bail!(
                "this build of the app has not been crawled; run `droidlink crawl {shown}` first"
            ),
        }
        let record_key = Some(self.dir.record_key(self.config)?);
        let (base_url, templates) = (info.base_url.clone(), Vec::new());
        let mut options = droidlink_package::Options { base_url, signing, record_key, templates };
        let staging = self.dir.staging()?;
        let mut builds: Vec<Packaged> = Vec::new();
        let packaging = Cell::from_mut(&mut self.packaging);
        let supply = self.labour.supplier();
        let mut package = |links: &[Link], templates: &[Template]| {
            options.templates = templates.to_vec();
            let (began, folder) = (Instant::now(), staging.join(builds.len().to_string()));
            let packaged =
                droidlink_package::package(&self.toolchain, &self.app, links, &options, &folder)?;
            let linked = import(&self.toolchain, &packaged.path, self.observer)?;
            builds.push(packaged);
            packaging.set(began.elapsed());
            Ok(supply(&linked))
        };
        let (repository, choice) = (&self.dir.repository, &self.wishes.choice);
        let has_templates = !choice.activities.is_empty() || !repository.templates()?.is_empty();
        let progress = &|progress| self.observer.progress(progress);
        let mut settings = self.settings.clone();
        if has_templates {
            settings.deadline = self.budget.for_links_before_templates();
        }
        let linker = Linker {
            repository,
            workers: self.labour.workers(),
            settings: &settings,
            app: info,
            package: &mut |links| package(links, &[]),
            progress,
        };
        linker.run()?;
        let mut unfinished = 0;
        if has_templates {
            let templater = Templater {
                repository,
                workers: self.labour.workers(),
                settings: &self.settings,
                app: info,
                choice,
                supplier: &mut |templates| {
                    Ok(self
                        .wishes
                        .items(templates, self.observer)
                        .map_err(|error| format!("{error:#}"))?)
                },
                package: &mut package,
                packaging: packaging.get(),
                progress,
            };
            unfinished = templater.run()?;
        }
        self.dir.remember(|it| (it.templates, it.unfinished) = (choice.clone(), unfinished))?;
        builds.pop().context("nothing was packaged")
    }

    /// Moves the build that was verified into DIR, in place of the last one.
    pub(super) fn install(&self, build: &Path, name: &Path) -> Result<()> {
        let place = self.dir.path.join(name);
        let retire = |old: &Path| {
            fs::rename(
                old,
                build.with_file_name(format!(
                    "old-{}",
                    old.file_name().unwrap_or_default().display()
                )),
            )
        };
        // A file is replaced in one step; a folder must make way first.
        if place.is_dir() {
            retire(&place)?;
        }
        fs::rename(build, &place).with_context(|| format!("cannot write {}", place.display()))?;
        let others = OUTPUT_NAMES.iter().map(|other| self.dir.path.join(other));
        others
            .filter(|other| *other != place && other.exists())
            .try_for_each(|other| retire(&other))?;
        Ok(())
    }
}
