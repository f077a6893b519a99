//! Translating beside dex2jar, and packaging beside apktool.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::Result;
use droidlink_apk::App;
use droidlink_fixtures::{KEYSTORE_PASSWORD, Tool, keystore, tool_classpath};
use droidlink_model::Link;
use droidlink_package::{Options, Signing};
use droidlink_toolchain::Toolchain;

use crate::process::{droidlink, measure};
use crate::row;

pub fn translation(apps: &Path, scratch: &Path) -> Result<()> {
    let (classpath, jar) =
        (std::env::join_paths(tool_classpath(Tool::Dex2jar))?, scratch.join("app.jar"));
    let toolchain = Toolchain::locate()?;
    let (mut seconds, mut megabytes, mut count) = ([0.0; 2], [0.0_f64; 2], 0);
    for entry in std::fs::read_dir(apps)? {
        let app = entry?.path();
        if app.extension().is_none_or(|extension| extension != "apk") {
            continue;
        }
        let mut dex2jar = Command::new(toolchain.java());
        dex2jar.arg("-cp").arg(&classpath);
        dex2jar.args(["com.googlecode.dex2jar.tools.Dex2jarCmd", "--force", "--exception-file"]);
        dex2jar.arg(scratch.join("errors.zip")).arg("-o").arg(&jar).arg(&app);
        for (side, cost) in
            [droidlink("translate", &app, &jar, &[])?, measure(&dex2jar)?].iter().enumerate()
        {
            seconds[side] += cost.seconds;
            megabytes[side] = megabytes[side].max(cost.megabytes);
        }
        count += 1;
    }
    row(&format!("Translating {count} apps"), seconds[0], "dex2jar", seconds[1], "s");
    row("The same, peak memory", megabytes[0], "dex2jar", megabytes[1], "MB");
    Ok(())
}

pub fn packaging(name: &str, app: &Path, links: &[Link], scratch: &Path) -> Result<()> {
    let store_password = KEYSTORE_PASSWORD.to_owned();
    let signing =
        Signing::Keystore { path: keystore(), alias: None, store_password, key_password: None };
    let (toolchain, options) = (Toolchain::locate()?, Options { signing, ..Options::default() });
    let began = Instant::now();
    droidlink_package::package(&toolchain, &App::open(app)?, links, &options, scratch)?;
    let ours = began.elapsed().as_secs_f64();

    let (decoded, rebuilt) = (scratch.join("decoded"), scratch.join("rebuilt.apk"));
    let mut steps = ["apktool", "apktool", "apksigner"].map(Command::new);
    steps[0].args(["decode", "--force", "--output"]).arg(&decoded).arg(app);
    steps[1].args(["build", "--use-aapt2", "--output"]).arg(&rebuilt).arg(&decoded);
    steps[2]
        .args(["sign", "--ks-pass", &format!("pass:{KEYSTORE_PASSWORD}"), "--ks"])
        .arg(keystore())
        .arg(&rebuilt);
    match steps.iter().map(|step| Ok(measure(step)?.seconds)).sum::<Result<f64>>() {
        Ok(theirs) => row(&format!("Packaging {name}"), ours, "apktool and apksigner", theirs, "s"),
        Err(error) => {
            eprintln!("{error}");
            println!("| Packaging {name} | {ours:.2} s | apktool and apksigner | fails | |");
        }
    }
    Ok(())
}
