//! Builds the Maven modules in `android/` and leaves their jars and DEX files in `OUT_DIR`.

#[path = "src/host.rs"]
mod host;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use sha2::{Digest, Sha256};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Each module, after the modules that it is compiled against.
const MODULES: [(&str, &[&str]); 6] = [
    ("controller", &[]),
    ("agent", &["controller"]),
    ("instrumentation", &["controller", "agent"]),
    ("selftest", &[]),
    ("simulator", &["controller", "agent"]),
    ("tools", &[]),
];

fn main() -> ExitCode {
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn build() -> Result<()> {
    let android = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../../android");
    let out = PathBuf::from(env::var("OUT_DIR")?);

    let mut changed = Vec::new();
    for (module, upstream) in MODULES {
        let digest = digest_of_sources(&android, &[upstream, &[module]].concat())?;
        let stamp = out.join(module).join("sources.sha256");
        if !fs::read_to_string(&stamp).is_ok_and(|built| built == digest) {
            // Maven would keep the output of sources that are gone.
            fs::remove_dir_all(out.join(module)).ok();
            changed.push((module, stamp, digest));
        }
    }
    if !changed.is_empty() {
        let modules: Vec<_> = changed.iter().map(|(module, ..)| *module).collect();
        run_maven(&android, &out, &modules)?;
    }
    for (_, stamp, digest) in changed {
        fs::write(stamp, digest)?;
    }

    for (module, _) in MODULES {
        let digest = Sha256::digest(fs::read(out.join(module).join(format!("{module}.jar")))?);
        println!("cargo::rustc-env=SHA256_{module}={}", hex::encode(digest));
    }
    Ok(())
}

fn run_maven(android: &Path, out: &Path, modules: &[&str]) -> Result<()> {
    let mut maven = Command::new(host::maven()?);
    maven
        .current_dir(android)
        .env("JAVA_HOME", host::jdk_with_compiler()?)
        .args(["--batch-mode", "--quiet", "package", "-Dmaven.test.skip"])
        .args(["--also-make", "--projects", &modules.join(",")])
        .arg(format!("-Ddroidlink.output={}", out.display()));
    if !modules.contains(&"controller") {
        maven.args(["-Danimal.sniffer.skip", "-Dexec.skip"]);
    }
    let output = maven.output()?;
    if output.status.success() {
        return Ok(());
    }
    let log = [output.stdout, output.stderr].concat();
    Err(format!("Maven could not build android/:\n{}", String::from_utf8_lossy(&log)).into())
}

fn digest_of_sources(android: &Path, modules: &[&str]) -> Result<String> {
    let mut inputs = vec![android.join("pom.xml")];
    if modules.contains(&"agent") {
        inputs.push(android.join("../languages"));
    }
    for module in modules.iter().map(|module| android.join(module)) {
        inputs.extend([module.join("pom.xml"), module.join("src/main")]);
    }
    let mut hasher = Sha256::new();
    for input in inputs {
        println!("cargo::rerun-if-changed={}", input.display());
        hash_tree(&input, &mut hasher)?;
    }
    Ok(hex::encode(hasher.finalize()))
}

fn hash_tree(path: &Path, hasher: &mut Sha256) -> std::io::Result<()> {
    hasher.update(path.as_os_str().as_encoded_bytes());
    if !path.is_dir() {
        hasher.update(fs::read(path)?);
        return Ok(());
    }
    let mut children =
        fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    children.sort();
    children.iter().try_for_each(|child| hash_tree(child, hasher))
}
