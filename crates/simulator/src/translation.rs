//! Translates DEX files once, and keeps the jar in the cache under the digest of what made it.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use droidlink_translate::{MethodFailure, Options, Redirects, Report, translate};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use crate::error::{Context, Error, Result};

const REDIRECTS: &str = include_str!("redirects.txt");

/// A cached jar and what the translator said of it.
pub(crate) struct Translation {
    pub jar: PathBuf,
    pub report: Report,
}

/// Written after the jar, so that it also marks the jar as whole.
#[derive(Serialize, Deserialize)]
struct Receipt {
    jar_bytes: u64,
    classes: usize,
    methods: usize,
    /// Class, method and reason.
    failures: Vec<(String, String, String)>,
}

/// Finds or makes the translation of `dex_files`, which come from `app`.
pub(crate) fn translated(
    cache: &Path,
    app: &Path,
    dex_files: &[&[u8]],
    progress: &dyn Fn(&str),
) -> Result<Translation> {
    let folder = cache.join("translations");
    let jar = folder.join(key(dex_files)).with_extension("jar");
    let receipt = match read_receipt(&jar) {
        Some(receipt) => receipt,
        None => {
            progress("Translating the app's code");
            fs::create_dir_all(&folder).cannot("create", &folder)?;
            write(&folder, &jar, app, dex_files)?
        }
    };
    let failures = receipt.failures.into_iter();
    let report = Report {
        classes: receipt.classes,
        methods: receipt.methods,
        failures: failures
            .map(|(class, method, reason)| MethodFailure { class, method, reason })
            .collect(),
    };
    Ok(Translation { jar, report })
}

fn key(dex_files: &[&[u8]]) -> String {
    let mut digest = Sha256::new();
    digest.update(droidlink_translate::VERSION.to_be_bytes());
    for part in [REDIRECTS.as_bytes()].iter().chain(dex_files) {
        digest.update((part.len() as u64).to_be_bytes());
        digest.update(part);
    }
    hex::encode(digest.finalize())
}

fn read_receipt(jar: &Path) -> Option<Receipt> {
    let text = fs::read(jar.with_extension("json")).ok()?;
    let receipt: Receipt = serde_json::from_slice(&text).ok()?;
    (fs::metadata(jar).ok()?.len() == receipt.jar_bytes).then_some(receipt)
}

fn write(folder: &Path, jar: &Path, app: &Path, dex_files: &[&[u8]]) -> Result<Receipt> {
    let redirects = Redirects::parse(REDIRECTS).expect("the built-in redirects are valid");
    let mut file = NamedTempFile::new_in(folder).cannot("write to", folder)?;
    let mut out = BufWriter::new(&mut file);
    let report = translate(dex_files, &Options { redirects }, &mut out)
        .map_err(|source| Error::Translation { app: app.to_owned(), source })?;
    out.flush().cannot("write", jar)?;
    drop(out);
    let jar_bytes = file.persist(jar).cannot("write", jar)?.metadata().cannot("read", jar)?.len();

    let receipt = Receipt {
        jar_bytes,
        classes: report.classes,
        methods: report.methods,
        failures: report.failures.into_iter().map(|it| (it.class, it.method, it.reason)).collect(),
    };
    let path = jar.with_extension("json");
    let file = NamedTempFile::new_in(folder).cannot("write to", folder)?;
    serde_json::to_writer(BufWriter::new(&file), &receipt).cannot("write", &path)?;
    file.persist(&path).cannot("write", &path)?;
    Ok(receipt)
}
