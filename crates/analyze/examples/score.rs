//! Scores the analysis against known transitions, and times it: `score APPS [KNOWN]...`.
//!
//! `APPS` is a folder of `NAME.apk`. Each `KNOWN` is a tab-separated file with the heading `app from to`,
//! or the output of `droidlink graph --json` in a file called `NAME.graph.json`.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Duration;

use cpu_time::ThreadTime;
use droidlink_analyze::analyze;
use droidlink_apk::App;
use droidlink_dex::Dex;
use droidlink_model::{Evidence, Graph};

type Pairs = BTreeSet<(String, String)>;
type Result<T> = std::result::Result<T, Box<dyn Error>>;

const REPEATS: usize = 3;

fn main() -> Result<()> {
    let mut arguments = std::env::args_os().skip(1).map(PathBuf::from);
    let folder = arguments.next().ok_or("usage: score APPS [KNOWN]...")?;
    let mut known = BTreeMap::new();
    arguments.try_for_each(|file| read_known(&file, &mut known))?;
    if known.is_empty() { time(&folder) } else { score(&folder, &known) }
}

fn app_name(file: &Path) -> String {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    name.trim_end_matches(".apk").trim_end_matches(".graph.json").to_owned()
}

fn read_known(file: &Path, known: &mut BTreeMap<String, Pairs>) -> Result<()> {
    let text = fs::read_to_string(file)?;
    if file.extension().is_some_and(|extension| extension == "json") {
        let seen = serde_json::from_str::<Graph>(&text)?
            .transitions
            .into_iter()
            .filter(|it| it.evidence != Evidence::Inferred);
        known.entry(app_name(file)).or_default().extend(seen.map(|it| (it.from, it.to)));
        return Ok(());
    }
    for line in text.lines().skip(1) {
        let [app, from, to] = line.split('\t').collect::<Vec<_>>()[..] else {
            return Err(format!("{}: not three columns: {line}", file.display()).into());
        };
        known.entry(app.to_owned()).or_default().insert((from.to_owned(), to.to_owned()));
    }
    Ok(())
}

/// Prints the table, and lists the differences on standard error.
fn score(folder: &Path, known: &BTreeMap<String, Pairs>) -> Result<()> {
    println!("| App | Known | Found | Reported |\n|---|---|---|---|");
    let mut totals = [0; 3];
    for (name, known) in known {
        let analysis = analyze(&App::open(folder.join(format!("{name}.apk")))?);
        let reported: Pairs = analysis.transitions.into_iter().map(|it| (it.from, it.to)).collect();
        known
            .difference(&reported)
            .for_each(|(from, to)| eprintln!("{name}: missed {from} -> {to}"));
        reported.difference(known).for_each(|(from, to)| eprintln!("{name}: also {from} -> {to}"));
        let counts = [known.len(), known.intersection(&reported).count(), reported.len()];
        println!("| {name} | {} | {} | {} |", counts[0], counts[1], counts[2]);
        totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
    }
    println!("| all | {} | {} | {} |", totals[0], totals[1], totals[2]);
    Ok(())
}

fn time(folder: &Path) -> Result<()> {
    let mut files =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "apk"));
    files.sort();
    println!(
        "| App | Instructions | Read and decode, ms | Analyse, ms | Ratio | ns an instruction |\n|---|---|---|---|---|---|"
    );
    for file in files {
        let app = App::open(&file)?;
        let instructions = read_and_decode(&app)?;
        let (mut reading, mut analysing) = (Duration::MAX, Duration::MAX);
        for _ in 0..REPEATS {
            reading = reading.min(timed(|| read_and_decode(&app)));
            analysing = analysing.min(timed(|| analyze(&app)));
        }
        let (reading, analysing) = (reading.as_secs_f64() * 1e3, analysing.as_secs_f64() * 1e3);
        let (name, ratio, each) =
            (app_name(&file), analysing / reading, analysing * 1e6 / instructions as f64);
        println!(
            "| {name} | {instructions} | {reading:.1} | {analysing:.1} | {ratio:.1} | {each:.0} |"
        );
    }
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> T) -> Duration {
    let start = ThreadTime::now();
    black_box(work());
    start.elapsed()
}

/// Takes each DEX file out of the APK and decodes all its code. Gives the number of instructions.
fn read_and_decode(app: &App) -> Result<usize> {
    let mut instructions = 0;
    for name in
        app.entry_names().filter(|name| name.starts_with("classes") && name.ends_with(".dex"))
    {
        for dex in &Dex::parse(&app.read(name)?)? {
            for code in dex
                .classes()
                .iter()
                .flat_map(|class| &class.methods)
                .filter_map(|method| method.code)
            {
                instructions += black_box(dex.decode(&code)?).instructions.len();
            }
        }
    }
    Ok(instructions)
}
