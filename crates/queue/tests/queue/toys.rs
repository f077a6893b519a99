//! Toy apps as files, and hosts that run them. The benchmarks use these too.

use std::fs;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use droidlink_crawl::{Crawler, Devices, Goal, Linker, LocalWorkers, Secrets, Settings, Workers};
use droidlink_device::{Device, Error, Image, Outcome, Start};
use droidlink_model::{Action, AppInfo, Link, Step, digest};
use droidlink_queue::{
    BuildSource, Builds, Crew, CrewNews, Equipment, Host, Lease, Order, Queue, Run, RunNews,
    RunOptions, Shift,
};
use droidlink_repository::{Connecting, Repository, SharedRepository};
use droidlink_toy_apps::{Deed, Place, ToyApp, ToyPhone};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

pub const SHORT_LEASE: Lease = Lease(NonZeroU16::new(2).unwrap());
/// The label of a control on one page of [`Toy::Mined`].
pub const MINE: &str = "Red button";

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Toy {
    Random { seed: u64, size: usize },
    Catalogue { sections: usize, items: usize },
    Mined,
}

impl Toy {
    pub fn app(self) -> ToyApp {
        match self {
            Self::Random { seed, size } => ToyApp::random(seed, size),
            Self::Catalogue { sections, items } => ToyApp::catalogue(sections, items),
            Self::Mined => {
                let mut app = ToyApp::catalogue(3, 3);
                app.pages[2].activity = "toy.Mined".to_owned();
                app.pages[2].controls.push((Place::Button, MINE.to_owned(), Deed::Nothing));
                app
            }
        }
    }
}

fn phone(build: &Path) -> ToyPhone {
    let (toy, links): (Toy, Vec<Link>) = serde_json::from_slice(&fs::read(build).unwrap()).unwrap();
    ToyPhone::new(Arc::new(toy.app()), &links)
}

/// The machine that runs `build`: it alone has the files of an app's builds.
pub struct Workshop {
    folder: TempDir,
    toy: Toy,
}

impl Workshop {
    pub fn new(toy: Toy) -> Arc<Self> {
        Arc::new(Self { folder: TempDir::new().unwrap(), toy })
    }

    fn package(&self, links: &[Link]) -> String {
        let content = serde_json::to_vec(&(self.toy, links)).unwrap();
        let build = digest(&content);
        fs::write(self.folder.path().join(&build), content).unwrap();
        build
    }

    pub fn crawl(
        &self,
        repository: &Repository,
        workers: &mut dyn Workers,
    ) -> Result<(), droidlink_crawl::Error> {
        let (settings, app) = (&Settings::default(), &self.package(&[]));
        Crawler { repository, workers, settings, app, progress: &drop }.run(Goal::Pages).map(drop)
    }

    /// Crawls and links. The links come without their dates, and without the digest of their
    /// trail, which takes in the timestamps that toy apps put in their intents.
    pub fn build(&self, repository: &Repository, workers: &mut dyn Workers) -> Vec<Link> {
        self.crawl(repository, workers).unwrap();
        let digest = self.package(&[]);
        let app = &AppInfo { package: "org.example.toy".into(), digest, ..AppInfo::default() };
        let (settings, package) = (&Settings::default(), &mut |it: &[Link]| Ok(self.package(it)));
        Linker { repository, workers, settings, app, package, progress: &drop }.run().unwrap();
        let mut links = repository.links().unwrap();
        links.iter_mut().for_each(|link| (link.changed_at, link.proof.trail) = (0, String::new()));
        links
    }

    /// An SQLite repository, and threads to fill it.
    pub fn alone(self: &Arc<Self>, jobs: usize) -> (Repository, LocalWorkers) {
        let repository = Repository::open(self.folder.path().join("links.db")).unwrap();
        (repository, LocalWorkers::start(jobs, self.clone(), &Secrets::default()))
    }

    /// The links of one job on SQLite.
    pub fn build_alone(self: &Arc<Self>) -> Vec<Link> {
        let (repository, mut workers) = self.alone(1);
        let links = self.build(&repository, &mut workers);
        assert_eq!(
            links.iter().filter(|link| link.is_verified()).count(),
            self.toy.app().pages.len()
        );
        links
    }

    /// A claim on `package`, and a run that has no workers of its own.
    pub fn share(self: &Arc<Self>, url: &str, package: &str) -> Shared {
        Shared::start(url, package, self.clone(), None)
    }

    pub fn build_shared(self: &Arc<Self>, url: &str) -> Vec<Link> {
        let mut shared = self.share(url, "org.example.toy");
        self.build(&shared.repository, &mut shared.run)
    }
}

impl BuildSource for Workshop {
    fn apks(&self, build: &str) -> Option<Vec<PathBuf>> {
        Some(vec![self.folder.path().join(build)])
    }
}

