//! Maven artifacts pinned by digest, as the lock files in `android/locks` list them.

use std::fmt;
use std::path::PathBuf;

use crate::{Error, Result};

/// One file in a Maven repository, and the digest that it must have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Artifact<'a> {
    pub group: &'a str,
    pub name: &'a str,
    /// `jar` or `aar`.
    pub extension: &'a str,
    pub classifier: Option<&'a str>,
    pub version: &'a str,
    pub sha256: &'a str,
}

impl<'a> Artifact<'a> {
    /// Reads a lock file: lines of `SHA256 GROUP:NAME:EXTENSION[:CLASSIFIER]:VERSION`.
    pub fn parse_lock(lock: &'a str) -> Result<Vec<Self>> {
        lock.lines()
            .map(|line| Self::parse(line).ok_or_else(|| Error::Lock(line.to_owned())))
            .collect()
    }

    fn parse(line: &'a str) -> Option<Self> {
        let (sha256, coordinates) = line.split_once(' ')?;
        let (group, name, extension, classifier, version) =
            match coordinates.split(':').collect::<Vec<_>>()[..] {
                [group, name, extension, version] => (group, name, extension, None, version),
                [group, name, extension, classifier, version] => {
                    (group, name, extension, Some(classifier), version)
                }
                _ => return None,
            };
        let is_digest = sha256.len() == 64 && sha256.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_digest.then_some(Self { group, name, extension, classifier, version, sha256 })
    }

    /// The name that Maven gives the file.
    pub fn file_name(&self) -> String {
        let classifier =
            self.classifier.map(|classifier| format!("-{classifier}")).unwrap_or_default();
        format!("{}-{}{classifier}.{}", self.name, self.version, self.extension)
    }

    /// Where the file lies in a Maven repository.
    pub(crate) fn repository_path(&self) -> PathBuf {
        self.group.split('.').chain([self.name, self.version, &self.file_name()]).collect()
    }
}

impl fmt::Display for Artifact<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.group, self.name, self.version)
    }
}
