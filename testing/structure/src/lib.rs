//! Finds the modules of a crate that import each other in a circle.
//!
//! A folder counts as one module among its neighbours, with all that its files import. Within it,
//! `mod.rs` or `lib.rs` and the files that it declares are parts of one thing, and may use each
//! other. A name counts for the file that defines it, whatever re-exports lead there.

mod imports;

use std::collections::{BTreeMap, BTreeSet};

use self::imports::{Imports, Path};

/// Each set of neighbours that import each other, as paths such as `a::b`. `files` are the crate's
/// sources, by their paths below `src`.
pub fn circles(files: &[(String, String)]) -> BTreeSet<Vec<String>> {
    let modules =
        Modules(files.iter().map(|(name, text)| (module(name), Imports::of(text))).collect());
    let mut edges: BTreeMap<Path, BTreeSet<Path>> = BTreeMap::new();
    for (from, imports) in &modules.0 {
        for to in imports.paths.iter().filter_map(|path| modules.resolve(from, path)) {
            if let Some(fork) = from.iter().zip(&to).position(|(ours, theirs)| ours != theirs) {
                edges.entry(from[..=fork].to_vec()).or_default().insert(to[..=fork].to_vec());
            }
        }
    }
    let circle = |start: &Path| -> Vec<String> {
        let returning =
            reach(&edges, start).into_iter().filter(|other| reach(&edges, other).contains(start));
        returning.map(|path| path.join("::")).collect()
    };
    edges.keys().map(circle).filter(|members| !members.is_empty()).collect()
}

fn reach<'a>(edges: &'a BTreeMap<Path, BTreeSet<Path>>, start: &'a Path) -> BTreeSet<&'a Path> {
    let (mut reached, mut open) = (BTreeSet::new(), vec![start]);
    while let Some(next) = open.pop() {
        open.extend(edges.get(next).into_iter().flatten().filter(|it| reached.insert(*it)));
    }
    reached
}

fn module(file: &str) -> Path {
    let mut path: Path = file.trim_end_matches(".rs").split('/').map(str::to_owned).collect();
    path.pop_if(|last| matches!(last.as_str(), "mod" | "lib" | "main"));
    path
}

struct Modules(BTreeMap<Path, Imports>);

impl Modules {
    /// The module that defines what `path` names within `scope`; `None` for another crate's.
    fn resolve(&self, scope: &[String], path: &[String]) -> Option<Path> {
        let is_ours = matches!(&*path[0], "crate" | "self" | "super")
            || self.0.contains_key(&[scope, &path[..1]].concat())
            || self.alias(scope, &path[0]).is_some();
        is_ours.then(|| self.descend(scope, path)).flatten()
    }

    fn descend(&self, scope: &[String], path: &[String]) -> Option<Path> {
        let Some((first, rest)) = path.split_first() else { return Some(scope.to_vec()) };
        let child = [scope, &path[..1]].concat();
        match first.as_str() {
            "crate" => self.descend(&[], rest),
            "self" => self.descend(scope, rest),
            "super" => self.descend(scope.split_last()?.1, rest),
            _ if self.0.contains_key(&child)
                && !(rest.is_empty() && self.alias(scope, first).is_some()) =>
            {
                self.descend(&child, rest)
            }
            _ => match self.alias(scope, first) {
                Some(target) => self.resolve(scope, &[target, rest].concat()),
                None => Some(scope.to_vec()),
            },
        }
    }

    fn alias(&self, scope: &[String], name: &str) -> Option<&[String]> {
        let target = self.0.get(scope)?.names.get(name)?;
        // `use anyhow::anyhow` names no module of ours, and would never end.
        let is_endless = target[0] == name && !self.0.contains_key(&[scope, &target[..1]].concat());
        (!is_endless).then_some(target)
    }
}
