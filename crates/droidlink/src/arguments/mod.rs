//! The command line. Help, the man page and shell completions all come from here.

mod devices;
mod repository;
mod templates;

use std::net::SocketAddr;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use droidlink_model::BaseUrl;

pub use self::devices::{Doctor, Running};
pub use self::repository::{Copying, Removing, Sharing, Source, Store, Working};
pub use self::templates::TemplateFlags;

/// Gives every page of an Android app a URL that opens it.
#[derive(Debug, Parser)]
#[command(name = "droidlink", version, max_term_width = 100)]
#[command(after_help = "Start with: droidlink build app.apk -o out")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Settings file [default: droidlink.toml, if there is one here]
    #[arg(long, global = true, value_name = "FILE", help_heading = "General")]
    pub config: Option<PathBuf>,
    /// Show no progress
    #[arg(short, long, global = true, help_heading = "General")]
    pub quiet: bool,
}

impl Arguments {
    /// Reads the command line, or ends the program with a message that quotes no repository's URL.
    pub fn read() -> Self {
        Self::try_parse().unwrap_or_else(|error| {
            let harmless = std::env::args_os().map(repository::without_url);
            Self::try_parse_from(harmless).err().unwrap_or(error).exit()
        })
    }
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Run every stage: explore, crawl, package, verify, publish
    Build {
        #[command(flatten)]
        target: Target,
        /// Crawl again even if the app and the settings have not changed
        #[arg(long)]
        recrawl: bool,
        #[command(flatten)]
        crawling: Crawling,
        #[command(flatten)]
        running: Running,
        #[command(flatten)]
        linking: Linking,
        #[command(flatten)]
        signing: SigningFlags,
    },
    /// Find the app's activities and the transitions between them
    Explore {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        crawling: Crawling,
        #[command(flatten)]
        running: Running,
    },
    /// Find every page; where DIR has links already, bring them and the site up to date
    Crawl {
        #[command(flatten)]
        target: Target,
        /// Keep revisiting pages, most often the lists that change, with this pause between rounds
        #[arg(long, value_name = "SECONDS", num_args = 0..=1, require_equals = true)]
        #[arg(default_missing_value = "300")]
        watch: Option<u64>,
        /// Stop watching after this many rounds
        #[arg(long, value_name = "N", requires = "watch")]
        rounds: Option<u64>,
        #[command(flatten)]
        templates: TemplateFlags,
        #[command(flatten)]
        crawling: Crawling,
        #[command(flatten)]
        running: Running,
    },
    /// Make the links of a crawled app, write the linked app, and verify each link in it
    Package {
        #[command(flatten)]
        target: Target,
        /// End after this long, with what is verified; the same command then goes on
        #[arg(long, value_name = "SECONDS")]
        total_time: Option<u64>,
        #[command(flatten)]
        running: Running,
        #[command(flatten)]
        linking: Linking,
        #[command(flatten)]
        signing: SigningFlags,
    },
    /// Write the site and the report
    Publish {
        #[command(flatten)]
        store: Store,
        /// Where the site will be hosted
        #[arg(long, value_name = "URL")]
        base_url: Option<BaseUrl>,
    },
    /// List the links
    Links {
        #[command(flatten)]
        source: Source,
        /// One JSON object a line
        #[arg(long)]
        json: bool,
        /// Include the pages that have no verified link, with the reason
        #[arg(long)]
        all: bool,
    },
    /// List the link templates, and what each lets a stranger choose
    Templates {
        #[command(flatten)]
        source: Source,
        /// One JSON object a line
        #[arg(long)]
        json: bool,
        /// Include those that are not offered, with the reason
        #[arg(long)]
        all: bool,
    },
    /// Print the navigation graph and its shortcuts
    Graph {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        format: GraphFormat,
    },
    /// Install an app afresh, launch it or open a URL, and print what it shows
    Open {
        app: PathBuf,
        url: Option<String>,
        /// What to put for {NAME} in a template's URL
        #[arg(long, value_name = "NAME=VALUE", requires = "url")]
        #[arg(value_parser = templates::named_value)]
        value: Vec<(String, String)>,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        /// Save the screen as a PNG
        #[arg(long, value_name = "FILE")]
        screenshot: Option<PathBuf>,
        /// Get through an introduction, and a configured login, as a user would
        #[arg(long)]
        pass_gates: bool,
        #[command(flatten)]
        running: Running,
    },
    /// Find an app's transitions in its code, without running it
    Inspect {
        app: PathBuf,
        #[command(flatten)]
        format: GraphFormat,
    },
    /// Translate an app's DEX to JVM classes
    Translate {
        app: PathBuf,
        /// The jar to write
        #[arg(short, long, value_name = "FILE.jar")]
        output: PathBuf,
    },
    /// Check that the published links still land in another build of the app
    Check {
        #[command(flatten)]
        store: Store,
        /// The build, linked or not
        app: PathBuf,
        /// Write the results as JUnit XML [default: DIR/check.xml]
        #[arg(long, value_name = "FILE")]
        junit: Option<PathBuf>,
        /// One JSON object a link
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        running: Running,
    },
    /// Serve the site, search and an API straight from the repository; without DIR, of all its apps
    Serve {
        #[command(flatten)]
        source: Source,
        /// The address to listen on; port 0 picks a free one
        #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
        listen: SocketAddr,
        /// Only the port of that address
        #[arg(long)]
        port: Option<u16>,
    },
    /// Crawl and verify for the builds that use a PostgreSQL repository, until stopped
    Worker(Working),
    /// Copy links and crawls from one repository to another, SQLite or PostgreSQL
    Copy(Copying),
    /// Remove an app, with its links, from a PostgreSQL repository
    Remove(Removing),
    /// Try each app in a folder, and print a compatibility table in Markdown
    Compat {
        folder: PathBuf,
        /// Save each app's first screen here
        #[arg(long, value_name = "DIR")]
        screenshots: Option<PathBuf>,
        #[command(flatten)]
        running: Running,
    },
    /// Say what this machine has and lacks
    Doctor(Doctor),
    /// Write a commented droidlink.toml
    Init,
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Manual,
}

