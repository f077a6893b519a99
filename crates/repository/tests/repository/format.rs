//! What only an SQLite file does.

use std::fs;

use droidlink_repository::{Error, Repository};

use crate::store::run_sql;
use crate::{id, link, put};

#[test]
fn a_closed_repository_is_one_file_that_can_be_copied() {
    let folder = tempfile::tempdir().unwrap();
    let repository = Repository::open(folder.path().join("droidlink.db")).unwrap();
    put(&repository, [link(1, "Kept", "")]);
    drop(repository);
    let copy = folder.path().join("a copy? 副本 100%.db");
    fs::copy(folder.path().join("droidlink.db"), &copy).unwrap();
    let copy = Repository::open_existing(copy).unwrap();
    assert_eq!(copy.link(&id(1)).unwrap(), Some(link(1, "Kept", "")));
}

#[test]
fn a_missing_repository_is_not_created_by_a_reader() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("droidlink.db");
    assert!(matches!(Repository::open_existing(&path), Err(Error::Missing(_))));
    assert!(!path.exists());
}

#[test]
fn foreign_files_are_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (text, database) = (folder.path().join("text"), folder.path().join("database"));
    fs::write(&text, "This is no database. ".repeat(20)).unwrap();
    run_sql(&database, "CREATE TABLE recipes (name TEXT)");
    for path in [text, database] {
        let before = fs::read(&path).unwrap();
        assert!(matches!(Repository::open(&path), Err(Error::Foreign(_))));
        assert_eq!(fs::read(&path).unwrap(), before);
    }
}
