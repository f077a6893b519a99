//! Takes a fingerprint of the code that writes and reads tasks and answers.

use std::path::{Path, PathBuf};
use std::{fs, io};

use sha2::{Digest, Sha256};

const SOURCES: [&str; 4] = ["src", "../crawl/src", "../device/src", "../model/src"];

fn main() -> io::Result<()> {
    let mut fingerprint = Sha256::new();
    for folder in SOURCES {
        println!("cargo::rerun-if-changed={folder}");
        for file in rust_files(Path::new(folder))? {
            // A checkout may have changed the ends of lines.
            fs::read_to_string(file)?.lines().for_each(|line| fingerprint.update(line));
        }
    }
    println!("cargo::rustc-env=FINGERPRINT={}", hex::encode(&fingerprint.finalize()[..6]));
    Ok(())
}

fn rust_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(rust_files(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
