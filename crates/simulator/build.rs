//! Builds `crates/bionic`, a shared library that the simulator embeds, into `OUT_DIR`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const LIBRARY: &str = "libdroidlink_bionic.so";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let crates = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("..");
    for source in ["bionic/src", "bionic/Cargo.toml", "elf/src", "elf/Cargo.toml"] {
        println!("cargo::rerun-if-changed={}", crates.join(source).display());
    }
    let target = env::var("TARGET")?;
    if !target.starts_with("x86_64-") || !target.ends_with("-linux-gnu") {
        return Ok(fs::write(out.join(LIBRARY), [])?);
    }

    // Stable Cargo cannot hand one crate another's shared library, so a second Cargo builds it.
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.args(["build", "--locked", "--profile", "bionic", "--target", &target]);
    cargo.arg("--manifest-path").arg(crates.join("bionic/Cargo.toml"));
    cargo.arg("--target-dir").arg(out.join("target"));
    // Clippy has its own turn, and flags such as a fuzzer's are not for this library.
    cargo.env_remove("RUSTC_WORKSPACE_WRAPPER").env_remove("CARGO_ENCODED_RUSTFLAGS");
    cargo.env_remove("RUSTFLAGS").env_remove("CARGO_BUILD_BUILD_DIR");
    if !cargo.status()?.success() {
        return Err("Cargo could not build crates/bionic".into());
    }
    fs::copy(out.join("target").join(target).join("bionic").join(LIBRARY), out.join(LIBRARY))?;
    Ok(())
}
