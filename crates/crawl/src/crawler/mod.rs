//! Explores and crawls: hands out visits, and merges what they find.

mod agenda;
mod atlas;
mod findings;
mod planning;
mod queueing;
mod record;
mod refresh;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::{Duration, Instant};

use droidlink_model::{Action, Blame, Incident, Operation, PageId, PageStatus};
use droidlink_repository::{Changes, Repository};

use self::atlas::Atlas;
pub(crate) use self::atlas::{is_live, lineage};
pub use self::record::{CrawlRecord, Limit};
pub use self::refresh::Refresher;
use crate::dispatch::Pipeline;
use crate::worker::{Attempt, Finding, Visit, Work};
use crate::{Error, Progress, Settings, Workers, tally};

/// At most this much work is lost when a crawl is killed.
const SAVE_EVERY: Duration = Duration::from_secs(2);
/// At the time limit, the operations under way get this long, so that their visits are kept.
const LAST_OPERATION: Duration = Duration::from_secs(5);
const REPORT_EVERY: Duration = Duration::from_millis(200);

/// How far to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Explore: stop on rows and sibling pages once they show no new activity or layout.
    Activities,
    /// Crawl: find every page.
    Pages,
}

/// Crawls one app into a repository.
pub struct Crawler<'a> {
    pub repository: &'a Repository,
    pub workers: &'a mut dyn Workers,
    pub settings: &'a Settings,
    /// The digest of the app.
    pub app: &'a str,
    pub progress: &'a dyn Fn(Progress),
}

impl<'a> Crawler<'a> {
    /// Goes on with an unfinished crawl of this app with these settings, or else begins anew.
    pub fn run(&mut self, goal: Goal) -> Result<CrawlRecord, Error> {
        let unfinished = CrawlRecord::load(self.repository)?
            .filter(|record| record.is_of(self.app, self.settings) && !record.finished);
        let crawl = match unfinished {
            Some(record) => {
                let mut crawl = Crawl::resume(self.repository, self.settings, record)?;
                // Feeds have moved on meanwhile.
                let feeds = (0..crawl.inherited).filter(|&id| crawl.atlas.is_feed(id));
                feeds.collect::<Vec<_>>().into_iter().for_each(|id| crawl.look_again(id));
                crawl
            }
            None => self.begin()?,
        };
        self.drive(crawl, goal).map(|crawl| crawl.record)
    }

    /// Crawls anew by the plain algorithm: every operation is tried, each after a restart and a
    /// replay of its path. Tests and benchmarks hold [`Self::run`] against it.
    pub fn run_plainly(&mut self) -> Result<CrawlRecord, Error> {
        let mut crawl = self.begin()?;
        crawl.record.agenda.is_exhaustive = true;
        self.drive(crawl, Goal::Pages).map(|crawl| crawl.record)
    }

    /// Visits again the pages that `schedule` says are due, and crawls whatever is new on them.
    pub fn refresh(&mut self, schedule: &mut Refresher) -> Result<CrawlRecord, Error> {
        let record = CrawlRecord::load(self.repository)?.ok_or(Error::NotCrawled)?;
        let mut crawl = Crawl::resume(self.repository, self.settings, record)?;
        let due = schedule.due(crawl.atlas.pages());
        due.iter().for_each(|&page| crawl.look_again(page));
        let crawl = self.drive(crawl, Goal::Pages)?;
        schedule.visited(&due, &crawl.changed);
        Ok(crawl.record)
    }

