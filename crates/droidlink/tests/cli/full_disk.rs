//! On a disk that fills up, a run says so and loses nothing, and the same command works later.

use std::fs::{self, File};
use std::io::{self, Read};
use std::process::Command;

use crate::samples::{assert_released_links, user_with_links};
use crate::user::{User, files, only_line, text};

const DISK_BYTES: u64 = 4 << 20;

/// Fills the disk but for `room` bytes.
fn leave_room(user: &User, room: u64) {
    let mut ballast = File::create(user.path("ballast")).unwrap();
    let error = io::copy(&mut io::repeat(1).take(DISK_BYTES), &mut ballast).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::StorageFull);
    ballast.set_len(ballast.metadata().unwrap().len() - room).unwrap();
}

#[test]
fn nothing_is_lost_wherever_the_disk_fills_up() {
    let disk = tempfile::tempdir().unwrap();
    let mut child = Command::new("bwrap");
    child.args(["--dev-bind", "/", "/", "--size", &DISK_BYTES.to_string(), "--tmpfs"]);
    child.arg(disk.path()).env("TMPDIR", disk.path()).arg(std::env::current_exe().unwrap());
    let output =
        child.args(["--ignored", "--exact", "full_disk::on_a_small_disk"]).output().unwrap();
    let printed = text(&output.stdout);
    assert!(printed.contains("1 passed"), "{printed}{}", text(&output.stderr));
}

#[test]
#[ignore = "the child process of the test above"]
fn on_a_small_disk() {
    let mut user = user_with_links();
    // Only DIR is on the small disk.
    user.environment = vec![("TMPDIR", "/tmp")];
    user.run(&["publish", "out"]);
    user.write("out/linked.apk", "the last good build");
    let outputs =
        || (files(&user.path("out/site")), fs::read(user.path("out/linked.apk")).unwrap());
    let before = outputs();
    let fails_with = |room: u64, command: &[&str]| {
        leave_room(&user, room);
        let output = user.attempt(&[command, &["--quiet"]].concat());
        fs::remove_file(user.path("ballast")).unwrap();
        if !output.status.success() {
            let message = only_line(&output);
            assert!(message.contains("space") || message.contains("disk"), "{room}: {message}");
            assert!(outputs() == before, "with {room} bytes: {message}");
            assert_eq!(user.sql("PRAGMA integrity_check"), "ok");
            assert_released_links(&user, &["steps", "verified"]);
        }
        !output.status.success()
    };

    let build = ["build", "out", "--unsigned", "-j1"];
    assert!(fails_with(0, &build) && fails_with(56 << 10, &build));

    let publish = ["publish", "out", "--base-url", "https://example.org"];
    let rooms = (0..DISK_BYTES / 2).step_by(12 << 10);
    let failures = rooms.take_while(|&room| fails_with(room, &publish)).count();
    assert!(failures > 10, "only {failures} runs met a full disk");
    assert!(user.read("out/site/sitemap.xml").contains("https://example.org/"));

    // The simulator's disk has room for the app, but not for what the app may write.
    leave_room(&user, 900 << 10);
    let mut crawl = user.command(&["crawl", "out", "--depth", "3", "-j1", "--quiet"]);
    let message = only_line(&crawl.env("TMPDIR", user.path("")).output().unwrap());
    assert!(message.contains("no space") && message.contains("TMPDIR"), "{message}");
    assert_released_links(&user, &["steps", "verified"]);
}
