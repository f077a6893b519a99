//! Damaged input gives an error or a report, never a panic.

use std::io::sink;

use droidlink_fixtures::{Fixture, apk};
use droidlink_translate::{Error, Options, translate};
use fastrand::Rng;

use crate::dex_files;

#[test]
fn mutated_files_are_refused_or_translated() {
    let mut files = dex_files(&apk("dalvik"));
    files.extend(dex_files(
        &Fixture::named("translation").setting("dex-args", vec!["--no-desugaring"]).apk(),
    ));
    let mut rng = Rng::with_seed(1);
    let (mut refused, mut partly, mut wholly) = (0, 0, 0);
    for original in files.iter().cycle().take(6000) {
        let mut bytes = original.clone();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..bytes.len() - 4);
            match rng.u8(..4) {
                0 => bytes[at] ^= 1 << rng.u8(..8),
                1 => bytes[at] = rng.u8(..),
                2 => bytes[at..at + 2].fill([0, 0xff][rng.usize(..2)]),
                _ => bytes.copy_within(at..at + 4, rng.usize(..original.len() - 4)),
            }
        }
        match translate(&[&bytes], &Options::default(), sink()) {
            Err(_) => refused += 1,
            Ok(report) if report.failures.is_empty() => wholly += 1,
            Ok(_) => partly += 1,
        }
    }
    assert!(refused > 500 && partly > 500 && wholly > 500, "{refused}, {partly} and {wholly}");
}

#[test]
fn the_error_says_which_file_is_bad() {
    let files = dex_files(&apk("dalvik"));
    let error = translate(&[&files[0], b"text"], &Options::default(), sink()).unwrap_err();
    assert!(
        matches!(error, Error::Dex { number: 2, source: droidlink_dex::Error::NotDex }),
        "{error:?}"
    );
}

#[test]
fn the_first_definition_of_a_class_wins() {
    let first = dex_files(&apk("dalvik")).remove(0);
    let mut second = first.clone();
    let text = second.windows(9).position(|window| window == b"inherited").unwrap();
    second[text + 8] = b'x';
    let jar = |files: &[&[u8]]| {
        let mut bytes = Vec::new();
        translate(files, &Options::default(), &mut bytes).unwrap();
        bytes
    };
    assert!(jar(&[&first, &second]) == jar(&[&first]));
    assert!(jar(&[&second, &first]) != jar(&[&first]));
}
