//! Holds the writers to the files in `samples`, which the controller's tests read too. A sample is
//! never changed: apps that have shipped depend on its format.

use std::fs;
use std::io::Read;

use droidlink_model::{AppInfo, Link, LinkId};
use droidlink_record::{KeyError, RecordKey, Table};
use flate2::read::ZlibDecoder;
use serde_json::{Value, from_value};

fn key() -> RecordKey {
    RecordKey::from_secret([7; 32]).unwrap()
}

fn app() -> AppInfo {
    let base_url = Some("https://example.com/app".parse().unwrap());
    AppInfo { package: "org.app".into(), version_code: 12, base_url, ..AppInfo::default() }
}

fn links() -> Vec<Link> {
    let samples: Vec<Value> = serde_json::from_str(include_str!("samples/links.json")).unwrap();
    let link = |mut sample: Value| Link {
        id: from_value(sample["id"].take()).unwrap(),
        steps: from_value(sample["steps"].take()).unwrap(),
        page: None,
        parent: None,
        entry: Default::default(),
        found_by: Vec::new(),
        status: Default::default(),
        changed_at: 0,
        proof: Default::default(),
    };
    samples.into_iter().map(link).collect()
}

fn table(links: &[Link]) -> Vec<u8> {
    let site = Some((&app().base(), &key()));
    Table { package: "org.app", version_code: 12, site, links, templates: &[] }.to_bytes()
}

fn unhex(sample: &str) -> Vec<u8> {
    hex::decode(sample.replace('\n', "")).unwrap()
}

#[test]
fn a_record_is_the_sample() {
    assert_eq!(
        hex::encode(key().sign(&app(), &links()[0])),
        hex::encode(unhex(include_str!("samples/record-1.hex")))
    );
}

#[test]
fn a_table_is_the_sample_but_for_its_compression() {
    let inflated = |table: &[u8]| {
        let one_bucket = [0, 0, 0, 1, 0, 0, 0, 0];
        let data = table.windows(8).position(|window| window == one_bucket).unwrap() + 8;
        let mut plain = table[..data].to_vec();
        ZlibDecoder::new(&table[data..]).read_to_end(&mut plain).unwrap();
        plain
    };
    assert_eq!(inflated(&table(&links())), inflated(&unhex(include_str!("samples/table-1.hex"))));
}

#[test]
fn a_table_does_not_depend_on_the_order_of_its_links() {
    let reversed: Vec<Link> = links().into_iter().rev().collect();
    assert_eq!(table(&reversed), table(&links()));
}

#[test]
fn urls_give_the_ids_of_the_sample() {
    for line in include_str!("samples/urls.tsv").lines().skip(1) {
        let (url, expected) = line.split_once('\t').unwrap();
        assert_eq!(LinkId::from_url(url).map_or("none".into(), String::from), expected, "{url}");
    }
}

#[test]
fn a_key_is_made_once_and_is_private() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("keys/record.pem");
    let key = RecordKey::load_or_create(&path).unwrap();
    assert_eq!(RecordKey::load_or_create(&path).unwrap(), key);
    assert_ne!(RecordKey::load_or_create(folder.path().join("other.pem")).unwrap(), key);
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o777, 0o600);
}

#[test]
fn a_damaged_key_is_reported_and_left_alone() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "not a key").unwrap();
    assert!(matches!(RecordKey::load_or_create(&file), Err(KeyError::Invalid { .. })));
    assert_eq!(fs::read(&file).unwrap(), b"not a key");
}
