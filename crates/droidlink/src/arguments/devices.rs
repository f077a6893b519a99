//! The options that say where and how an app runs.

use std::path::PathBuf;

use clap::Args;

#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Running the app")]
pub struct Running {
    /// How many copies of the app run at once [default: by cores and memory, at most 4]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<usize>,
    /// Let the app reach HOST, HOST:PORT, *.DOMAIN or '*'; may be repeated
    #[arg(long, value_name = "HOST", value_delimiter = ',')]
    pub allow_host: Vec<String>,
    /// Run the app even where the operating system cannot confine it
    #[arg(long)]
    pub trust_app: bool,
    /// Show the app's log
    #[arg(short, long)]
    pub verbose: bool,
}

#[derive(Clone, Debug, Args)]
pub struct Doctor {
    /// Fetch the Android runtime now
    #[arg(long)]
    pub fetch: bool,
    /// Copy the runtime to a folder, for DROIDLINK_RUNTIME on a machine with no network
    #[arg(long, value_name = "DIR")]
    pub export_runtime: Option<PathBuf>,
}
