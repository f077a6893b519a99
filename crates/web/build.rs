//! Leaves in `OUT_DIR` the report's graph library, fetched through Maven, and the list of the
//! site's languages.

#[path = "../toolchain/src/host.rs"]
mod host;

use std::io::{Cursor, Read};
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::{env, fs};

use sha2::{Digest, Sha256};

const VERSION: &str = "3.33.1";
const SHA256: &str = "62ca1549b677163bd154184ac3b2d9686b082708d1c3364ca969e18869e107e5";
const COPY: &str = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=../../languages/site");
    match fetch().and_then(|()| list_languages()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Writes a slice of each language's tag and the text of its file.
fn list_languages() -> Result<(), Box<dyn std::error::Error>> {
    let mut languages = Vec::new();
    for entry in fs::read_dir("../../languages/site")? {
        let file = entry?.path();
        if let Some(tag) = file.file_name().and_then(|name| name.to_str()?.strip_suffix(".toml")) {
            languages.push((tag.to_owned(), fs::read_to_string(&file)?));
        }
    }
    languages.sort();
    let list = PathBuf::from(env::var("OUT_DIR")?).join("languages.rs");
    Ok(fs::write(list, format!("&{languages:?}"))?)
}

fn fetch() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let artifact = format!("org.webjars.npm:cytoscape:{VERSION}");
    let file = out.join(format!("cytoscape-{VERSION}.jar"));
    if !file.exists() {
        let maven = Command::new(host::maven()?)
            .current_dir(&out)
            .env("JAVA_HOME", host::jdk()?)
            .args(["--batch-mode", "--quiet", COPY])
            .arg(format!("-Dartifact={artifact}"))
            .arg(format!("-DoutputDirectory={}", out.display()))
            .output()?;
        if !maven.status.success() {
            let log = String::from_utf8_lossy(&[maven.stdout, maven.stderr].concat()).into_owned();
            return Err(format!("Maven could not fetch {artifact}:\n{log}").into());
        }
    }
    let jar = fs::read(&file)?;
    if hex::encode(Sha256::digest(&jar)) != SHA256 {
        fs::remove_file(&file)?;
        return Err(format!("{artifact} lacks its pinned digest: check your Maven mirror").into());
    }
    // The script starts with its own licence notice.
    let entry = format!("META-INF/resources/webjars/cytoscape/{VERSION}/dist/cytoscape.min.js");
    let mut script = Vec::new();
    zip::ZipArchive::new(Cursor::new(jar))?.by_name(&entry)?.read_to_end(&mut script)?;
    Ok(fs::write(out.join("cytoscape.min.js"), script)?)
}
