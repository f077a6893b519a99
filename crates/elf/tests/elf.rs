//! Libraries that LLVM's linker makes, as the NDK's does.

use std::ffi::CStr;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use droidlink_elf::{Error, Library, RelocationKind, SymbolKind, limits};

const POINTERS: usize = 200;

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A library whose `table` points to each byte of `bytes` in turn, and then to `elsewhere`.
fn link(options: &[&str]) -> Vec<u8> {
    let pointers: String = (0..POINTERS).map(|it| format!("bytes + {it}, ")).collect();
    let source = format!(
        "extern char elsewhere[]; __thread int own = 7; static char bytes[{POINTERS}];
         char *table[] = {{{pointers} elsewhere + 3}};
         __attribute__((constructor)) static void start(void) {{ own++; }}"
    );
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.c"), source).unwrap();
    // Rust brings that linker.
    let libraries = output(Command::new("rustc").args(["--print", "target-libdir"]));
    let lld = PathBuf::from(libraries.trim()).with_file_name("bin").join("gcc-ld");
    let mut cc = Command::new("cc");
    cc.current_dir(&folder).args(["-shared", "-fPIC", "-nostdlib", "-fuse-ld=lld", "-B"]).arg(lld);
    output(cc.args(options).args(["-o", "a.so", "a.c"]));
    fs::read(folder.path().join("a.so")).unwrap()
}

#[test]
fn every_form_of_relocations_and_of_hash_tables_reads_alike() {
    for options in [
        "-Wl,--hash-style=sysv",
        "-Wl,--hash-style=gnu,--pack-dyn-relocs=android",
        "-Wl,--pack-dyn-relocs=relr",
        "-Wl,--pack-dyn-relocs=android+relr,--use-android-relr-tags",
    ] {
        let library = Library::parse(&link(&[options])).unwrap();
        let named = |name: &CStr| library.symbols.iter().position(|it| *it.name == *name).unwrap();
        let table = library.symbols[named(c"table")].address.unwrap();
        let at = |index: usize| {
            *library.relocations.iter().find(|it| it.place == table + 8 * index).unwrap()
        };
        for index in 0..POINTERS {
            let offset = at(index).addend - at(0).addend;
            assert_eq!(
                (at(index).kind, offset),
                (RelocationKind::Relative, index as i64),
                "{options}"
            );
        }
        let last = at(POINTERS);
        assert_eq!((last.symbol as usize, last.addend), (named(c"elsewhere"), 3), "{options}");
        assert_eq!(library.symbols[named(c"elsewhere")].address, None);
        assert_eq!(library.symbols[named(c"own")].kind, SymbolKind::ThreadData);
        assert_eq!((library.initializers.len(), library.thread_data.unwrap().size), (8, 4));
    }
}

#[test]
fn what_cannot_be_loaded_is_refused_with_its_cause() {
    let good = link(&["-Wl,--pack-dyn-relocs=android"]);
    let changed = |place: usize, bytes: &[u8]| {
        let mut file = good.clone();
        file[place..][..bytes.len()].copy_from_slice(bytes);
        Library::parse(&file).unwrap_err()
    };
    assert_eq!(Library::parse(b"INPUT(-lc)").unwrap_err(), Error::NotALibrary);
    assert_eq!(changed(18, &[183]).to_string(), "is built for ARM, not for x86-64");
    assert_eq!(Library::parse(&good[..1000]).unwrap_err(), Error::Damaged("segments"));

    // The second program header is the first segment, whose size in memory is its sixth word.
    let memory = changed(64 + 56 + 40, &(1_u64 << 40).to_le_bytes());
    assert_eq!(memory, Error::TooLarge { unit: "bytes of memory", limit: limits::MEMORY_BYTES });
    // A few bytes of a packed stream can ask for any number.
    let stream = good.windows(4).position(|it| it == b"APS2").unwrap();
    let relocations = changed(stream + 4, &[0xff, 0xff, 0xff, 0xff, 0x3f]);
    assert_eq!(relocations, Error::TooLarge { unit: "relocations", limit: limits::RELOCATIONS });
    let static_tls = Library::parse(&link(&["-ftls-model=initial-exec"])).unwrap_err();
    assert_eq!(static_tls, Error::UnknownRelocation(18));
}

#[test]
fn a_damaged_library_is_refused_or_stays_within_its_memory() {
    let mut random = fastrand::Rng::with_seed(21);
    let good = link(&["-Wl,--pack-dyn-relocs=android+relr,-z,noseparate-code", "-s"]);
    let mut refused = 0;
    for _ in 0..3000 {
        let mut file = good.clone();
        for _ in 0..random.usize(1..20) {
            file[random.usize(..good.len())] = random.u8(..);
        }
        match Library::parse(&file) {
            Ok(library) => assert!(library.is_within(&file)),
            Err(_) => refused += 1,
        }
    }
    assert!((300..2900).contains(&refused), "{refused}");
}
