//! Fetches artifacts through the user's Maven, so that their mirrors, proxies and credentials apply.

use std::fs;
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;

use crate::error::At;
use crate::{Artifact, Error, Result, host, tethered};

const BUILD_POM: &str = include_str!("../../../android/pom.xml");
const COPY: &str = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies";

/// Splits `artifacts` so that no batch has two versions of one, of which Maven would fetch only the last.
pub(crate) fn batches<'a>(artifacts: &[Artifact<'a>]) -> Vec<Vec<Artifact<'a>>> {
    let mut batches: Vec<Vec<Artifact>> = Vec::new();
    for &artifact in artifacts {
        let is_twin =
            |other: &Artifact| (other.group, other.name) == (artifact.group, artifact.name);
        match batches.iter_mut().find(|batch| !batch.iter().any(is_twin)) {
            Some(batch) => batch.push(artifact),
            None => batches.push(vec![artifact]),
        }
    }
    batches
}

/// Copies one batch of `artifacts` into `folder`, laid out as a Maven repository.
pub(crate) fn fetch(
    artifacts: &[Artifact],
    folder: &Path,
    java_home: &Path,
    progress: &dyn Fn(&str),
) -> Result<()> {
    let program = host::maven()?;
    fs::write(folder.join("pom.xml"), pom(artifacts)).at(folder)?;
    let (log, log_writer) = io::pipe().at(&program)?;
    let mut maven = tethered(&program)
        .current_dir(folder)
        .env("JAVA_HOME", java_home)
        // Without --update-snapshots Maven remembers a failed download for a day.
        .args([
            "--batch-mode",
            "--update-snapshots",
            COPY,
            "-DoutputDirectory=.",
            "-Dmdep.useRepositoryLayout",
        ])
        .stdin(Stdio::null())
        .stdout(log_writer.try_clone().at(&program)?)
        .stderr(log_writer)
        .spawn()
        .at(&program)?;

    let mut first_error = None;
    let mut last_line = String::new();
    for line in BufReader::new(log).split(b'\n').map_while(io::Result::ok) {
        let line = String::from_utf8_lossy(&line).trim().to_owned();
        if let Some(file) = download_in(&line) {
            progress(&format!("Downloading {file}"));
        } else if let Some((_, message)) = line.split_once("[ERROR] ") {
            first_error.get_or_insert_with(|| message.trim_end_matches(" -> [Help 1]").to_owned());
        } else if !line.is_empty() {
            last_line = line;
        }
    }
    if maven.wait().at(&program)?.success() {
        Ok(())
    } else {
        Err(Error::Maven(first_error.unwrap_or(last_line)))
    }
}

fn download_in(line: &str) -> Option<&str> {
    let (_, file) = line.split_once("Downloading from ")?.1.rsplit_once('/')?;
    (file.ends_with(".jar") || file.ends_with(".aar")).then_some(file)
}

/// A project that depends on exactly `artifacts`, with the repositories of our own build.
fn pom(artifacts: &[Artifact]) -> String {
    let repositories = BUILD_POM.split("repositories>").nth(1).unwrap_or("</");
    let dependencies: String = artifacts.iter().map(dependency).collect();
    format!(
        "<project><modelVersion>4.0.0</modelVersion>\
         <groupId>org.droidlink</groupId><artifactId>runtime</artifactId><version>1</version>\
         <repositories>{repositories}repositories><dependencies>{dependencies}</dependencies></project>"
    )
}

fn dependency(artifact: &Artifact) -> String {
    let Artifact { group, name, extension, version, .. } = artifact;
    let classifier = artifact.classifier.unwrap_or_default();
    format!(
        "<dependency><groupId>{group}</groupId><artifactId>{name}</artifactId><version>{version}</version>\
         <type>{extension}</type><classifier>{classifier}</classifier>\
         <exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions></dependency>"
    )
}