impl Devices for Workshop {
    fn open(&self, build: &str) -> Result<Box<dyn Device>, Error> {
        Ok(Box::new(phone(&self.folder.path().join(build))))
    }
}

/// A command's end of a shared repository.
pub struct Shared {
    pub run: Run,
    pub repository: Repository,
    pub news: Arc<Mutex<Vec<RunNews>>>,
}

impl Shared {
    pub fn start(
        url: &str,
        package: &str,
        builds: Arc<dyn BuildSource>,
        own_host: Option<ToyHost>,
    ) -> Self {
        let (shared, news) = (connect(url, 4), Arc::new(Mutex::new(Vec::new())));
        let heard = news.clone();
        let on_news = Box::new(move |news: &RunNews| heard.lock().push(news.clone()));
        let own_workers = own_host.map(|host| (Shift::new("own", 2), Arc::new(host) as _));
        let options = RunOptions { builds, own_workers, lease: SHORT_LEASE, on_news };
        let order = Order { package: package.to_owned(), ..Order::default() };
        let repository = shared.claim(package).unwrap();
        let run = Run::start(&Queue::open(&shared).unwrap(), &order, options).unwrap();
        Self { run, repository, news }
    }
}

pub fn connect(url: &str, connections: u32) -> SharedRepository {
    let connecting = Connecting { connections, ..Connecting::default() };
    SharedRepository::connect(&url.parse().unwrap(), connecting).unwrap()
}

/// Is told what a device is about to do, an action or a URL, and may make that fail.
pub type Watcher = dyn Fn(&str) -> Result<(), Error> + Send + Sync;

/// A worker's machine. It has only what it downloads.
#[derive(Clone)]
pub struct ToyHost {
    pub watcher: Arc<Watcher>,
    pub refusal: Option<&'static str>,
    /// What its crews have told it.
    pub news: Arc<Mutex<Vec<String>>>,
    /// The builds of the run that it last took.
    pub builds: Arc<Mutex<Option<Arc<Builds>>>>,
}

impl ToyHost {
    pub fn new() -> Self {
        Self::watched(|_| Ok(()))
    }

    pub fn watched(watcher: impl Fn(&str) -> Result<(), Error> + Send + Sync + 'static) -> Self {
        let (news, builds) = Default::default();
        Self { watcher: Arc::new(watcher), refusal: None, news, builds }
    }

    /// A crew with connections of its own, as another machine's would have.
    pub fn join(&self, url: &str, shift: Shift) -> Crew {
        let queue = Queue::open(&connect(url, 2)).unwrap();
        Crew::start(&queue, shift, Arc::new(self.clone())).unwrap()
    }

    pub fn has_heard(&self, words: &str) -> bool {
        self.news.lock().iter().any(|news| news.contains(words))
    }
}

impl Host for ToyHost {
    fn equip(&self, _: &Order, builds: Arc<Builds>) -> Result<Arc<dyn Equipment>, String> {
        *self.builds.lock() = Some(builds.clone());
        match self.refusal {
            Some(reason) => Err(reason.to_owned()),
            None => Ok(Arc::new(ToyEquipment(builds, self.watcher.clone()))),
        }
    }

    fn hear(&self, news: CrewNews) {
        self.news.lock().push(format!("{news:?}"));
    }
}

struct ToyEquipment(Arc<Builds>, Arc<Watcher>);

impl Devices for ToyEquipment {
    fn open(&self, build: &str) -> Result<Box<dyn Device>, Error> {
        let build = self.0.fetch(build).map_err(|error| Error::Unavailable(error.to_string()))?;
        Ok(Box::new(Watched(phone(build.path()), self.1.clone())))
    }
}

impl Equipment for ToyEquipment {
    fn secrets(&self) -> Secrets {
        Secrets::default()
    }

    fn take_findings(&self) -> Option<serde_json::Value> {
        Some("all is well".into())
    }

    fn requested_hosts(&self) -> Vec<(String, bool)> {
        vec![("toy.example".to_owned(), false)]
    }
}

struct Watched(ToyPhone, Arc<Watcher>);

impl Device for Watched {
    fn name(&self) -> String {
        self.0.name()
    }

    fn start(&mut self, start: Start, url: Option<&str>) -> Result<Outcome, Error> {
        url.map_or(Ok(()), &*self.1)?;
        self.0.start(start, url)
    }

    fn perform(&mut self, action: &Action) -> Result<Outcome, Error> {
        self.1(&action.to_string())?;
        self.0.perform(action)
    }

    fn follow(&mut self, steps: &[Step]) -> Result<Outcome, Error> {
        self.0.follow(steps)
    }

    fn wait(&mut self, millis: u64) -> Result<Outcome, Error> {
        self.0.wait(millis)
    }

    fn screenshot(&mut self) -> Result<Image, Error> {
        self.0.screenshot()
    }

    fn icon(&mut self) -> Result<Image, Error> {
        self.0.icon()
    }
}
