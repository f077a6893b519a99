//! One app and its DIR, and the stages that work on them.

mod audience;
mod budget;
mod linking;
mod missed;
mod stages;
mod templating;

use std::cell::OnceCell;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use droidlink_analyze::Analysis;
use droidlink_apk::App;
use droidlink_crawl::{CrawlRecord, Crawler, Goal, Lead, Outages, Publishing, Refresher, Settings};
use droidlink_model::{AppInfo, BaseUrl, Graph, Page, digest};
use droidlink_package::Signing;
use droidlink_repository::{GRAPH, MISSED, SharedRepository};
use droidlink_simulator::RequestedHost;
use droidlink_toolchain::Toolchain;

use self::budget::Budget;
pub use self::missed::advice;
pub use self::stages::{Linking, Watching};
use self::templating::Wishes;
use crate::apps::{declared_activities, import};
use crate::config::Config;
use crate::connection;
use crate::devices::Fleet;
use crate::observer::Observer;
use crate::options::{Crawling, Target, Templating};
use crate::publishing::configure;
use crate::setup::Setup;
use crate::sharing::{Labour, Terms};
use crate::workdir::{self, Workdir};

const USUAL_DIR: &str = "out";

/// Given the pages found and the choice so far, names the activities that are to get no link.
pub type Checklist<'a> = &'a dyn Fn(&[Page], &Publishing) -> Result<Vec<String>>;

pub struct Job<'a> {
    /// Comes before `dir`, so that its run ends while the app is still claimed.
    labour: Labour,
    pub dir: Workdir,
    fleet: Arc<Fleet>,
    app: App,
    analysis: OnceCell<Analysis>,
    settings: Settings,
    wishes: Wishes,
    budget: Budget,
    /// What the last packaging took.
    packaging: Duration,
    toolchain: Arc<Toolchain>,
    config: &'a Config,
    observer: &'a dyn Observer,
}

impl<'a> Job<'a> {
    /// Reads the app before it touches DIR, so that a bad input leaves an earlier DIR whole.
    pub fn open(target: &Target, crawling: Crawling, setup: &'a Setup) -> Result<Self> {
        let Setup { config, running, observer, .. } = setup;
        let budget = Budget::new(
            crawling.total_time.or(config.crawl.total_time),
            crawling.time_limit.or(config.crawl.time_limit),
        );
        let toolchain = Arc::new(Toolchain::locate()?);
        let address = target.repository.as_ref();
        ensure!(
            running.jobs != Some(0) || address.is_some(),
            "--jobs 0 leaves the work to workers, which need a PostgreSQL repository: \
             add --repository URL, or use --jobs 1"
        );
        ensure!(
            running.jobs != Some(0) || running.device.is_empty(),
            "--jobs 0 leaves the work to workers, which run the simulator and no --device"
        );
        let shared = address.map(|address| connection::connect(address, observer)).transpose()?;
        let (source, folder) = locate(target, shared.as_ref())?;
        let app = import(&toolchain, &source, &**observer)?;
        let manifest = app.manifest();
        ensure!(
            manifest.launcher().is_some(),
            "{} has no launcher activity, so there is no screen to start from",
            source.display()
        );
        let fleet = Fleet::until(budget.deadline(), toolchain.clone(), setup);
        let (witness, qualifiers) = (fleet.clone(), &config.crawl.qualifiers);
        let controller = digest(droidlink_toolchain::controller_dex());
        let mut settings = Settings {
            rules: config.rules()?,
            limits: config.limits(crawling.depth),
            publishing: config.publishing(),
            leads: Vec::new(),
            time_limit: None,
            deadline: budget.deadline(),
            audience: audience::of(&app, config.verify.users.as_deref(), qualifiers),
            other_processes: audience::other_processes(&app),
            ground: format!("{controller} {qualifiers} {:?}", running.device),
            outages: Outages::told_by(move || witness.saw_outage()),
        };
        let claim = || Workdir::claim(&folder, &manifest.package, shared.as_ref());
        let (labour, dir) = match &shared {
            // Workers run the simulator, which must not answer for a phone.
            Some(shared) if !fleet.has_handsets() => {
                let (dir, terms) = (claim()?, Terms::new(setup, &settings.rules));
                (Labour::shared(&fleet, shared, (&manifest.package, &terms), observer)?, dir)
            }
            _ => (Labour::local(&fleet, &settings.rules)?, claim()?),
        };
        labour.supplier()(&app);
        let source = std::path::absolute(source)?;
        dir.remember(|memory| memory.source = source)?;
        settings.publishing.exclude.extend(dir.memory()?.deselected);
        let (analysis, packaging) = (OnceCell::new(), Duration::ZERO);
        let job = Self {
            labour,
            dir,
            fleet,
            app,
            analysis,
            settings,
            wishes: Wishes::default(),
            budget,
            packaging,
            toolchain,
            config,
            observer: &**observer,
        };
        if job.dir.repository.app()?.is_none() {
            job.dir.repository.put_app(&job.describe(None)?)?;
        }
        Ok(job)
    }

