use droidlink_repository::Changes;
use droidlink_web::write_report;

use crate::sample::{Sample, files, recipe};

#[test]
fn a_new_report_drops_the_files_of_the_old_one() {
    let sample = Sample::new();
    let report = sample.folder.path().join("report");
    let pictures = || {
        let files = files(&report).into_keys();
        files.filter(|file| file.contains("/screenshots/") || file.contains("/thumbnails/")).count()
    };
    write_report(&sample.repository, &report).unwrap();
    assert_eq!(pictures(), 1 + 2);

    let removed_links =
        sample.repository.links().unwrap().into_iter().map(|link| link.id).collect();
    let nothing = Changes { clear_crawl: true, removed_links, ..Changes::default() };
    sample.repository.commit(&nothing).unwrap();
    write_report(&sample.repository, &report).unwrap();
    assert_eq!(pictures(), 0);
}

#[test]
fn a_screenshot_that_is_missing_or_damaged_is_passed_over() {
    let sample = Sample::new();
    let damaged = sample.repository.put_blob(b"\x89PNG\r\n\x1a\n").unwrap();
    sample.change(&recipe(1), |link| link.entry.screenshot = Some(damaged));
    sample.change(&recipe(2), |link| link.entry.screenshot = Some("../../../outside".into()));
    let report = sample.folder.path().join("report");
    write_report(&sample.repository, &report).unwrap();
    assert_eq!(files(&report.join("report-files/thumbnails")).len(), 1);
    assert!(!sample.folder.path().join("outside.png").exists());
}
