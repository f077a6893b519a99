use std::cell::RefCell;
use std::fs;
use std::path::PathBuf;

use droidlink_toolchain::{Artifact, Error, Toolchain};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

const JUNIT: &str =
    "8e495b634469d64fb8acfa3495a065cbacc8a0fff55ce1e31007be4c16dc57d3 junit:junit:jar:4.13.2";
const TWO_VERSIONS: &str = "\
4667724877f1d37a689202da191e23efa7657c62eef93ccdac406eccfe5cdd0a com.google.errorprone:error_prone_annotations:jar:2.50.0
10a5949aa0f95c8de4fd47edfe20534d2acefd8c224f8afea1f607e112816120 com.google.errorprone:error_prone_annotations:jar:2.3.1";

/// An empty cache, and local repositories that each hold one version of a made-up jar.
struct Machine {
    folder: TempDir,
    toolchain: Toolchain,
}

impl Machine {
    fn new(copies: &[&[u8]]) -> Self {
        let folder = tempfile::Builder::new().prefix("caché with spaces").tempdir().unwrap();
        let repositories: Vec<_> =
            (0..copies.len()).map(|index| folder.path().join(index.to_string())).collect();
        for (repository, content) in repositories.iter().zip(copies) {
            fs::create_dir_all(repository.join("org/example/lib/1")).unwrap();
            fs::write(repository.join("org/example/lib/1/lib-1.jar"), content).unwrap();
        }
        Self {
            toolchain: Toolchain::new(&folder.path().join("cache"), repositories).unwrap(),
            folder,
        }
    }

    /// The artifact's file, and the progress messages on the way.
    fn resolve(&self, lock: &str) -> Result<(PathBuf, Vec<String>), Error> {
        let messages = RefCell::new(Vec::new());
        let progress = |message: &str| messages.borrow_mut().push(message.to_owned());
        let file = self.toolchain.resolve(&Artifact::parse_lock(lock)?, &progress)?.remove(0);
        Ok((file, messages.into_inner()))
    }
}

fn pin(content: &[u8]) -> String {
    format!("{} org.example:lib:jar:1", hex::encode(Sha256::digest(content)))
}

#[test]
fn a_local_copy_with_another_digest_is_passed_over() {
    let machine = Machine::new(&[b"tampered", b"right"]);
    let (file, _) = machine.resolve(&pin(b"right")).unwrap();
    assert_eq!(fs::read(file).unwrap(), b"right");
}

#[test]
fn a_second_use_needs_only_the_cache() {
    let machine = Machine::new(&[b"right"]);
    let (first, _) = machine.resolve(&pin(b"right")).unwrap();
    fs::remove_dir_all(machine.folder.path().join("0")).unwrap();
    assert_eq!(machine.resolve(&pin(b"right")).unwrap(), (first, vec![]));
}

#[test]
fn first_uses_at_once_copy_once_and_all_see_the_whole_file() {
    let content = vec![7; 4 << 20];
    let (machine, lock) = (Machine::new(&[&content]), pin(&content));
    let count_copies = || {
        let (file, messages) = machine.resolve(&lock).unwrap();
        assert!(fs::read(file).unwrap() == content);
        messages.iter().filter(|message| message.starts_with("Preparing")).count()
    };
    let copies: usize = std::thread::scope(|scope| {
        [(); 8]
            .map(|()| scope.spawn(count_copies))
            .map(|thread| thread.join().unwrap())
            .iter()
            .sum()
    });
    assert_eq!(copies, 1);
}

#[test]
fn what_an_interrupted_run_left_is_cleared() {
    let machine = Machine::new(&[b"right"]);
    let scratch = machine.toolchain.cache_dir().join("java/scratch");
    fs::create_dir_all(&scratch).unwrap();
    fs::write(scratch.join("partial"), b"half of a longer file").unwrap();
    let (file, _) = machine.resolve(&pin(b"right")).unwrap();
    assert_eq!(fs::read(file).unwrap(), b"right");
    assert!(!scratch.exists());
}

#[test]
fn maven_fetches_what_no_local_repository_has_even_in_two_versions() {
    let machine = Machine::new(&[]);
    let artifacts = Artifact::parse_lock(TWO_VERSIONS).unwrap();
    let files = machine.toolchain.resolve(&artifacts, &|_| {}).unwrap();
    let digests: Vec<_> =
        files.iter().map(|file| hex::encode(Sha256::digest(fs::read(file).unwrap()))).collect();
    assert_eq!(digests, [artifacts[0].sha256, artifacts[1].sha256]);
}

#[test]
fn a_download_with_another_digest_is_refused_and_not_kept() {
    let machine = Machine::new(&[]);
    let error = machine.resolve(&JUNIT.replacen("8e49", "0000", 1)).unwrap_err();
    assert!(error.to_string().starts_with("junit:junit:4.13.2 has SHA-256 8e49"), "{error}");
    let kept = fs::read_dir(machine.toolchain.cache_dir().join("java")).unwrap();
    assert_eq!(kept.map(|entry| entry.unwrap().file_name()).collect::<Vec<_>>(), ["lock"]);
}

#[test]
fn a_malformed_lock_is_an_error() {
    assert!(matches!(Artifact::parse_lock("abc junit:junit:jar:4.13.2"), Err(Error::Lock(_))));
}
