//! No crate has modules that import each other in a circle.

use std::fs;
use std::path::{Path, PathBuf};

use droidlink_structure::circles;

fn children(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn sources(src: &Path) -> Vec<(String, String)> {
    let (mut files, mut open) = (Vec::new(), children(src));
    while let Some(path) = open.pop() {
        // Beside a library, a program is a crate of its own.
        let is_apart = path == src.join("main.rs") && src.join("lib.rs").exists();
        if path.is_dir() {
            open.extend(children(&path));
        } else if path.extension().is_some_and(|it| it == "rs") && !is_apart {
            let name = path.strip_prefix(src).unwrap().to_str().unwrap().to_owned();
            files.push((name, fs::read_to_string(&path).unwrap()));
        }
    }
    files
}

#[test]
fn no_crate_has_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let crates = [children(&root.join("crates")), children(&root.join("testing"))].concat();
    let mut found = Vec::new();
    for folder in crates.iter().filter(|it| it.join("Cargo.toml").exists()) {
        let (name, files) = (folder.file_name().unwrap().display(), sources(&folder.join("src")));
        assert!(!files.is_empty(), "{name} has no sources");
        found.extend(circles(&files).iter().map(|it| format!("{name}: {}", it.join(", "))));
    }
    assert!(found.is_empty(), "these import each other:\n{}", found.join("\n"));
}

fn circles_in(files: &[(&str, &str)]) -> Vec<String> {
    let files: Vec<_> =
        files.iter().map(|(name, text)| (name.to_string(), text.to_string())).collect();
    circles(&files).iter().map(|members| members.join(" ")).collect()
}

#[test]
fn one_is_found_through_re_exports_folders_and_paths_in_code() {
    let files = [
        ("lib.rs", "pub use a::A as First; pub use self::b::{B, inner::Deep};"),
        ("a.rs", "use crate::{Deep, c::{self}};"),
        ("b/mod.rs", "use super::c;"),
        ("b/inner.rs", "fn f() { assert!(crate::First::is_ready()); }"),
        ("c.rs", "use anyhow::anyhow;"),
    ];
    assert_eq!(circles_in(&files), ["a b"]);
    let ring = [
        ("m/x.rs", "use super::y::*;"),
        ("m/y.rs", "use super::z;"),
        ("m/z.rs", "use crate::m::x::X;"),
    ];
    assert_eq!(circles_in(&[&ring[..], &[("m/mod.rs", "")]].concat()), ["m::x m::y m::z"]);
}

#[test]
fn tests_comments_texts_and_a_modules_own_parts_make_none() {
    let files = [
        ("lib.rs", "use a::A; pub struct Root;"),
        ("a.rs", "use crate::Root; use crate::b::B;"),
        (
            "b.rs",
            "/// [crate::a::A]\nconst S: &str = \"crate::a::A\"; #[cfg(test)] mod tests { use crate::a::A; }",
        ),
    ];
    assert_eq!(circles_in(&files), [""; 0]);
}
