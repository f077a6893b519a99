//! An app past a stated limit is refused, with little memory and little time.

use std::fs::File;
use std::io::{Cursor, Write};

use droidlink_apk::xml::{Document, Element};
use droidlink_apk::{App, Value, limits};
use droidlink_fixtures::apk;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::user::{User, only_line};

const MANIFEST: &str = "AndroidManifest.xml";
/// 128 MiB of writable memory, which is less than any of these inputs expands to, and 5 s of CPU.
const CAPS: [&str; 3] = ["prlimit", "--data=134217728", "--cpu=5"];
const MIB: u64 = 1 << 20;

#[track_caller]
fn assert_refused_within_caps(user: &User, words: &str) {
    let mut build = user.command_through(&CAPS, &["build", "app.apk", "--quiet"]);
    let message = only_line(&build.output().unwrap());
    assert!(message.contains("app.apk") && message.contains(words), "{message}");
    assert!(!user.path("out").exists());
}

#[track_caller]
fn assert_refused(archive: &[u8], words: &str) {
    let user = User::new();
    user.write("app.apk", archive);
    assert_refused_within_caps(&user, words);
}

fn zip(entries: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        writer.start_file(name.as_ref(), SimpleFileOptions::default()).unwrap();
        writer.write_all(content.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// An archive in which each of `names` states `size`, and inflates to 256 MiB of zeros.
fn bombs(names: &[&str], size: u64) -> Vec<u8> {
    const METHOD: usize = 10;
    const SIZE: usize = 24;
    const NAME: usize = 46;
    // A block with fixed codes: one zero, then "repeat the last byte 258 times" for ever. Each
    // repeat takes 13 bits, so the same 13 bytes hold every eight of them.
    let eight_repeats = b"\x05\xa3\x60\x14\x8c\x82\x51\x30\x0a\x46\xc1\x28\x18";
    let stream = [b"\x63\x18".as_slice(), &eight_repeats.repeat((256 << 20) / (8 * 258))].concat();

    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for name in names {
        writer.start_file(*name, stored).unwrap();
        writer.write_all(&stream).unwrap();
    }
    if names[0].ends_with(".dex") || names[0].ends_with(".arsc") {
        writer.start_file(MANIFEST, stored).unwrap();
        writer.write_all(&App::open(apk("minimal")).unwrap().read(MANIFEST).unwrap()).unwrap();
    }
    let mut archive = writer.finish().unwrap().into_inner();
    for name in names {
        let header =
            archive.windows(name.len()).rposition(|it| it == name.as_bytes()).unwrap() - NAME;
        archive[header + METHOD] = 8;
        archive[header + SIZE..][..4].copy_from_slice(&u32::try_from(size).unwrap().to_le_bytes());
    }
    archive
}

fn with_manifest(root: Element) -> Vec<u8> {
    zip(&[(MANIFEST, Document { root, ..Document::default() }.to_bytes())])
}

#[test]
fn the_size_of_an_archive() {
    let user = User::new();
    File::create(user.path("app.apk")).unwrap().set_len(limits::ARCHIVE_BYTES + 1).unwrap();
    assert_refused_within_caps(&user, "the file is over the limit of 4096 MiB");
}

#[test]
fn expansion() {
    assert_refused(&bombs(&["one", "two", "three"], 3000 * MIB), "its expanded size is over");
    let code = ["classes.dex", "classes2.dex", "classes3.dex"];
    assert_refused(&bombs(&code, 200 * MIB), "its code is over the limit of 512 MiB");
    assert_refused(&bombs(&["resources.arsc"], 257 * MIB), "is over the limit of 256 MiB");
    assert_refused(&bombs(&[MANIFEST], 200 * MIB), "is over the limit of 16 MiB");
    assert_refused(&bombs(&["base.apk"], 200 * MIB), "once unpacked, is over the limit");
}

#[test]
fn an_entry_that_understates_its_size() {
    assert_refused(&bombs(&["classes.dex"], 1000), "does not expand");
}

#[test]
fn entries() {
    let mut end = [b"PK\x06\x06".as_slice(), &[0; 52], b"PK\x06\x07", &[0; 16]].concat();
    end[32..40].copy_from_slice(&u64::MAX.to_le_bytes());
    assert_refused(
        &[&end, b"PK\x05\x06".as_slice(), &[0; 18]].concat(),
        "number of entries is over",
    );

    let splits: Vec<_> = (0..=limits::SPLITS).map(|number| (format!("{number}.apk"), "")).collect();
    assert_refused(&zip(&splits), "number of APKs is over the limit of 1000");
}

#[test]
fn nesting() {
    let deep = (0..limits::XML_DEPTH)
        .fold(Element::new("manifest"), |inner, _| Element::new("manifest").containing([inner]));
    assert_refused(&with_manifest(deep), "nest more deeply than the limit");

    let inner = zip(&[("base.apk", std::fs::read(apk("minimal")).unwrap())]);
    assert_refused(&zip(&[("inner.apk", inner)]), "it has no AndroidManifest.xml");
}

#[test]
fn one_long_text_that_is_named_many_times() {
    let child = Element::new("meta-data").with("value", Value::String("a".repeat(400_000)));
    let root = Element::new("manifest").containing(vec![child; 200]);
    assert_refused(&with_manifest(root), "the decoded form is over the size limit");
}