    /// Whether another crawl would find just what the last one did, or that one's pages still wait.
    fn is_crawled(&self) -> Result<bool> {
        // A crawl on a device is too slow to repeat because its cable came out during verification.
        let is_resumed = self.fleet.has_handsets() && self.dir.memory()?.packaged_from.is_empty();
        let may_stand = is_resumed || !self.fleet.has_network();
        Ok(self.record()?.is_some_and(|it| it.finished && (may_stand || it.waiting > 0)))
    }

    /// Whether pages that were found earlier should have the time before more are sought.
    fn has_backlog(&self) -> Result<bool> {
        Ok(self.budget.deadline().is_some() && self.record()?.is_some_and(|it| it.waiting > 0))
    }

    /// Whether `--total-time` has cut the crawl shorter than it need have.
    fn can_go_on(&self) -> Result<bool> {
        Ok(self.budget.allows_more(4 * self.packaging)
            && self.record()?.is_some_and(|it| !it.finished && it.waiting == 0))
    }

    /// Readies another round of `--watch`, unless the pause would take what is left of the time.
    fn begin_round(&mut self, pause: Duration) -> bool {
        self.budget.begin_round();
        self.budget.deadline().is_none() || self.budget.allows_more(pause + 4 * self.packaging)
    }

    /// The latest crawl, if it was of this app with these settings.
    fn record(&self) -> Result<Option<CrawlRecord>> {
        let record = CrawlRecord::load(&self.dir.repository)?;
        Ok(record.filter(|record| record.is_of(self.app.digest(), &self.settings)))
    }

    /// The hosts that the app has asked for.
    pub fn requested_hosts(&self) -> Result<Vec<RequestedHost>> {
        self.labour.requested_hosts()
    }

    /// As [`Fleet::native_troubles`].
    pub fn native_troubles(&self) -> Vec<String> {
        self.fleet.native_troubles()
    }

    /// As [`Fleet::missed_in_webviews`].
    pub fn missed_in_webviews(&self) -> Option<String> {
        self.fleet.missed_in_webviews()
    }

    /// Leaves part of `--total-time` for the links, if they are verified next.
    fn seek(&mut self, goal: Goal, is_verified_next: bool) -> Result<()> {
        self.settings.leads = leads(self.analysis());
        self.with_crawler(is_verified_next, |crawler| crawler.run(goal))
    }

    fn refresh(&mut self, schedule: &mut Refresher) -> Result<()> {
        self.with_crawler(true, |crawler| crawler.refresh(schedule))
    }

    fn with_crawler(
        &mut self,
        is_verified_next: bool,
        run: impl FnOnce(&mut Crawler) -> Result<CrawlRecord, droidlink_crawl::Error>,
    ) -> Result<()> {
        self.dir.remember(|memory| memory.packaged_from.clear())?;
        self.settings.time_limit = self.budget.for_crawl(is_verified_next);
        let began = Instant::now();
        let record = run(&mut Crawler {
            repository: &self.dir.repository,
            workers: self.labour.workers(),
            settings: &self.settings,
            app: self.app.digest(),
            progress: &|progress| self.observer.progress(progress),
        })?;
        self.budget.note_crawl(began.elapsed());
        let manifest = self.app.manifest();
        let launcher = manifest.launcher().map(|launcher| launcher.class()).unwrap_or_default();
        let mut graph = Graph::new(launcher, record.transitions);
        graph.add_inferred(self.analysis().edges());
        self.dir.put_document(GRAPH, &graph)
    }

    /// Asks the owner which of the activities found should get links.
    fn select(&mut self, ask: Checklist) -> Result<()> {
        let deselected = ask(&self.dir.repository.pages()?, &self.settings.publishing)?;
        self.settings.publishing = self.config.publishing();
        self.settings.publishing.exclude.extend(deselected.iter().cloned());
        self.dir.remember(|memory| memory.deselected = deselected)
    }

    /// A new linked app has only the templates that are asked for. One that stays keeps its own.
    fn ask_for_templates(&mut self, flags: &Templating, is_packaged: bool) -> Result<()> {
        let usual = if is_packaged { Default::default() } else { self.dir.memory()?.templates };
        self.wishes = Wishes::read((flags, self.config), usual, &declared_activities(&self.app))?;
        Ok(())
    }

