use std::fs::{self, File};

use droidlink_apk::{App, limits};

use crate::support::{assert_refused, minimal_with, open, patch_directory, zip};

// Where a central header states its entry's sizes.
const COMPRESSED_SIZE: usize = 20;
const SIZE: usize = 24;

#[test]
fn what_is_no_app_is_named() {
    let folder = tempfile::tempdir().unwrap();
    assert_refused(open(b""), "it is empty");
    assert_refused(open(b"<html>Not found</html>"), "not a ZIP archive");
    assert_refused(open(&zip(&[("a.txt", Vec::new())])), "no AndroidManifest.xml");
    assert_refused(App::open(folder.path()), "a folder without APKs");
    assert_refused(App::open(folder.path().join("absent.apk")), "absent.apk");
    let source = minimal_with(&[("AndroidManifest.xml", b"<manifest package='a.b'/>")]);
    assert_refused(open(&zip(&source)), "not binary XML");
}

#[test]
fn a_file_that_is_cut_short_says_so() {
    let whole = fs::read(droidlink_fixtures::apk("minimal")).unwrap();
    for length in [4, 100, whole.len() / 2, whole.len() - 1] {
        assert_refused(open(&whole[..length]), "cut short");
    }
}

#[test]
fn two_entries_of_one_name_are_refused() {
    let mut archive = zip(&[("a\n1", Vec::new()), ("a\n2", Vec::new())]);
    patch_directory(&mut archive, 46, b"a\n1");
    assert_refused(open(&archive), "two entries");
}

#[test]
fn sizes_are_refused_before_anything_is_expanded() {
    let claiming = |size: u32| {
        let mut archive = zip(&minimal_with(&[]));
        patch_directory(&mut archive, SIZE, &size.to_le_bytes());
        open(&archive)
    };
    assert_refused(claiming(u32::MAX - 1), "its expanded size is over the limit of 8192 MiB");
    assert_refused(claiming(20 << 20), "\"AndroidManifest.xml\" is over the limit of 16 MiB");
    assert_refused(claiming(10), "does not expand");

    let mut container = zip(&[("base.apk", vec![0; 1000])]);
    patch_directory(&mut container, SIZE, &(1u32 << 30).to_le_bytes());
    assert_refused(open(&container), "once unpacked, is over the limit");

    let folder = tempfile::tempdir().unwrap();
    let sparse = folder.path().join("huge.apk");
    File::create(&sparse).unwrap().set_len(limits::ARCHIVE_BYTES + 1).unwrap();
    assert_refused(App::open(sparse), "the file is over the limit of 4096 MiB");
}

#[test]
fn entries_that_share_their_data_are_refused() {
    let mut archive = zip(&minimal_with(&[]));
    let whole = archive.len() as u32;
    patch_directory(&mut archive, COMPRESSED_SIZE, &whole.to_le_bytes());
    assert_refused(open(&archive), "its entries overlap");
}

#[test]
fn the_number_of_entries_is_limited() {
    let mut zip64_end = [b"PK\x06\x06".as_slice(), &[0; 52]].concat();
    zip64_end[32..40].copy_from_slice(&(limits::ENTRIES + 1).to_le_bytes());
    let archive = [zip64_end.as_slice(), b"PK\x06\x07", &[0; 16], b"PK\x05\x06", &[0; 18]].concat();
    assert_refused(open(&archive), "number of entries is over the limit of 200000");
}

#[test]
fn containers_do_not_nest() {
    let apk = fs::read(droidlink_fixtures::apk("minimal")).unwrap();
    let nested = zip(&[("inner.apk", zip(&[("base.apk", apk)]))]);
    assert_refused(open(&nested), "inner.apk is not an Android app");
}
