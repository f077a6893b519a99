//! No verified link opens another page: tried on seeded apps that remember, reorder, repeat titles
//! and change between versions, by users whom verification has not met.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use droidlink_crawl::{
    CrawlRecord, Crawler, Devices, Goal, Linker, LocalWorkers, Secrets, Settings,
};
use droidlink_device::{Circumstances, Device, Error, Start};
use droidlink_model::{Action, AppInfo, Layer, Link, LinkId, digest};
use droidlink_repository::{Changes, Repository};
use droidlink_toy_apps::{Choice, FickleApp, FicklePhone, Order};
use fastrand::Rng;
use parking_lot::Mutex;

use crate::watched::watched;

const SEEDS: u64 = 1000;
const THREADS: u64 = 2;
const USERS_PER_LINK: usize = 6;

type Build = (Arc<FickleApp>, Vec<Link>);

#[derive(Default)]
struct Builds(Mutex<HashMap<String, Build>>);

impl Builds {
    fn add(&self, app: &Arc<FickleApp>, links: &[Link]) -> String {
        let mut builds = self.0.lock();
        let name = builds.len().to_string();
        builds.insert(name.clone(), (app.clone(), links.to_vec()));
        name
    }
}

impl Devices for Builds {
    fn open(&self, build: &str) -> Result<Box<dyn Device>, Error> {
        let (app, links) = &self.0.lock()[build];
        Ok(Box::new(FicklePhone::new(app.clone(), links)))
    }
}

/// One owner's DIR.
struct Owner<'a> {
    repository: &'a Repository,
    builds: Arc<Builds>,
    workers: LocalWorkers,
    settings: Settings,
    info: AppInfo,
}

impl<'a> Owner<'a> {
    fn new(repository: &'a Repository) -> Self {
        let removed_links = repository.links().unwrap().into_iter().map(|link| link.id).collect();
        repository.commit(&Changes { removed_links, ..Changes::default() }).unwrap();
        let (builds, mut settings) = (Arc::new(Builds::default()), Settings::default());
        settings.audience.language = Some("fr".into());
        let workers = LocalWorkers::start(1, builds.clone(), &Secrets::default());
        let info = AppInfo { package: "org.example.fickle".into(), ..AppInfo::default() };
        Self { repository, builds, workers, settings, info }
    }

    /// The verified links.
    fn build(&mut self, app: &Arc<FickleApp>) -> Vec<Link> {
        self.crawl(app);
        self.link(app)
    }

    fn crawl(&mut self, app: &Arc<FickleApp>) {
        self.info.digest = digest(format!("{app:?}").as_bytes());
        self.builds.0.lock().insert(self.info.digest.clone(), (app.clone(), Vec::new()));
        let Self { repository, workers, settings, info, .. } = self;
        Crawler { repository, workers, settings, app: &info.digest, progress: &drop }
            .run(Goal::Pages)
            .unwrap();
    }

    fn link(&mut self, app: &Arc<FickleApp>) -> Vec<Link> {
        let Self { repository, builds, workers, settings, info } = self;
        let package = &mut |links: &[Link]| Ok(builds.add(app, links));
        Linker { repository, workers, settings, app: info, package, progress: &drop }
            .run()
            .unwrap();
        repository.links().unwrap().into_iter().filter(Link::is_verified).collect()
    }

    /// The links that `check` passes in another version.
    fn check<'l>(&mut self, app: &Arc<FickleApp>, links: &'l [Link]) -> Vec<&'l Link> {
        let (build, base) = (self.builds.add(app, links), self.info.base());
        let record = CrawlRecord::load(self.repository).unwrap().unwrap();
        let (all, known) = (Vec::from_iter(links), (&record, &self.settings.rules));
        let checked =
            droidlink_crawl::check(&mut self.workers, (&build, &base), known, &all, &drop);
        checked.unwrap().iter().filter(|it| it.failure.is_none()).map(|it| it.link).collect()
    }
}

