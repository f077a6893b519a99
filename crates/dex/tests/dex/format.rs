//! Versions, containers and damaged files.

use droidlink_dex::{Dex, Error};
use droidlink_fixtures::{Fixture, apk};
use fastrand::Rng;

use crate::{dex_files, dump};

// Offsets in the header.
const VERSION: usize = 4;
const FILE_SIZE: usize = 32;
const STRING_IDS: usize = 56;
const CLASS_DEFS: usize = 96;
const CONTAINER_SIZE: usize = 112;
const CONTAINER_HEADER: usize = 120;

fn sample() -> Vec<u8> {
    dex_files(&apk("dalvik")).remove(0)
}

fn get(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize
}

fn set(bytes: &mut [u8], at: usize, value: usize) {
    bytes[at..at + 4].copy_from_slice(&(value as u32).to_le_bytes());
}

fn dump_all(bytes: &[u8]) -> Result<Vec<String>, Error> {
    let mut lines = Vec::new();
    for dex in &Dex::parse(bytes)? {
        for class in dex.classes() {
            lines.extend(dump::class(dex, class)?);
        }
    }
    Ok(lines)
}

#[test]
fn only_known_versions_are_read() {
    let mut bytes = sample();
    for version in [13, 34, 35, 36, 37, 38, 39, 40, 42] {
        bytes[VERSION..VERSION + 3].copy_from_slice(format!("{version:03}").as_bytes());
        let expected =
            if (35..=40).contains(&version) { Ok(version) } else { Err(Error::Version(version)) };
        assert_eq!(Dex::parse(&bytes).map(|files| files[0].version()), expected);
    }
    assert_eq!(Dex::parse(b"PK\x03\x04").err(), Some(Error::NotDex));
}

#[test]
fn a_container_gives_each_of_its_files() {
    let plain = sample();
    let mut bytes = plain.clone();
    // The longer header needs the room where the string table began.
    let (strings, moved) = (get(&bytes, STRING_IDS + 4), bytes.len());
    bytes.extend_from_within(strings..strings + 4 * get(&plain, STRING_IDS));
    set(&mut bytes, STRING_IDS + 4, moved);
    bytes[VERSION..VERSION + 3].copy_from_slice(b"041");
    // A second header shares all the data, and takes every class but the first.
    let second = bytes.len();
    set(&mut bytes, CONTAINER_SIZE, second + CONTAINER_HEADER);
    bytes.extend_from_within(..CONTAINER_HEADER);
    set(&mut bytes, FILE_SIZE, second);
    set(&mut bytes, CLASS_DEFS, 1);
    set(&mut bytes, second + FILE_SIZE, CONTAINER_HEADER);
    set(&mut bytes, second + CLASS_DEFS, get(&plain, CLASS_DEFS) - 1);
    set(&mut bytes, second + CLASS_DEFS + 4, get(&plain, CLASS_DEFS + 4) + 32);

    assert_eq!(Dex::parse(&bytes).unwrap().iter().map(Dex::version).collect::<Vec<_>>(), [41, 41]);
    assert_eq!(dump_all(&bytes).unwrap(), dump_all(&plain).unwrap());
    assert!(matches!(Dex::parse(&bytes[..second]), Err(Error::Truncated(_))));
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let bytes = sample();
    for length in 0..bytes.len() {
        assert!(
            matches!(Dex::parse(&bytes[..length]), Err(Error::Truncated(_) | Error::NotDex)),
            "{length}"
        );
    }
}

#[test]
fn one_long_string_named_many_times_is_refused() {
    const COUNT: usize = 1 << 20;
    let mut bytes = sample();
    let string = bytes.len();
    bytes.extend(std::iter::repeat_n(b'a', COUNT).chain([0]));
    let table = bytes.len();
    bytes.extend((string as u32).to_le_bytes().repeat(COUNT));
    set(&mut bytes, STRING_IDS, COUNT);
    set(&mut bytes, STRING_IDS + 4, table);
    assert_eq!(
        Dex::parse(&bytes).err(),
        Some(Error::Malformed("items overlap or are shared too many times"))
    );
}

#[test]
fn mutated_files_are_refused_or_read_in_full() {
    let mut files = dex_files(&apk("dalvik"));
    files.extend(dex_files(
        &Fixture::named("translation").setting("dex-args", vec!["--no-desugaring"]).apk(),
    ));
    let mut rng = Rng::with_seed(2);
    let mut refused = 0;
    for original in files.iter().cycle().take(1500) {
        let mut bytes = original.clone();
        // Half of the changes go to the header, whose counts decide what is allocated.
        let end = if rng.bool() { CONTAINER_HEADER } else { bytes.len() - 4 };
        let at = rng.usize(..end);
        set(
            &mut bytes,
            at,
            [0, 0x7fff_ffff, 0xffff_ffff, rng.usize(..original.len())][rng.usize(..4)],
        );
        refused += usize::from(dump_all(&bytes).is_err());
    }
    assert!((300..1200).contains(&refused), "{refused}");
}
