//! Seeded damage to real files: the parsers may refuse them, but must not panic or hang.

use std::fs;

use droidlink_apk::xml::Document;
use droidlink_apk::{Manifest, Resources};
use fastrand::Rng;

use crate::support::{declarations, open};

const EDGES: [u32; 7] = [0, 1, 8, 0x7fff, 0xffff, 0x7fff_ffff, u32::MAX];

/// Parses `rounds` mutants, and checks that they reach both outcomes.
fn mutate(original: &[u8], rounds: u64, accepts: impl Fn(&[u8]) -> bool) {
    let accepted = (0..rounds).filter(|&seed| {
        let (mut random, mut bytes) = (Rng::with_seed(seed), original.to_vec());
        for _ in 0..random.usize(1..6) {
            let at = random.usize(..bytes.len() - 4);
            match random.u8(..3) {
                0 => bytes[at] = random.u8(..),
                1 => bytes[at] ^= 1 << random.u8(..8),
                _ => bytes[at & !1..][..4]
                    .copy_from_slice(&random.choice(EDGES).unwrap().to_le_bytes()),
            }
        }
        if random.u8(..16) == 0 {
            bytes.truncate(random.usize(..bytes.len()));
        }
        accepts(&bytes)
    });
    let accepted = accepted.count() as u64;
    assert!(0 < accepted && accepted < rounds, "{accepted} of {rounds} were accepted");
}

#[test]
fn binary_xml() {
    let app = declarations();
    mutate(&app.read("AndroidManifest.xml").unwrap(), 5000, |bytes| {
        let Ok(document) = Document::parse(bytes) else { return false };
        assert_eq!(Document::parse(&document.to_bytes()).as_ref(), Ok(&document));
        Manifest::from_xml(&document, app.resources()).is_ok_and(|it| it.launcher().is_some())
    });
}

#[test]
fn resource_table() {
    let app = declarations();
    mutate(&app.read("resources.arsc").unwrap(), 10_000, |bytes| {
        Resources::parse(bytes).is_ok_and(|it| Manifest::from_xml(app.manifest_xml(), &it).is_ok())
    });
}

#[test]
fn archive() {
    mutate(&fs::read(declarations().source()).unwrap(), 3000, |bytes| {
        open(bytes).is_ok_and(|app| app.entry_names().all(|name| app.read(name).is_ok()))
    });
}