    fn begin(&mut self) -> Result<Crawl<'a>, Error> {
        (self.progress)(Progress { stage: "Launching", done: 0, total: 0, detail: String::new() });
        let settings = record::settings_digest(self.settings);
        let mut record = CrawlRecord { app: self.app.to_owned(), settings, ..Default::default() };
        let capacity = self.workers.capacity();
        let mut pipeline =
            Pipeline::new(self.workers, record.context(self.app, &self.settings.rules));
        pipeline.send((), Work::FindHome)?;
        (1..capacity).try_for_each(|_| pipeline.send((), Work::WarmUp))?;
        let home = match pipeline.next(self.settings.deadline)? {
            Some(((), Finding::Home(home))) => *home,
            Some(((), other)) => return Err(Error::Unreadable(other.into_reason())),
            None => return Err(Error::OutOfTime),
        };
        let Some(snapshot) = home.snapshot else {
            let Some(fault) = home.fault else {
                return Err(Error::NoStart("it closes without showing a screen".to_owned()));
            };
            let whose =
                if fault.blame() == Blame::App { Error::NoStart } else { Error::Unreadable };
            return Err(whose(format!("{}\n{}", fault.message, fault.stack)));
        };
        if !home.icon.is_empty() {
            record.icon = Some(self.repository.put_blob(&home.icon)?);
        }
        record.introduction = home.introduction;
        record.note_starts(&home.started);
        let mut crawl = Crawl::new(self.settings, record, Atlas::default(), Vec::new());
        crawl.add_home(snapshot, home.behind_login, home.traffic);
        self.repository.commit(&Changes { clear_crawl: true, ..crawl.take_changes() })?;
        Ok(crawl)
    }

    fn drive(&mut self, mut crawl: Crawl<'a>, goal: Goal) -> Result<Crawl<'a>, Error> {
        let Settings { time_limit, deadline, .. } = *self.settings;
        let limit = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let end = limit.into_iter().chain(deadline).min();
        let verified = self.repository.verified_counts()?.iter().map(|it| it.1 as usize).sum();
        let context = crawl.record.context(self.app, &self.settings.rules);
        let mut pipeline = Pipeline::new(self.workers, context);
        let (mut saved, mut reported) = (Instant::now(), Instant::now());
        loop {
            while pipeline.has_room()
                && let Some((page, visit)) = crawl.next_visit(goal)
            {
                pipeline.send((page, visit.attempts.clone()), Work::Visit(visit.into()))?;
            }
            let Some(((page, attempts), finding)) = pipeline.next(end)? else { break };
            crawl.merge(page, &attempts, finding);
            if saved.elapsed() >= SAVE_EVERY {
                self.repository.commit(&crawl.take_changes())?;
                saved = Instant::now();
            }
            if reported.elapsed() >= REPORT_EVERY {
                (self.progress)(crawl.progress(goal, verified));
                reported = Instant::now();
            }
        }
        let ran_out_of_time = !pipeline.is_empty();
        let left = deadline.map(|end| end.saturating_duration_since(Instant::now()) / 4);
        let patience = left.map_or(LAST_OPERATION, |left| left.min(LAST_OPERATION));
        for ((page, attempts), finding) in pipeline.stop(patience)? {
            crawl.merge(page, &attempts, finding);
        }
        crawl.end(ran_out_of_time, goal);
        self.repository.commit(&crawl.take_changes())?;
        Ok(crawl)
    }
}

/// A crawl under way. `findings` holds the half that takes in what the workers saw.
struct Crawl<'a> {
    settings: &'a Settings,
    record: CrawlRecord,
    atlas: Atlas,
    incidents: BTreeMap<(Option<String>, String), Incident>,
    activities: HashSet<String>,
    /// The operations ever planned on each page, so that none is planned twice.
    planned: HashSet<(PageId, u64)>,
    /// The tabs and drawer items of each page.
    navigation: HashSet<(PageId, u64)>,
    /// Operations that wait for a shorter way to their page.
    held_back: HashMap<PageId, Vec<u32>>,
    /// The states of each page, by content.
    states: HashMap<(PageId, u64), u32>,
    /// Pages found in place of one with the same layout, by that layout.
    variants: HashMap<(u64, bool), usize>,
    /// In a refresh: the pages being looked at again, and those that had changed.
    refreshing: HashSet<PageId>,
    changed: HashSet<PageId>,
    /// How many pages an earlier run found, in another moment of the world.
    inherited: PageId,
    began: Instant,
    earlier_ms: u64,
}

impl<'a> Crawl<'a> {
    fn new(settings: &'a Settings, record: CrawlRecord, atlas: Atlas, old: Vec<Incident>) -> Self {
        let key =
            |incident: &Incident| (incident.fault.activity.clone(), incident.fault.message.clone());
        Self {
            settings,
            incidents: old.into_iter().map(|incident| (key(&incident), incident)).collect(),
            activities: atlas.pages().iter().map(|page| page.activity().to_owned()).collect(),
            planned: HashSet::new(),
            navigation: HashSet::new(),
            held_back: HashMap::new(),
            states: HashMap::new(),
            variants: HashMap::new(),
            refreshing: HashSet::new(),
            changed: HashSet::new(),
            inherited: atlas.pages().len() as PageId,
            began: Instant::now(),
            earlier_ms: record.elapsed_ms,
            record,
            atlas,
        }
    }

