//! Signs with apksig, using the owner's key or a development key.

use std::fmt;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use droidlink_toolchain::{Component, Toolchain};
use tempfile::TempDir;

use crate::{Error, Result, java};

const DEVELOPMENT_KEYSTORE: &str = "development.p12";
const DEVELOPMENT_ALIAS: &str = "development";
/// No secret, like the password of Android's debug key: the file's permissions protect it.
const DEVELOPMENT_PASSWORD: &str = "android";
/// The first version of Android that reads v2 signatures.
const V2_SDK: u32 = 24;

/// Which key signs the linked app.
#[derive(Clone, Default, PartialEq, Eq)]
pub enum Signing {
    /// A key of our own in `key_dir`, made on first use. It cannot update a published app.
    Development { key_dir: PathBuf },
    /// The owner's JKS or PKCS#12 file.
    Keystore {
        path: PathBuf,
        /// May be left out if the file holds one key.
        alias: Option<String>,
        store_password: String,
        /// The store's password, if left out.
        key_password: Option<String>,
    },
    /// Aligned, for the owner to sign.
    #[default]
    Unsigned,
}

/// A file, and the signatures that it needs.
pub(crate) struct Signable {
    path: PathBuf,
    v1: bool,
    v2: bool,
    /// Decides the digest of a v1 signature.
    min_sdk: u32,
}

impl Signable {
    pub fn apk(path: PathBuf, min_sdk: u32) -> Self {
        Self { path, v1: min_sdk < V2_SDK, v2: true, min_sdk }
    }

    /// A bundle has a JAR signature alone, with SHA-256.
    pub fn bundle(path: PathBuf) -> Self {
        Self { path, v1: true, v2: false, min_sdk: V2_SDK }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn arguments(&self) -> [String; 4] {
        let Self { path, v1, v2, min_sdk } = self;
        [java::argument(path), v1.to_string(), v2.to_string(), min_sdk.to_string()]
    }
}

impl Signing {
    /// Signs `files` in place, all with one key, and returns the certificate's fingerprint.
    pub(crate) fn sign(&self, toolchain: &Toolchain, files: &[Signable]) -> Result<Option<String>> {
        let (keystore, alias, store_password, key_password) = match self {
            Self::Unsigned => return Ok(None),
            Self::Development { key_dir } => {
                let keystore = development_keystore(toolchain, key_dir)?;
                (keystore, DEVELOPMENT_ALIAS, DEVELOPMENT_PASSWORD, DEVELOPMENT_PASSWORD)
            }
            Self::Keystore { path, alias, store_password, key_password } => {
                let alias = alias.as_deref().unwrap_or_default();
                let key_password = key_password.as_deref().unwrap_or(store_password);
                (path.clone(), alias, store_password.as_str(), key_password)
            }
        };
        fs::File::open(&keystore).map_err(Error::io("read", &keystore))?;
        let mut arguments = vec![java::argument(&keystore)];
        arguments.extend([alias, store_password, key_password].map(str::to_owned));
        arguments.extend(files.iter().flat_map(Signable::arguments));
        java::run_tool(toolchain, Component::Signer, "Sign", &arguments, &|_| {})?
            .map(Some)
            .map_err(|reason| Error::Signing { keystore, reason })
    }

    /// Refuses a key that would be published with `site`.
    pub(crate) fn check_outside(&self, site: &Path) -> Result<()> {
        let (Self::Development { key_dir: path } | Self::Keystore { path, .. }) = self else {
            return Ok(());
        };
        if resolved(path).starts_with(resolved(site)) {
            return Err(Error::KeyInSite { path: path.clone() });
        }
        Ok(())
    }
}

impl fmt::Debug for Signing {
    /// Leaves the passwords out.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Development { key_dir } => f.debug_tuple("Development").field(key_dir).finish(),
            Self::Keystore { path, alias, .. } => {
                f.debug_tuple("Keystore").field(path).field(alias).finish()
            }
            Self::Unsigned => f.write_str("Unsigned"),
        }
    }
}

/// `path` without links, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let through =
        |known: &Path| Some(known.canonicalize().ok()?.join(path.strip_prefix(known).ok()?));
    path.ancestors().find_map(through).unwrap_or_else(|| path.clone())
}

fn development_keystore(toolchain: &Toolchain, key_dir: &Path) -> Result<PathBuf> {
    let keystore = key_dir.join(DEVELOPMENT_KEYSTORE);
    if keystore.exists() {
        return Ok(keystore);
    }
    let failed = || Error::io("create", key_dir);
    fs::create_dir_all(key_dir).map_err(failed())?;
    let scratch = TempDir::new_in(key_dir).map_err(failed())?;
    fs::set_permissions(scratch.path(), Permissions::from_mode(0o700)).map_err(failed())?;
    let new = scratch.path().join(DEVELOPMENT_KEYSTORE);
    generate(toolchain, &new)?
        .map_err(|reason| Error::Signing { keystore: keystore.clone(), reason })?;
    fs::set_permissions(&new, Permissions::from_mode(0o600)).map_err(failed())?;
    // If another run was quicker, its key stays: it may have signed something already.
    match tempfile::TempPath::try_from_path(new).map_err(failed())?.persist_noclobber(&keystore) {
        Err(lost) if !keystore.exists() => Err(failed()(lost.error)),
        _ => Ok(keystore),
    }
}

fn generate(toolchain: &Toolchain, keystore: &Path) -> Result<java::Outcome> {
    let keytool = toolchain.java_home().join("bin").join("keytool");
    // Stretching a public password would only slow every signing down.
    let stretched = ["keyPbeIterationCount", "certPbeIterationCount", "macIterationCount"];
    let output = java::command(&keytool)
        .args(java::SHORT_RUN.map(|option| format!("-J{option}")))
        .args(stretched.map(|count| format!("-J-Dkeystore.pkcs12.{count}=1")))
        .args(["-genkeypair", "-keyalg", "RSA", "-keysize", "2048", "-validity", "10950"])
        .args(["-dname", "CN=DroidLink development key", "-alias", DEVELOPMENT_ALIAS])
        .args(["-storetype", "PKCS12", "-storepass", DEVELOPMENT_PASSWORD, "-keystore"])
        .arg(keystore)
        .output();
    output.map(|output| java::outcome(&output)).map_err(Error::io("run", &keytool))
}
