//! A repository, and toy phones to fill it from.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use droidlink_crawl::{
    CrawlRecord, Crawler, Devices, Goal, Linker, LocalWorkers, Secrets, Settings,
};
use droidlink_device::{Device, Error};
use droidlink_model::{AppInfo, Link, Template, digest};
use droidlink_repository::Repository;
use droidlink_toy_apps::{ToyApp, ToyPhone};
use parking_lot::Mutex;

type Build = (Arc<ToyApp>, Vec<Link>, Vec<Template>);

#[derive(Default)]
pub struct Builds(Mutex<HashMap<String, Build>>);

impl Builds {
    pub fn add(&self, app: &ToyApp, links: &[Link]) -> String {
        self.add_with(app, links, &[])
    }

    pub fn add_with(&self, app: &ToyApp, links: &[Link], templates: &[Template]) -> String {
        let build = digest(format!("{app:?} {links:?} {templates:?}").as_bytes());
        self.0
            .lock()
            .insert(build.clone(), (Arc::new(app.clone()), links.to_vec(), templates.to_vec()));
        build
    }
}

impl Devices for Builds {
    fn open(&self, build: &str) -> Result<Box<dyn Device>, Error> {
        let builds = self.0.lock();
        let (app, links, templates) = &builds[build];
        Ok(Box::new(ToyPhone::new(app.clone(), links).with_templates(templates)))
    }
}

pub struct Bench {
    pub repository: Repository,
    pub settings: Settings,
    pub builds: Arc<Builds>,
    /// The builds themselves, unless a test stands between them and the workers.
    pub devices: Arc<dyn Devices>,
    pub jobs: usize,
    _folder: tempfile::TempDir,
}

impl Bench {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let repository = Repository::open(folder.path().join("links.db")).unwrap();
        let (settings, builds): (_, Arc<Builds>) = Default::default();
        Self { repository, settings, devices: builds.clone(), builds, jobs: 1, _folder: folder }
    }

    pub fn workers(&self) -> LocalWorkers {
        LocalWorkers::start(self.jobs, self.devices.clone(), &Secrets::default())
    }

    pub fn crawl(&self, app: &ToyApp, goal: Goal) -> CrawlRecord {
        self.with_crawler(app, |crawler| crawler.run(goal).unwrap())
    }

    pub fn with_crawler<T>(&self, app: &ToyApp, work: impl FnOnce(&mut Crawler) -> T) -> T {
        work(&mut Crawler {
            repository: &self.repository,
            workers: &mut self.workers(),
            settings: &self.settings,
            app: &self.builds.add(app, &[]),
            progress: &drop,
        })
    }

    /// Every link, by title. Checks that the last build holds just the verified ones.
    pub fn link(&self, app: &ToyApp) -> BTreeMap<String, Link> {
        let digest = self.builds.add(app, &[]);
        let info = AppInfo { package: "org.example.toy".into(), digest, ..AppInfo::default() };
        let mut packaged = Vec::new();
        let linker = Linker {
            repository: &self.repository,
            workers: &mut self.workers(),
            settings: &self.settings,
            app: &info,
            package: &mut |links| {
                packaged = links.iter().map(|link| link.id.clone()).collect();
                Ok(self.builds.add(app, links))
            },
            progress: &drop,
        };
        linker.run().unwrap();
        let mut links = self.repository.links().unwrap();
        links.retain(|link| link.proof.supplied.is_none());
        packaged.sort();
        assert!(links.iter().filter(|link| link.is_verified()).map(|link| &link.id).eq(&packaged));
        let count = links.len();
        let by_title: BTreeMap<_, _> =
            links.into_iter().map(|l| (l.entry.title.clone(), l)).collect();
        assert_eq!(by_title.len(), count, "two links have one title");
        by_title
    }

    pub fn build(&self, app: &ToyApp) -> BTreeMap<String, Link> {
        self.crawl(app, Goal::Pages);
        self.link(app)
    }
}
