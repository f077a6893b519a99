//! `build`, and its stages one at a time.

use std::time::Duration;

use anyhow::Result;
use droidlink_crawl::{Goal, Refresher};
use droidlink_model::BaseUrl;
use droidlink_package::Signing;

use super::{Checklist, Job};
use crate::options::Templating;
use crate::publishing::publish;

/// What is asked of the linked app.
pub struct Linking<'a> {
    pub base_url: Option<BaseUrl>,
    pub signing: Signing,
    pub templates: Templating,
    pub checklist: Option<Checklist<'a>>,
}

/// The rounds that follow a crawl.
#[derive(Clone, Copy, Debug)]
pub struct Watching {
    pub pause: Duration,
    /// Without end, if there is no number.
    pub rounds: Option<u64>,
}

impl Job<'_> {
    /// Every stage. Unless `recrawl`, a crawl that still holds is not repeated.
    pub fn build(&mut self, linking: &Linking, recrawl: bool) -> Result<()> {
        let Linking { base_url, signing, templates, checklist } = linking;
        self.ask_for_templates(templates, true)?;
        if recrawl || !(self.is_crawled()? || self.has_backlog()?) {
            self.try_key(signing)?;
            self.seek(Goal::Pages, true)?;
        }
        checklist.map_or(Ok(()), |ask| self.select(ask))?;
        self.make_linked_app(base_url.clone(), signing.clone())?;
        while self.can_go_on()? {
            self.seek(Goal::Pages, true)?;
            self.make_linked_app(base_url.clone(), signing.clone())?;
        }
        self.store_findings()?;
        publish(&self.dir, base_url.clone(), self.config, self.observer).map(drop)
    }

    /// Finds the activities, and the transitions between them.
    pub fn explore(&mut self) -> Result<()> {
        self.seek(Goal::Activities, false)?;
        self.store_findings()
    }

    /// Finds every page, and brings any links and their site up to date. `after_round` is told
    /// whether there are links.
    pub fn crawl(
        &mut self,
        templates: &Templating,
        watching: Option<Watching>,
        after_round: &dyn Fn(&Self, bool) -> Result<()>,
    ) -> Result<()> {
        self.ask_for_templates(templates, false)?;
        let has_backlog = self.has_backlog()?;
        let has_links = watching.is_some()
            || has_backlog
            || !templates.templates.is_empty()
            || self.dir.repository.each_link().next().is_some();
        let finish_round = |job: &mut Self| -> Result<()> {
            if has_links {
                job.update_links()?;
            }
            job.store_findings()?;
            if has_links {
                publish(&job.dir, None, job.config, job.observer)?;
            }
            after_round(job, has_links)
        };
        if !has_backlog {
            self.seek(Goal::Pages, has_links)?;
        }
        finish_round(self)?;
        let Some(Watching { pause, rounds }) = watching else { return Ok(()) };
        let mut schedule = Refresher::default();
        for _ in 0..rounds.unwrap_or(u64::MAX) {
            if !self.begin_round(pause) {
                break;
            }
            self.fleet.uplink().next_round()?;
            self.observer.status("Watching");
            std::thread::sleep(pause);
            self.refresh(&mut schedule)?;
            finish_round(self)?;
        }
        Ok(())
    }

    /// Makes the links of the last crawl, and the linked app.
    pub fn package(&mut self, linking: &Linking) -> Result<()> {
        let Linking { base_url, signing, templates, checklist } = linking;
        self.ask_for_templates(templates, true)?;
        checklist.map_or(Ok(()), |ask| self.select(ask))?;
        self.make_linked_app(base_url.clone(), signing.clone())?;
        self.store_findings()
    }

    fn store_findings(&self) -> Result<()> {
        self.fleet.uplink().store(&self.dir)
    }
}
