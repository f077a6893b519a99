//! Brings pinned artifacts into the store: from a local folder if one has them, else through Maven.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::error::At;
use crate::store::{Store, Writer};
use crate::{Artifact, Error, Result, maven};

#[derive(Debug, Clone)]
pub(crate) struct Resolver {
    pub store: Store,
    /// Folders laid out as Maven repositories. Digests are checked, so they need not be trusted.
    pub local_repositories: Vec<PathBuf>,
    /// The one among them that the user prepared, and expects to be complete.
    pub runtime: Option<PathBuf>,
    pub java_home: PathBuf,
}

impl Resolver {
    pub fn path(&self, artifact: &Artifact) -> PathBuf {
        self.store.path(artifact.sha256, &artifact.file_name())
    }

    pub fn resolve(&self, artifacts: &[Artifact], progress: &dyn Fn(&str)) -> Result<Vec<PathBuf>> {
        let paths: Vec<_> = artifacts.iter().map(|artifact| self.path(artifact)).collect();
        if paths.iter().all(|path| path.is_file()) {
            return Ok(paths);
        }
        let writer = self.store.writer(progress)?;
        let mut remote = Vec::new();
        for artifact in artifacts.iter().filter(|artifact| !self.path(artifact).is_file()) {
            progress(&format!("Preparing {}", artifact.file_name()));
            match self.local_copy(artifact) {
                Some(file) => writer.insert(&self.path(artifact), File::open(&file).at(&file)?)?,
                None => remote.push(*artifact),
            }
        }
        for batch in maven::batches(&remote) {
            progress("Fetching Java libraries through Maven (first use only)");
            // A new name each time, as the Maven of a run that was killed may still be writing.
            let folder = tempfile::tempdir_in(writer.scratch()).at(writer.scratch())?;
            maven::fetch(&batch, folder.path(), &self.java_home, progress)
                .map_err(|error| self.blame_runtime(&batch[0], error))?;
            batch
                .iter()
                .try_for_each(|artifact| self.accept_download(artifact, folder.path(), &writer))?;
        }
        Ok(paths)
    }

    /// The jar itself, or the `classes.jar` of an AAR.
    pub fn classes(&self, file: PathBuf, progress: &dyn Fn(&str)) -> Result<PathBuf> {
        let jar = file.with_extension("jar");
        if !jar.is_file() {
            let mut aar = zip::ZipArchive::new(File::open(&file).at(&file)?).at(&file)?;
            self.store.writer(progress)?.insert(&jar, aar.by_name("classes.jar").at(&file)?)?;
        }
        Ok(jar)
    }

    /// Whether the artifact is neither in the store nor, by the look of it, in a local folder.
    pub fn needs_maven(&self, artifact: &Artifact) -> bool {
        !self.path(artifact).is_file() && !self.candidates(artifact).any(|file| file.is_file())
    }

    fn candidates(&self, artifact: &Artifact) -> impl Iterator<Item = PathBuf> {
        let path = artifact.repository_path();
        self.local_repositories.iter().map(move |folder| folder.join(&path))
    }

    fn blame_runtime(&self, artifact: &Artifact, error: Error) -> Error {
        let Some(folder) = self.runtime.clone() else { return error };
        Error::Runtime { folder, file: artifact.file_name(), source: error.into() }
    }

    fn local_copy(&self, artifact: &Artifact) -> Option<PathBuf> {
        self.candidates(artifact)
            .find(|file| sha256(file).is_ok_and(|digest| digest == artifact.sha256))
    }

    fn accept_download(&self, artifact: &Artifact, folder: &Path, writer: &Writer) -> Result<()> {
        let file = folder.join(artifact.repository_path());
        let actual = sha256(&file).at(&file)?;
        if actual != artifact.sha256 {
            return Err(Error::Digest {
                artifact: artifact.to_string(),
                expected: artifact.sha256.into(),
                actual,
            });
        }
        writer.insert(&self.path(artifact), File::open(&file).at(&file)?)
    }
}

fn sha256(file: &Path) -> io::Result<String> {
    let mut hasher = Sha256::new();
    io::copy(&mut io::BufReader::with_capacity(1 << 20, File::open(file)?), &mut hasher)?;
    Ok(hex::encode(hasher.finalize()))
}
