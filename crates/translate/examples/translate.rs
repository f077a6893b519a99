//! Translates an APK or a DEX file: `translate INPUT OUTPUT.jar [REDIRECTS]`.

use std::error::Error;
use std::fs::{self, File};
use std::io::{Cursor, Read};

use droidlink_translate::{Options, Redirects, translate};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (input, output, redirects) = match &arguments[..] {
        [input, output] => (input, output, Redirects::default()),
        [input, output, table] => (input, output, Redirects::parse(&fs::read_to_string(table)?)?),
        _ => return Err("usage: translate INPUT OUTPUT.jar [REDIRECTS]".into()),
    };
    let files = dex_files(fs::read(input)?)?;
    let files: Vec<&[u8]> = files.iter().map(Vec::as_slice).collect();
    let report = translate(&files, &Options { redirects }, File::create(output)?)?;
    for failure in &report.failures {
        eprintln!("{failure}");
    }
    println!(
        "{} classes, {} methods, {} failures",
        report.classes,
        report.methods,
        report.failures.len()
    );
    Ok(())
}

fn dex_files(input: Vec<u8>) -> Result<Vec<Vec<u8>>, Box<dyn Error>> {
    if input.starts_with(b"dex\n") {
        return Ok(vec![input]);
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(input))?;
    let folder =
        if archive.index_for_name("base/dex/classes.dex").is_some() { "base/dex/" } else { "" };
    let mut files = Vec::new();
    for number in
        std::iter::once(String::new()).chain((2..=u16::MAX).map(|number| number.to_string()))
    {
        let Ok(mut entry) = archive.by_name(&format!("{folder}classes{number}.dex")) else { break };
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes)?;
        files.push(bytes);
    }
    Ok(files)
}
