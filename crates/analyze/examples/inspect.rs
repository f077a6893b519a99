//! Prints the analysis of an app as JSON: `inspect APP`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let app = droidlink_apk::App::open(std::env::args().nth(1).ok_or("usage: inspect APP")?)?;
    Ok(serde_json::to_writer_pretty(std::io::stdout().lock(), &droidlink_analyze::analyze(&app))?)
}
