//! The options that say where links are kept, and those of the commands that only they need.

use std::ffi::OsString;
use std::fmt;
use std::num::{NonZeroU16, NonZeroUsize};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use droidlink_pipeline::workdir::{Reading, Workdir};
use droidlink_repository::Address;

/// Text that may hold a password. Clap would quote a value that it rejects, so it takes any.
#[derive(Clone)]
pub struct Sensitive(pub String);

impl From<String> for Sensitive {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl fmt::Debug for Sensitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

#[derive(Clone, Debug, Default, Args)]
pub struct Sharing {
    /// Use this PostgreSQL repository, postgres://USER@HOST/DATABASE, and not the file in DIR
    #[arg(long, value_name = "URL", env = "DROIDLINK_REPOSITORY", hide_env_values = true)]
    repository: Option<Sensitive>,
}

impl Sharing {
    /// An empty URL counts as none, so a command can be exempted from the variable.
    pub fn address(&self) -> Result<Option<Address>> {
        let url = self.repository.as_ref().filter(|url| !url.0.is_empty());
        Ok(url.map(|url| url.0.parse()).transpose()?)
    }
}

#[derive(Clone, Debug, Args)]
pub struct Store {
    /// The folder that `build` wrote
    pub dir: PathBuf,
    #[command(flatten)]
    pub sharing: Sharing,
}

impl Store {
    pub fn read(&self) -> Result<Workdir> {
        Workdir::read(&self.dir, self.sharing.address()?.as_ref())
    }
}

/// What a command reads, if it has no need of DIR's files.
#[derive(Clone, Debug, Args)]
pub struct Source {
    /// The folder that `build` wrote; not needed with --repository
    pub dir: Option<PathBuf>,
    #[command(flatten)]
    pub sharing: Sharing,
    /// In place of DIR: one of the repository's apps
    #[arg(long, value_name = "PACKAGE", conflicts_with = "dir")]
    pub app: Option<String>,
}

impl Source {
    pub fn read(&self) -> Result<Reading> {
        Reading::of(self.dir.as_deref(), self.sharing.address()?.as_ref(), self.app.as_deref())
    }
}

#[derive(Clone, Debug, Args)]
pub struct Working {
    #[command(flatten)]
    pub sharing: Sharing,
    /// How many copies of apps run at once [default: by cores and memory, at most 4]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Refuse apps that are allowed other hosts than these [default: as each build allows]
    #[arg(long, value_name = "HOST", value_delimiter = ',')]
    pub allow_host: Vec<String>,
    /// If this worker is silent for so long, its tasks go to others
    #[arg(long, value_name = "SECONDS", default_value = "30")]
    pub lease: NonZeroU16,
    /// Run apps even where the operating system cannot confine them
    #[arg(long)]
    pub trust_app: bool,
    /// Show the apps' logs
    #[arg(short, long)]
    pub verbose: bool,
}

#[derive(Clone, Debug, Args)]
pub struct Copying {
    /// A DIR, or the URL of a PostgreSQL repository
    pub from: Sensitive,
    /// Another of either
    pub to: Sensitive,
    /// The app to take from a PostgreSQL repository [default: all]
    #[arg(long, value_name = "PACKAGE")]
    pub app: Option<String>,
    /// Replace what TO holds of the same app
    #[arg(long)]
    pub replace: bool,
}

#[derive(Clone, Debug, Args)]
pub struct Removing {
    /// The app's package name
    pub package: String,
    #[command(flatten)]
    pub sharing: Sharing,
    /// Remove it even if it has links, whose URLs may have been published
    #[arg(long)]
    pub yes: bool,
}

/// An argument as it may be quoted in a message.
pub(super) fn without_url(argument: OsString) -> OsString {
    let text = argument.to_string_lossy();
    let starts = text.match_indices("postgres").map(|(start, _)| start);
    match starts.into_iter().find(|&start| Address::is_meant_by(&text[start..])) {
        Some(start) => format!("{}postgres://…", &text[..start]).into(),
        None => argument,
    }
}
