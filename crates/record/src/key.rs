//! The owner's key for signing records.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use droidlink_model::{AppInfo, Link, Template};
use p256::SecretKey;
use p256::ecdsa::signature::Signer;
use p256::ecdsa::{DerSignature, SigningKey};
use p256::elliptic_curve::Generate;
use p256::pkcs8::{DecodePrivateKey, EncodePrivateKey, EncodePublicKey, LineEnding};
use tempfile::NamedTempFile;

use crate::fields::put;
use crate::record::{MAGIC, Record};
use crate::template::form_json;

/// A record key that cannot be read or made.
#[derive(Debug, thiserror::Error)]
pub enum KeyError {
    #[error("cannot use the record key {}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    #[error(
        "{} is not a P-256 key in PKCS#8 PEM form. Restore it from a backup: apps that have shipped accept no other key",
        path.display()
    )]
    Invalid { path: PathBuf },
}

/// An ECDSA P-256 key. Its public half ships in the app.
#[derive(Clone, PartialEq, Eq)]
pub struct RecordKey(SigningKey);

impl RecordKey {
    /// Reads the key at `path`, or makes one there that only this user can read.
    pub fn load_or_create(path: impl AsRef<Path>) -> Result<Self, KeyError> {
        let path = path.as_ref();
        let pem = match fs::read(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                create(path).and_then(|()| fs::read(path))
            }
            read => read,
        };
        let pem = pem.map_err(|cause| KeyError::Io { path: path.to_owned(), cause })?;
        let key = SigningKey::from_pkcs8_pem(String::from_utf8_lossy(&pem).trim());
        key.map(Self).map_err(|_| KeyError::Invalid { path: path.to_owned() })
    }

    /// The key with this secret number, unless that is zero or beyond the curve's order.
    pub fn from_secret(secret: [u8; 32]) -> Option<Self> {
        SigningKey::from_bytes(&secret.into()).ok().map(Self)
    }

    /// The public half, as an X.509 `SubjectPublicKeyInfo`.
    pub fn public_key(&self) -> Vec<u8> {
        let public = p256::PublicKey::from(self.0.verifying_key());
        public.to_public_key_der().expect("a valid key can be encoded").into_vec()
    }

    /// The file to publish for a link. The same link always gives the same bytes.
    pub fn sign(&self, app: &AppInfo, link: &Link) -> Vec<u8> {
        self.sign_record(&Record::of(app, link))
    }

    /// The file for any record.
    pub fn sign_record(&self, record: &Record) -> Vec<u8> {
        self.seal(record.body())
    }

    /// The file to publish for a template.
    pub fn sign_template(&self, app: &AppInfo, template: &Template) -> Vec<u8> {
        let record = Record::of_steps(app, &template.id, &template.form.steps);
        self.seal(record.body_with(&form_json(&template.form)))
    }

    fn seal(&self, body: Vec<u8>) -> Vec<u8> {
        let signature: DerSignature = self.0.sign(&[MAGIC, &body].concat());
        let mut file = MAGIC.to_vec();
        put(&mut file, signature);
        put(&mut file, body);
        file
    }
}

impl fmt::Debug for RecordKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("RecordKey(..)")
    }
}

/// The key appears whole or not at all, and never replaces one that another process just made.
fn create(path: &Path) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    let secret = SecretKey::try_generate().map_err(io::Error::other)?;
    let pem = secret.to_pkcs8_pem(LineEnding::LF).map_err(io::Error::other)?;
    // A temporary file is private to its owner from the start.
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(pem.as_bytes())?;
    file.as_file().sync_all()?;
    match file.persist_noclobber(&path) {
        Err(failed) if failed.error.kind() != ErrorKind::AlreadyExists => Err(failed.error),
        _ => Ok(()),
    }
}