    /// Makes and verifies the links, and puts the linked app in DIR.
    fn make_linked_app(&mut self, base_url: Option<BaseUrl>, signing: Signing) -> Result<()> {
        let mut info = self.describe(base_url)?;
        let inputs = self.inputs(&info, &signing)?;
        let memory = self.dir.memory()?;
        if memory.packaged_from == inputs && self.dir.path.join(&memory.linked_app).exists() {
            return Ok(());
        }
        // Noted last, so that a run that is killed on the way does not pass for done.
        self.dir.remember(|memory| memory.packaged_from.clear())?;
        let packaged = self.link(&info, signing)?;
        let name = PathBuf::from(packaged.path.file_name().context("the linked app has no name")?);
        self.install(&packaged.path, &name)?;
        self.dir.remember(|memory| {
            memory.linked_app = name;
            (memory.signer, memory.warnings) = (packaged.fingerprints, packaged.warnings);
            memory.used_development_key = packaged.used_development_key;
        })?;
        configure(&mut info, None, self.config, &self.dir)?;
        self.conclude(&info)?;
        let waiting = CrawlRecord::load(&self.dir.repository)?.map_or(0, |record| record.waiting);
        if waiting + self.dir.memory()?.unfinished > 0 {
            return Ok(());
        }
        self.dir.remember(|memory| memory.packaged_from = inputs)
    }

    /// Makes and verifies the links, but leaves the linked app as it is: it may have shipped.
    fn update_links(&mut self) -> Result<()> {
        let info = self.describe(None)?;
        self.link(&info, Signing::Unsigned)?;
        self.conclude(&info)
    }

    /// Finds out a wrong password now, not after the crawl.
    fn try_key(&self, signing: &Signing) -> Result<()> {
        if matches!(signing, Signing::Keystore { .. }) {
            self.observer.status("Checking the key");
            let options =
                droidlink_package::Options { signing: signing.clone(), ..Default::default() };
            let staging = self.dir.staging()?;
            droidlink_package::package(&self.toolchain, &self.app, &[], &options, &staging)?;
        }
        Ok(())
    }

    fn conclude(&self, info: &AppInfo) -> Result<()> {
        let repository = &self.dir.repository;
        repository.put_app(info)?;
        let missed = missed::explain(repository, &self.app, self.analysis(), &self.settings)?;
        self.dir.put_document(MISSED, &missed)?;
        repository.remove_unused_blobs()?;
        self.dir.staging().map(drop)
    }

    fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| droidlink_analyze::analyze(&self.app))
    }

    fn describe(&self, base_url: Option<BaseUrl>) -> Result<AppInfo> {
        let (manifest, repository) = (self.app.manifest(), &self.dir.repository);
        let mut info = AppInfo {
            package: manifest.package.clone(),
            label: self.app.label().to_owned(),
            version_code: manifest.version_code,
            version_name: manifest.version_name.clone(),
            digest: self.app.digest().to_owned(),
            icon: CrawlRecord::load(repository)?.and_then(|record| record.icon),
            activities: declared_activities(&self.app),
            ..repository.app()?.unwrap_or_default()
        };
        configure(&mut info, base_url, self.config, &self.dir)?;
        Ok(info)
    }

    /// The digest of all that decides the linked app, apart from the crawl.
    fn inputs(&self, info: &AppInfo, signing: &Signing) -> Result<String> {
        let key = match signing {
            Signing::Keystore { path, .. } => digest(&fs::read(path)?),
            _ => String::new(),
        };
        let record_key = self.dir.record_key(self.config)?.public_key();
        let ours = (env!("CARGO_PKG_VERSION"), self.settings.basis(), self.wishes.digest());
        let theirs =
            (&info.digest, &info.base_url, &self.settings.publishing, signing, key, record_key);
        Ok(digest(format!("{ours:?} {theirs:?}").as_bytes()))
    }
}

/// The app and the DIR that a command's arguments name.
fn locate(target: &Target, shared: Option<&SharedRepository>) -> Result<(PathBuf, PathBuf)> {
    [&target.path].into_iter().chain(&target.output).try_for_each(|it| workdir::refuse_url(it))?;
    if !Workdir::is_at(&target.path) {
        return Ok((
            target.path.clone(),
            target.output.clone().unwrap_or_else(|| USUAL_DIR.into()),
        ));
    }
    let shown = target.path.display();
    ensure!(
        target.output.is_none(),
        "{shown} is a DIR already, so -o makes no sense; name the app instead"
    );
    let source = Workdir::open(&target.path, shared)?.memory()?.source;
    ensure!(
        source.exists(),
        "the app is no longer at {}; name it, and add -o {shown}",
        source.display()
    );
    Ok((source, target.path.clone()))
}

fn leads(analysis: &Analysis) -> Vec<Lead> {
    let lead = |found: &droidlink_analyze::Transition| Lead {
        from: found.from.clone(),
        to: found.to.clone(),
        triggers: found.triggers.iter().cloned().collect(),
        intent: found.intent.clone(),
    };
    analysis.transitions.iter().map(lead).collect()
}
