//! Translates DEX files once, and keeps the jar in the cache under the digest of what made it.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use droidlink_toolchain::Toolchain;
use droidlink_translate::{MethodFailure, Options, Redirects, Report, translate};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::error::{Context, Error, Result};

const REDIRECTS: &str = include_str!("redirects.txt");
const JAR: &str = "classes.jar";
const RECEIPT: &str = "report.json";

/// A [`Report`], as it is kept beside its jar.
#[derive(Serialize, Deserialize)]
struct Receipt {
    /// The jar's SHA-256.
    digest: String,
    classes: usize,
    methods: usize,
    /// Class, method and reason.
    failures: Vec<(String, String, String)>,
}

/// Puts the translation of `dex_files`, which come from `app`, in `folder`. The jar's name sorts
/// by `place` and stands for its content.
pub(crate) fn stage(
    toolchain: &Toolchain,
    app: &Path,
    dex_files: &[&[u8]],
    (folder, place): (&Path, i32),
    progress: &dyn Fn(&str),
) -> Result<Report> {
    let key = key(dex_files);
    let jar = &folder.join(format!("{place}-{key}.jar"));
    let entry = toolchain.shelf("translations").checked_entry(&key, is_whole, |draft| {
        progress("Translating the app's code");
        write(draft, app, dex_files)
    })?;
    let [cached, receipt] = [JAR, RECEIPT].map(|name| entry.path().join(name));
    fs::hard_link(&cached, jar)
        .or_else(|_| fs::copy(&cached, jar).map(drop))
        .cannot("copy the app's code to", jar)?;
    read_report(&receipt).cannot("read", &receipt)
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

fn is_whole(folder: &Path) -> bool {
    let (receipt, digest) = (read_receipt(&folder.join(RECEIPT)), digest_of(&folder.join(JAR)));
    matches!((receipt, digest), (Ok(receipt), Ok(digest)) if receipt.digest == digest)
}

fn digest_of(jar: &Path) -> io::Result<String> {
    let mut digest = Sha256::new();
    io::copy(&mut File::open(jar)?, &mut digest)?;
    Ok(hex::encode(digest.finalize()))
}

fn read_receipt(receipt: &Path) -> io::Result<Receipt> {
    Ok(serde_json::from_slice(&fs::read(receipt)?)?)
}

fn read_report(receipt: &Path) -> io::Result<Report> {
    let Receipt { classes, methods, failures, .. } = read_receipt(receipt)?;
    let failure = |(class, method, reason)| MethodFailure { class, method, reason };
    Ok(Report { classes, methods, failures: failures.into_iter().map(failure).collect() })
}

fn write(folder: &Path, app: &Path, dex_files: &[&[u8]]) -> Result<()> {
    let redirects = Redirects::parse(REDIRECTS).expect("the built-in redirects are valid");
    let [jar, path] = [JAR, RECEIPT].map(|name| folder.join(name));
    let mut out = BufWriter::new(File::create(&jar).cannot("write", &jar)?);
    let report = translate(dex_files, &Options { redirects }, &mut out)
        .map_err(|source| Error::Translation { app: app.to_owned(), source })?;
    out.flush().cannot("write", &jar)?;

    let receipt = Receipt {
        digest: digest_of(&jar).cannot("read", &jar)?,
        classes: report.classes,
        methods: report.methods,
        failures: report.failures.into_iter().map(|it| (it.class, it.method, it.reason)).collect(),
    };
    fs::write(&path, serde_json::to_vec(&receipt).cannot("write", &path)?).cannot("write", &path)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn a_damaged_translation_is_made_again() {
        let cache = tempfile::tempdir().unwrap();
        let toolchain = Toolchain::new(cache.path(), Vec::new()).unwrap();
        let code = [droidlink_toolchain::controller_dex()];
        let (key, translations) = (key(&code), Cell::new(0));
        let staged = || {
            let folder = tempfile::tempdir().unwrap();
            let count = |_: &str| translations.set(translations.get() + 1);
            stage(&toolchain, "app".as_ref(), &code, (folder.path(), 0), &count).unwrap();
            fs::read(folder.path().join(format!("0-{key}.jar"))).unwrap()
        };
        let whole = staged();
        assert!(staged() == whole && translations.take() == 1);

        let mut flipped = whole.clone();
        flipped[whole.len() / 2] ^= 1;
        for (name, content) in [(JAR, Some(&flipped[..])), (JAR, None), (RECEIPT, Some(b"{"))] {
            let file = cache.path().join("translations").join(&key).join(name);
            content.map_or_else(|| fs::remove_file(&file), |it| fs::write(&file, it)).unwrap();
            assert!(staged() == whole && staged() == whole);
            assert_eq!(translations.take(), 1, "{name}");
        }
    }
}
