//! The options that say where and how an app runs.

use std::path::PathBuf;

use clap::Args;
use droidlink_network::Mapping;
use droidlink_pipeline::options;

#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Running the app")]
pub struct Running {
    /// How many copies of the app run at once [default: by cores and memory, at most 4]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<usize>,
    /// Let the app reach HOST, HOST:PORT, *.DOMAIN or '*'; may be repeated
    #[arg(long, value_name = "HOST", value_delimiter = ',')]
    pub allow_host: Vec<String>,
    /// Send the app's requests for HOST to the server at URL, and allow them; may be repeated
    #[arg(long, value_name = "HOST=URL")]
    pub map_host: Vec<Mapping>,
    /// Trust servers that the certificates in FILE vouch for; may be repeated
    #[arg(long, value_name = "FILE")]
    pub ca_file: Vec<PathBuf>,
    /// Write the servers' answers to a HAR file, without secrets
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Answer the app from a HAR file, and ask no server
    #[arg(long, value_name = "FILE", conflicts_with = "record")]
    pub replay: Option<PathBuf>,
    /// Run the app even where the operating system cannot confine it
    #[arg(long)]
    pub trust_app: bool,
    /// Load the app's classes anew for each start, which is much slower than resetting them
    #[arg(long, conflicts_with = "device")]
    pub reload_classes: bool,
    /// Show the app's log
    #[arg(short, long)]
    pub verbose: bool,
    /// Run on a phone or emulator, through adb: a serial, 'any' or 'all'; may be repeated
    #[arg(long, value_name = "SERIAL", value_delimiter = ',')]
    #[arg(conflicts_with_all = ["allow_host", "map_host", "ca_file", "record", "replay", "trust_app"])]
    pub device: Vec<String>,
    /// If the device has the app already, uninstall that copy, with all its data
    #[arg(long, requires = "device")]
    pub replace_app: bool,
    /// On a phone, give the app its permissions, and so your contacts, messages and files
    #[arg(long, requires = "device")]
    pub grant_permissions: bool,
}

impl From<Running> for options::Running {
    fn from(flags: Running) -> Self {
        Self {
            jobs: flags.jobs,
            allow_host: flags.allow_host,
            map_host: flags.map_host,
            ca_file: flags.ca_file,
            record: flags.record,
            replay: flags.replay,
            trust_app: flags.trust_app,
            reload_classes: flags.reload_classes,
            verbose: flags.verbose,
            device: flags.device,
            replace_app: flags.replace_app,
            grant_permissions: flags.grant_permissions,
        }
    }
}

#[derive(Clone, Debug, Args)]
pub struct Doctor {
    /// Fetch the Android runtime now
    #[arg(long)]
    pub fetch: bool,
    /// Copy the runtime to a folder, for DROIDLINK_RUNTIME on a machine with no network
    #[arg(long, value_name = "DIR")]
    pub export_runtime: Option<PathBuf>,
    /// Also link a small app on a phone or emulator: a serial, 'any' or 'all'; may be repeated
    #[arg(long, value_name = "SERIAL", value_delimiter = ',')]
    pub device: Vec<String>,
    /// In place of that, say whether the device has verified this installed app's App Links
    #[arg(long, value_name = "NAME", requires = "device")]
    pub package: Option<String>,
}
