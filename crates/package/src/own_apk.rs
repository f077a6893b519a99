//! Writes APKs of our own, which are one DEX file and a manifest, and are not signed yet.

use std::path::Path;

use droidlink_apk::Value;
use droidlink_apk::xml::{ANDROID, Attribute, Document, Element};
use droidlink_toolchain::self_test_dex;

use crate::zip_writer::ZipWriter;
use crate::{Error, Result};

pub(crate) const MIN_SDK: u32 = 26;
const TARGET_SDK: u32 = 35;
const SELF_TEST_PACKAGE: &str = "org.droidlink.selftest";

/// Writes the app of `android/selftest`.
pub fn write_self_test_app(file: &Path) -> Result<()> {
    let named = |tag, name: &str| Element::new(tag).with("name", text(name));
    let activity = |class| named("activity", &format!("{SELF_TEST_PACKAGE}.{class}"));
    let launcher = Element::new("intent-filter").containing([
        named("action", "android.intent.action.MAIN"),
        named("category", "android.intent.category.LAUNCHER"),
    ]);
    let application =
        Element::new("application").with("label", text("DroidLink self-test")).containing([
            activity("HomeActivity").with("exported", Value::Bool(true)).containing([launcher]),
            activity("PlanetActivity"),
            activity("RiverActivity"),
        ]);
    write(file, SELF_TEST_PACKAGE, [application], self_test_dex())
}

pub(crate) fn write(
    file: &Path,
    package: &str,
    declarations: impl IntoIterator<Item = Element>,
    dex: &[u8],
) -> Result<()> {
    let number = |number: u32| Value::Int(number.cast_signed());
    let levels = Element::new("uses-sdk")
        .with("minSdkVersion", number(MIN_SDK))
        .with("targetSdkVersion", number(TARGET_SDK));
    let mut root = (Element::new("manifest").with("versionCode", number(1)))
        .containing([levels].into_iter().chain(declarations));
    root.declarations.push(("android".to_owned(), ANDROID.to_owned()));
    root.attributes.push(Attribute {
        namespace: None,
        name: "package".to_owned(),
        id: None,
        raw: Some(package.to_owned()),
        value: text(package),
    });
    let write = || {
        let mut zip = ZipWriter::create(file)?;
        zip.deflate("AndroidManifest.xml", &Document { root, ..Document::default() }.to_bytes())?;
        zip.deflate("classes.dex", dex)?;
        zip.finish()
    };
    write().map_err(Error::io("write", file))
}

pub(crate) fn text(text: &str) -> Value {
    Value::String(text.to_owned())
}