/// Someone who plays with the app at random, and then opens the link. Returns the item shown.
fn visit(app: &Arc<FickleApp>, link: &Link, dice: Option<&mut Rng>) -> Option<u32> {
    let mut phone = FicklePhone::new(app.clone(), std::slice::from_ref(link));
    let mut start = Start::Fresh;
    if let Some(dice) = dice {
        let gone = &app.items[dice.usize(..app.items.len())];
        phone.arrange(&Circumstances {
            language: dice.bool().then(|| "fr".into()),
            no_permissions: dice.bool(),
            slow: dice.bool(),
            unlisted: Vec::from_iter(dice.bool().then(|| gone.paragraphs[1].clone())),
        });
        let mut screen = phone.start(Start::Fresh, None).unwrap().snapshot;
        for _ in 0..dice.usize(..10) {
            let Some(shown) = &screen else { break };
            let action = dice.choice(&shown.controls).map_or(Action::Back, |it| it.action.clone());
            screen = phone.perform(&action).unwrap().snapshot;
        }
        start = if dice.bool() { Start::Cold } else { Start::Background };
    }
    let shown = phone.start(start, Some(&link.id.to_string())).unwrap().snapshot?;
    if shown.layer == Layer::Dialog {
        phone.perform(&shown.controls[1].action).unwrap();
    }
    phone.shown_key()
}

#[derive(Debug, Default)]
struct Tally {
    /// The seeds with each kind of wrong page.
    wrong: BTreeMap<&'static str, Vec<u64>>,
    items: usize,
    linked: usize,
    survivors: usize,
    kept_urls: usize,
}

impl Tally {
    fn blame(&mut self, seed: u64, kind: &'static str) {
        let seeds = self.wrong.entry(kind).or_default();
        seeds.extend((seeds.last() != Some(&seed)).then_some(seed));
    }

    fn try_seed(&mut self, seed: u64, repository: &Repository) {
        let (mut dice, mut owner) = (Rng::with_seed(seed), Owner::new(repository));
        let first = Arc::new(FickleApp::random(&mut dice));
        let second = Arc::new(first.next_version(&mut dice));
        // A list shows no item's last paragraph, and that is never edited.
        let key = |link: &Link| first.key_in(&link.entry.text).or(second.key_in(&link.entry.text));
        let before = owner.build(&first);
        // The home page is whatever the launch shows.
        let is_item = |link: &&Link| key(link).is_some() && !link.found_by.is_empty();
        for link in owner.check(&second, &before).into_iter().filter(is_item) {
            if visit(&second, link, None) != key(link) {
                self.blame(seed, "check passes a link that opens another page");
            }
        }
        let after = owner.build(&second);
        for (app, links) in [(&first, &before), (&second, &after)] {
            self.items += app.items.len();
            self.linked +=
                app.items.iter().filter(|it| links.iter().any(|l| key(l) == Some(it.key))).count();
            for link in links.iter().flat_map(|link| [link; USERS_PER_LINK]) {
                if visit(app, link, Some(&mut dice)).is_some_and(|shown| Some(shown) != key(link)) {
                    self.blame(seed, "a verified link opens another page");
                }
            }
        }
        let now: HashMap<&LinkId, _> = after.iter().map(|link| (&link.id, key(link))).collect();
        for link in before.iter().filter(is_item) {
            if now.get(&link.id).is_some_and(|heir| *heir != key(link)) {
                self.blame(seed, "a URL passes to another item");
            }
            if after.iter().filter(is_item).any(|heir| key(heir) == key(link)) {
                self.survivors += 1;
                self.kept_urls += usize::from(now.contains_key(&link.id));
            }
        }
    }
}

#[test]
fn no_verified_link_opens_another_page() {
    let run = |thread| {
        let folder = tempfile::tempdir().unwrap();
        let repository = Repository::open(folder.path().join("links.db")).unwrap();
        let mut tally = Tally::default();
        (thread..SEEDS)
            .step_by(THREADS as usize)
            .for_each(|seed| tally.try_seed(seed, &repository));
        tally
    };
    let threads: Vec<_> = (0..THREADS).map(|it| std::thread::spawn(move || run(it))).collect();
    for tally in threads.into_iter().map(|thread| thread.join().unwrap()).collect::<Vec<_>>() {
        let counts: Vec<_> = tally.wrong.iter().map(|(kind, seeds)| (kind, seeds.len())).collect();
        assert!(tally.wrong.is_empty(), "{counts:?} in {tally:?}");
        // To withhold every link, or to move every URL, would be no mend.
        assert!(tally.linked * 100 >= tally.items * 99, "{tally:?}");
        assert!(tally.kept_urls * 100 >= tally.survivors * 98, "{tally:?}");
    }
}

