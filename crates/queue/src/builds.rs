//! Builds of an app, which go to workers through the repository and last as long as their run.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use droidlink_repository::SharedRepository;
use droidlink_scratch::Scratch;
use parking_lot::Mutex;
use sha2::{Digest, Sha256};

use crate::{Error, Result};

/// Small enough that neither end holds an app in memory, or a connection for long.
const PIECE_BYTES: u64 = 1 << 20;
/// A run goes back and forth between the app as given and its latest linked build.
const KEPT_BUILDS: usize = 2;

/// Where a run finds the builds that its tasks name.
pub trait BuildSource: Send + Sync {
    /// The APKs of the build with this digest, the base first.
    fn apks(&self, build: &str) -> Option<Vec<PathBuf>>;
}

/// The builds that a run has stored.
pub(crate) struct Uploads {
    shared: SharedRepository,
    run: i64,
    source: Arc<dyn BuildSource>,
    /// The one used last comes first.
    stored: VecDeque<String>,
}

impl Uploads {
    pub fn new(shared: &SharedRepository, run: i64, source: Arc<dyn BuildSource>) -> Self {
        Self { shared: shared.clone(), run, source, stored: VecDeque::new() }
    }

    /// Makes sure that workers can fetch `build`, and drops those that are no longer used.
    pub fn provide(&mut self, build: &str) -> Result<()> {
        match self.stored.iter().position(|stored| stored == build) {
            Some(0) => return Ok(()),
            Some(place) => drop(self.stored.remove(place)),
            None => self.upload(build)?,
        }
        self.stored.push_front(build.to_owned());
        while self.stored.len() > KEPT_BUILDS
            && let Some(old) = self.stored.pop_back()
        {
            let remove = "WITH pieces AS (DELETE FROM build_pieces WHERE run = $1 AND build = $2)
                DELETE FROM builds WHERE run = $1 AND build = $2";
            let remove = || sqlx::query(remove).bind(self.run).bind(&old);
            self.shared.run(async |pool| remove().execute(pool).await)?;
        }
        Ok(())
    }

    fn upload(&self, build: &str) -> Result<()> {
        let apks = self.source.apks(build).ok_or_else(|| Error::NoBuild(build.to_owned()))?;
        let digests = (0..).zip(&apks).map(|(apk, path)| self.upload_apk(build, apk, path));
        let digests = digests.collect::<Result<Vec<String>>>()?;
        let put = "INSERT INTO builds VALUES ($1, $2, $3) ON CONFLICT DO NOTHING";
        let put = || sqlx::query(put).bind(self.run).bind(build).bind(&digests);
        self.shared.run(async |pool| put().execute(pool).await)?;
        Ok(())
    }

    /// Returns its SHA-256.
    fn upload_apk(&self, build: &str, apk: i32, path: &Path) -> Result<String> {
        let (file, mut digest) = (File::open(path).map_err(at(path))?, Sha256::new());
        for piece in 0_i32.. {
            let mut content = Vec::new();
            if (&file).take(PIECE_BYTES).read_to_end(&mut content).map_err(at(path))? == 0 {
                break;
            }
            digest.update(&content);
            let put = "INSERT INTO build_pieces VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING";
            let put = || sqlx::query(put).bind(self.run).bind(build).bind(apk).bind(piece);
            self.shared.run(async |pool| put().bind(&content).execute(pool).await)?;
        }
        Ok(hex::encode(digest.finalize()))
    }
}

/// The builds of one run, for the workers of one process.
pub struct Builds {
    shared: SharedRepository,
    run: i64,
    /// The one used last comes first.
    fetched: Mutex<VecDeque<(String, Arc<Build>)>>,
}

/// A build on this machine. Its files go when it is dropped.
#[derive(Debug)]
pub struct Build {
    folder: Scratch,
    apks: Vec<PathBuf>,
}

impl Build {
    /// Its APK, or the folder of its APKs if it has several.
    pub fn path(&self) -> &Path {
        match &self.apks[..] {
            [only] => only,
            _ => self.folder.path(),
        }
    }
}

impl Builds {
    pub(crate) fn of(shared: &SharedRepository, run: i64) -> Self {
        Self { shared: shared.clone(), run, fetched: Mutex::default() }
    }

    /// The build with this digest. It is downloaded once, and checked.
    pub fn fetch(&self, build: &str) -> Result<Arc<Build>> {
        let mut fetched = self.fetched.lock();
        let place = fetched.iter().position(|(digest, _)| digest == build);
        let found = match place.and_then(|place| fetched.remove(place)) {
            Some((_, found)) => found,
            None => Arc::new(self.download(build)?),
        };
        fetched.push_front((build.to_owned(), found.clone()));
        fetched.truncate(KEPT_BUILDS);
        Ok(found)
    }

    fn download(&self, build: &str) -> Result<Build> {
        let find = "SELECT digests FROM builds WHERE run = $1 AND build = $2";
        let find = || sqlx::query_scalar(find).bind(self.run).bind(build);
        let digests: Option<Vec<String>> =
            self.shared.run(async |pool| find().fetch_optional(pool).await)?;
        let digests = digests.ok_or_else(|| Error::NoBuild(build.to_owned()))?;
        let temporary = std::env::temp_dir();
        let folder = Scratch::new(&temporary).map_err(at(&temporary))?;
        let mut apks = Vec::new();
        for (apk, digest) in (0..).zip(digests) {
            let path = folder.path().join(format!("{apk}.apk"));
            if self.download_apk(build, apk, &path)? != digest {
                return Err(Error::DamagedBuild(build.to_owned()));
            }
            apks.push(path);
        }
        Ok(Build { folder, apks })
    }

    /// Returns its SHA-256.
    fn download_apk(&self, build: &str, apk: i32, path: &Path) -> Result<String> {
        let (mut file, mut digest) = (File::create(path).map_err(at(path))?, Sha256::new());
        for piece in 0_i32.. {
            let get = "SELECT content FROM build_pieces
                WHERE run = $1 AND build = $2 AND apk = $3 AND piece = $4";
            let get = || sqlx::query_scalar(get).bind(self.run).bind(build).bind(apk).bind(piece);
            let content: Option<Vec<u8>> =
                self.shared.run(async |pool| get().fetch_optional(pool).await)?;
            let Some(content) = content else { break };
            digest.update(&content);
            file.write_all(&content).map_err(at(path))?;
        }
        Ok(hex::encode(digest.finalize()))
    }
}

fn at(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::File { path: path.to_owned(), cause }
}