#[derive(Clone, Debug, Args)]
pub struct Target {
    /// An APK, split APKs, an app bundle or a Gradle project; or the DIR of an earlier run
    #[arg(value_name = "APP|DIR")]
    pub path: PathBuf,
    /// The folder for everything that is made [default: out]
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub sharing: Sharing,
}

#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Crawling")]
pub struct Crawling {
    /// The most moves from the home page [default: 12]
    #[arg(long, value_name = "N")]
    pub depth: Option<u32>,
    /// Stop exploring and crawling after this long; the same command then goes on
    #[arg(long, value_name = "SECONDS")]
    pub time_limit: Option<u64>,
    /// End the whole command after this long, with what is verified; the same command then goes on
    #[arg(long, value_name = "SECONDS")]
    pub total_time: Option<u64>,
}

#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Links")]
pub struct Linking {
    /// Where the site will be hosted, such as https://example.com/app
    #[arg(long, value_name = "URL")]
    pub base_url: Option<BaseUrl>,
    /// Pick the activities to link from a checklist
    #[arg(long)]
    pub select: bool,
    #[command(flatten)]
    pub templates: TemplateFlags,
}

#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Signing")]
pub struct SigningFlags {
    /// Your JKS or PKCS#12 file; its password comes from DROIDLINK_KEYSTORE_PASSWORD,
    /// --password-file or a prompt [default: a development key]
    #[arg(long, value_name = "FILE")]
    pub keystore: Option<PathBuf>,
    /// The key to use, if the file holds several
    #[arg(long, value_name = "ALIAS")]
    pub key_alias: Option<String>,
    /// Holds the store's password and, on a second line, the key's if it differs
    #[arg(long, value_name = "FILE")]
    pub password_file: Option<PathBuf>,
    /// Leave the linked app for you to sign
    #[arg(long, conflicts_with_all = ["keystore", "key_alias", "password_file"])]
    pub unsigned: bool,
}

#[derive(Clone, Copy, Debug, Args)]
#[group(multiple = false)]
pub struct GraphFormat {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print a Graphviz graph
    #[arg(long)]
    pub dot: bool,
    /// Print a Mermaid flowchart
    #[arg(long)]
    pub mermaid: bool,
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_definition_is_consistent() {
        super::Arguments::command().debug_assert();
    }
}
