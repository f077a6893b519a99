//! Gradle itself is stood in for by a script that behaves like its wrapper.

use std::cell::RefCell;
use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::support::*;

/// A project whose wrapper, which has lost its executable bit, runs `script`.
fn project(script: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("settings.gradle.kts"), "").unwrap();
    fs::write(folder.path().join("gradlew"), format!("#!/bin/sh\nset -e\n{script}")).unwrap();
    folder
}

fn output(fixture: &str, folder: &str) -> String {
    format!(
        "mkdir -p {folder}; cp '{}' {folder}/out.apk\n",
        droidlink_fixtures::apk(fixture).display()
    )
}

fn failure(project: &Path) -> String {
    droidlink_package::import(&toolchain(), project, &|_| {}).unwrap_err().to_string()
}

#[test]
fn the_app_modules_release_build_is_taken() {
    let project = project(
        &[
            "test \"$3\" = assembleRelease; echo '> Task :app:packageRelease'\n".into(),
            output("minimal", "app/build/outputs/apk/release"),
            output("links", "app/build/outputs/apk/debug"),
            output("links", "demo/build/outputs/apk/release"),
        ]
        .concat(),
    );
    let lines = RefCell::new(String::new());
    let app =
        droidlink_package::import(&toolchain(), project.path(), &|it| *lines.borrow_mut() += it);
    assert_eq!(app.unwrap().label(), "Minimal");
    assert!(lines.borrow().contains(":app:packageRelease"));
}

#[test]
fn a_module_is_built_with_its_projects_wrapper() {
    let project = project(&output("minimal", "build/outputs/apk/release"));
    let module = project.path().join("mobile");
    fs::create_dir(&module).unwrap();
    fs::write(module.join("build.gradle"), "").unwrap();
    assert_eq!(import(&module).label(), "Minimal");
}

#[test]
fn flavours_are_left_to_the_owner() {
    let flavours = ["free", "paid"]
        .map(|it| output("minimal", &format!("app/build/outputs/apk/{it}/release")));
    let message = failure(project(&flavours.concat()).path());
    assert!(message.contains("free/release") && message.contains("paid/release"), "{message}");
}

#[test]
fn failures_are_explained() {
    let failing = project(
        "printf '* What went wrong:\\nSDK location not found.\\n* Try:\\nmore' >&2; exit 1",
    );
    assert!(failure(failing.path()).ends_with("failed: SDK location not found."));
    assert!(failure(project("").path()).contains("no module wrote an APK"));
    fs::remove_file(failing.path().join("gradlew")).unwrap();
    assert!(failure(failing.path()).contains("it has no gradlew"));
}