#[test]
fn a_link_is_tried_again_when_a_deeper_crawl_finds_its_siblings() {
    let mut app = FickleApp::random(&mut Rng::with_seed(0));
    (app.choice, app.order, app.is_live) = (Choice::Static, Order::Given, false);
    (app.features_first, app.resumes, app.names_previous) = (true, true, false);
    (app.asks_permission, app.loads_late) = (false, false);
    let (app, folder) = (Arc::new(app), tempfile::tempdir().unwrap());
    let repository = Repository::open(folder.path().join("links.db")).unwrap();
    let mut owner = Owner::new(&repository);
    let mut first_step = |depth| {
        owner.settings.limits.depth = depth;
        let links = owner.build(&app);
        let first = links.iter().find(|it| app.key_in(&it.entry.text) == Some(app.items[0].key));
        first.unwrap().steps[0].action.to_string()
    };
    assert_eq!([first_step(1), first_step(2)], ["start Item", "tap \"Begin\""]);
}

#[test]
fn a_url_stays_with_its_id_when_a_page_much_like_it_takes_its_place() {
    let mut first = FickleApp::random(&mut Rng::with_seed(0));
    (first.choice, first.features_first, first.names_previous) = (Choice::Id, false, false);
    (first.asks_permission, first.loads_late) = (false, false);
    first.items.iter_mut().for_each(|item| item.key += 7000);
    let mut second = first.clone();
    second.items[0].key += 1000;
    second.items[0].paragraphs[2] = "Another model.".to_owned();
    let folder = tempfile::tempdir().unwrap();
    let repository = Repository::open(folder.path().join("links.db")).unwrap();
    let mut owner = Owner::new(&repository);
    let before = owner.build(&Arc::new(first));
    let after = owner.build(&Arc::new(second));
    let new = after.iter().find(|link| link.entry.text.contains("Another model.")).unwrap();
    assert!(before.iter().all(|link| link.id != new.id));
}

#[test]
fn short_runs_remember_for_whom_a_path_has_failed() {
    let mut app = FickleApp::random(&mut Rng::with_seed(0));
    (app.choice, app.order, app.is_live) = (Choice::Position, Order::RecentFirst, false);
    (app.features_first, app.asks_permission, app.loads_late) = (false, false, false);
    let (app, folder) = (Arc::new(app), tempfile::tempdir().unwrap());
    let open = |name| Repository::open(folder.path().join(name)).unwrap();
    let (whole, split) = (open("whole.db"), open("split.db"));
    let paths = |links: Vec<Link>| Vec::from_iter(links.into_iter().map(|it| (it.id, it.steps)));

    let mut owner = Owner::new(&whole);
    owner.crawl(&app);
    let (devices, needed) = watched(owner.builds.clone(), drop);
    owner.workers = LocalWorkers::start(1, devices, &Secrets::default());
    let (expected, requests) = (paths(owner.link(&app)), needed.load(Relaxed) / 2);

    let mut owner = Owner::new(&split);
    owner.crawl(&app);
    for runs in 1.. {
        let deadline = Instant::now() + Duration::from_millis(700);
        let (devices, _) = watched(owner.builds.clone(), move |number| {
            if number >= requests {
                std::thread::sleep(deadline.saturating_duration_since(Instant::now()));
            }
        });
        owner.workers = LocalWorkers::start(1, devices, &Secrets::default());
        owner.settings.deadline = Some(deadline);
        let links = paths(owner.link(&app));
        if CrawlRecord::load(&split).unwrap().unwrap().waiting == 0 {
            assert!(links == expected && runs > 1, "{runs} runs: {links:?}");
            break;
        }
        assert!(runs < 20, "the runs make no headway");
    }
}
