//! The site as of one revision of the repository, with the answers rendered from it.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant, SystemTime};

use droidlink_record::RecordKey;
use droidlink_repository::Repository;
use parking_lot::{Mutex, RwLock};
use quick_cache::Weighter;
use quick_cache::sync::Cache;

use super::ServeOptions;
use super::reply::{Encoding, Reply};
use crate::Result;
use crate::site::Site;

/// How often the repository is asked whether it has changed.
const CHECK_EVERY: Duration = Duration::from_millis(250);
/// Roughly what an entry takes beside its key and body.
const ENTRY_OVERHEAD: usize = 300;
const TYPICAL_ENTRY: u64 = 4096;

/// A request's path, with its query where that matters.
pub(super) type Key = (String, Encoding);

#[derive(Clone)]
pub(super) struct BySize;

impl Weighter<Key, Reply> for BySize {
    fn weight(&self, key: &Key, reply: &Reply) -> u64 {
        (key.0.len() + reply.size() + ENTRY_OVERHEAD) as u64
    }
}

pub(super) struct Edition {
    revision: i64,
    /// Tells this edition from any other, also of another process or repository.
    pub created: SystemTime,
    pub site: Site,
    pub replies: Cache<Key, Reply, BySize>,
    /// Set once the app has been removed from the repository.
    pub is_withdrawn: OnceLock<()>,
}

impl Edition {
    fn load(repository: &Repository, key: Option<&RecordKey>, cache_bytes: u64) -> Result<Self> {
        Ok(Self {
            // Read first, so that a change while we load brings another edition.
            revision: repository.revision()?,
            created: SystemTime::now(),
            is_withdrawn: OnceLock::new(),
            site: Site::keeping(cache_bytes, repository, key)?,
            replies: Cache::with_weighter(
                (cache_bytes / TYPICAL_ENTRY) as usize,
                cache_bytes,
                BySize,
            ),
        })
    }
}

/// Holds the latest edition.
pub(super) struct Editions {
    latest: RwLock<Arc<Edition>>,
    /// When [`Self::is_due`] was last true.
    checked: Mutex<Instant>,
    /// Held while a new edition is read, which for a large site takes longer than the pause.
    refreshing: Mutex<()>,
    record_key: Option<RecordKey>,
    cache_bytes: u64,
}

impl Editions {
    pub(super) fn new(repository: &Repository, options: &ServeOptions) -> Result<Self> {
        let ServeOptions { record_key, cache_bytes, .. } = *options;
        let latest = RwLock::new(Arc::new(Edition::load(repository, record_key, cache_bytes)?));
        let checked = Mutex::new(Instant::now());
        Ok(Self {
            latest,
            checked,
            refreshing: Mutex::default(),
            record_key: record_key.cloned(),
            cache_bytes,
        })
    }

    pub(super) fn latest(&self) -> Arc<Edition> {
        self.latest.read().clone()
    }

    /// Whether the caller should refresh. Others go on with the old edition meanwhile.
    pub(super) fn is_due(&self) -> bool {
        let mut checked = self.checked.lock();
        let is_due = checked.elapsed() >= CHECK_EVERY;
        if is_due {
            *checked = Instant::now();
        }
        is_due
    }

    /// Starts a new edition whenever the repository has changed.
    pub(super) async fn follow_repository(self: Arc<Self>) {
        loop {
            tokio::time::sleep(CHECK_EVERY).await;
            let editions = self.clone();
            // While the repository cannot be read the old edition stays, and `/health` says so.
            tokio::task::spawn_blocking(move || editions.refresh()).await.ok();
        }
    }

    pub(super) fn refresh(&self) -> Result<()> {
        let Some(_alone) = self.refreshing.try_lock() else { return Ok(()) };
        let old = self.latest();
        let repository = &old.site.repository;
        if repository.revision()? != old.revision {
            match Edition::load(repository, self.record_key.as_ref(), self.cache_bytes) {
                Err(crate::Error::NoApp) => _ = old.is_withdrawn.set(()),
                new => *self.latest.write() = Arc::new(new?),
            }
        }
        Ok(())
    }
}