    fn resume(
        from: &Repository,
        settings: &'a Settings,
        record: CrawlRecord,
    ) -> Result<Self, Error> {
        let atlas = Atlas::new(from.pages()?, &record.changing);
        let mut crawl = Self::new(settings, record, atlas, from.incidents()?);
        for page in from.frontier()? {
            let numbers: Vec<u32> = crawl.atlas.page(page).pending.keys().copied().collect();
            crawl.offer(page, &numbers);
        }
        Ok(crawl)
    }

    fn next_visit(&mut self, goal: Goal) -> Option<(PageId, Visit)> {
        loop {
            let (id, numbers) = self.record.agenda.next(goal)?;
            let mut attempts = Vec::new();
            for number in numbers {
                let page = self.atlas.page(id);
                let operation = page.pending[&number].clone();
                if self.is_moot(&operation) {
                    self.record.agenda.learn(operation.family, None);
                    self.atlas.page_mut(id).pending.remove(&number);
                } else {
                    let prefix = page.states[operation.state as usize].steps.clone();
                    attempts.push(Attempt { number, prefix, operation });
                }
            }
            if !attempts.is_empty() {
                let page = self.atlas.page(id);
                let looks = attempts.iter().any(|attempt| attempt.operation.actions.is_empty());
                let visit = Visit {
                    route: self.atlas.route(id),
                    entry: page.snapshot.clone(),
                    changing: self.record.changing.clone(),
                    behind_login: page.behind_login,
                    list_rows: self.settings.limits.list_rows,
                    reopen: looks && self.refreshing.contains(&id),
                    may_have_moved: id < self.inherited && self.atlas.is_live_item(id),
                    restarts: self.record.agenda.is_exhaustive,
                    attempts,
                };
                return Some((id, visit));
            }
        }
    }

    /// Gives up what is pending on a page.
    fn abandon(&mut self, page: PageId) {
        self.record.agenda.withdraw(page);
        self.held_back.remove(&page);
        self.atlas.page_mut(page).pending.clear();
    }

    /// Whether it is an inferred intent to an activity that the app has started meanwhile.
    fn is_moot(&self, operation: &Operation) -> bool {
        let [Action::Intent { intent }] = &operation.actions[..] else { return false };
        let name = &intent.component;
        self.activities.contains(name)
            || self.record.transitions.iter().any(|edge| edge.to == *name || edge.from == *name)
    }

    fn end(&mut self, ran_out_of_time: bool, goal: Goal) {
        self.record.limits_met.remove(&Limit::Time);
        self.record.limits_met.extend(ran_out_of_time.then_some(Limit::Time));
        self.record.finished = !ran_out_of_time && goal == Goal::Pages;
        if !self.record.finished {
            return;
        }
        self.record.limits_met.extend((!self.held_back.is_empty()).then_some(Limit::Depth));
        // What is still pending was sampled and found fruitless, or lies past the depth.
        for id in 0..self.atlas.pages().len() as PageId {
            if self.atlas.page(id).status == PageStatus::Queued {
                let page = self.atlas.page_mut(id);
                (page.status, page.pending) = (PageStatus::Crawled, BTreeMap::new());
            }
        }
    }

    fn elapsed_ms(&self) -> u64 {
        self.earlier_ms + self.began.elapsed().as_millis() as u64
    }

    fn take_changes(&mut self) -> Changes {
        self.record.elapsed_ms = self.elapsed_ms();
        Changes {
            pages: self.atlas.take_unsaved(),
            incidents: self.incidents.values().cloned().collect(),
            documents: vec![self.record.document()],
            ..Changes::default()
        }
    }

    fn progress(&self, goal: Goal, verified: usize) -> Progress {
        let found = self.atlas.pages().len();
        Progress {
            stage: if goal == Goal::Pages { "Crawling" } else { "Exploring" },
            done: self.record.operations,
            total: self.record.operations + self.record.agenda.backlog(goal),
            detail: tally(found, verified, found.saturating_sub(verified)),
        }
    }
}
