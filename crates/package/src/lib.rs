//! Imports an app in any form, and writes the linked app.
//!
//! The linked app is the original with three changes: a proxy activity in the manifest, the
//! controller as one more DEX file, and the table of links as an asset. Every other entry is copied
//! without being decompressed. Java runs only to sign, and to convert app bundles.

mod error;
mod import;
mod instrument;
mod java;
mod link;
mod manifest;
mod own_apk;
mod signing;
mod staging;
mod warnings;
mod zip_writer;

use std::path::{Path, PathBuf};

use droidlink_apk::{App, Archive, Format, Manifest};
use droidlink_model::{BaseUrl, Link, Template};
use droidlink_record::{RecordKey, Table};
use droidlink_toolchain::Toolchain;

pub use error::{Error, Result};
pub use import::import;
pub use instrument::{AGENT_CLASS, AGENT_PACKAGE, Instrumented, instrument};
pub use manifest::PROXY_ACTIVITY;
pub use own_apk::write_self_test_app;
pub use signing::Signing;

use link::Addition;
use signing::Signable;
use staging::Staging;

/// What [`package`] calls its output for an APK, a bundle and splits. The last is a folder.
pub const OUTPUT_NAMES: [&str; 3] = ["linked.apk", "linked.aab", "linked-splits"];
const INTERNET: &str = "android.permission.INTERNET";

/// How to package.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Where the site is published. Without it there are no App Links, and no use of the network.
    pub base_url: Option<BaseUrl>,
    pub signing: Signing,
    /// The key of the site's records. Without it the app opens embedded links only.
    pub record_key: Option<RecordKey>,
    /// The templates to offer beside the links.
    pub templates: Vec<Template>,
}

/// A linked app.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packaged {
    /// A file or folder that [`import`] reads.
    pub path: PathBuf,
    /// The SHA-256 of the signing certificate, as `AB:CD:…`; none if unsigned.
    pub fingerprints: Vec<String>,
    pub used_development_key: bool,
    /// What the owner should know before shipping, in whole sentences.
    pub warnings: Vec<String>,
}

/// Writes `app` with `links` into `out_dir`, in the form in which it came. An earlier output there
/// stays until the new one is whole.
pub fn package(
    toolchain: &Toolchain,
    app: &App,
    links: &[Link],
    options: &Options,
    out_dir: &Path,
) -> Result<Packaged> {
    options.signing.check_outside(&out_dir.join("site"))?;
    let manifest = app.manifest();
    let site = options.base_url.as_ref().zip(options.record_key.as_ref());
    let table = Table {
        package: &manifest.package,
        version_code: manifest.version_code,
        site: site.filter(|_| manifest.uses_permission(INTERNET)),
        links,
        templates: &options.templates,
    };
    let addition = Addition::new(app, &table, options.base_url.as_ref())?;
    let staging = Staging::new(out_dir)?;
    let mut warnings = warnings::about(app, links, options);

    let [apk, bundle, splits] = OUTPUT_NAMES;
    let (name, files) = match app.format() {
        Format::Apk => (apk, write_apks(app, &addition, &staging, |_| apk.into())?),
        Format::Splits => {
            let file = |split: Option<&str>| match split {
                Some(split) => Path::new(splits).join(format!("split_{split}.apk")),
                None => Path::new(splits).join("base.apk"),
            };
            (splits, write_apks(app, &addition, &staging, file)?)
        }
        Format::Bundle => {
            let (original, file) = (Archive::open(app.source())?, staging.file(bundle.as_ref())?);
            addition.write_bundle(&original, &file)?;
            warnings.extend(warnings::about_bundle(&original, &manifest.package, links));
            (bundle, vec![Signable::bundle(file)])
        }
    };
    let fingerprint = options.signing.sign(toolchain, &files)?;
    Ok(Packaged {
        path: staging.commit(name, files.iter().map(Signable::path))?,
        fingerprints: fingerprint.into_iter().collect(),
        used_development_key: matches!(options.signing, Signing::Development { .. }),
        warnings,
    })
}

fn write_apks(
    app: &App,
    addition: &Addition,
    staging: &Staging,
    name_of_split: impl Fn(Option<&str>) -> PathBuf,
) -> Result<Vec<Signable>> {
    let write = |(original, own): (&Archive, &Manifest)| {
        let file = staging.file(&name_of_split(own.split.as_deref()))?;
        match own.split {
            None => addition.write_base(original, &file)?,
            Some(_) => addition.write_split(original, &file)?,
        }
        // Verifiers take each APK on its own, and a split need not repeat its base's minSdk.
        Ok(Signable::apk(file, own.min_sdk.min(app.manifest().min_sdk)))
    };
    app.archives().zip(app.apk_manifests()).map(write).collect()
}
