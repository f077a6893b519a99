//! Explores an app, crawls its pages, shortens their paths and verifies their links, against the
//! `Device` trait alone.
//!
//! One coordinator ([`Crawler`], then [`Linker`]) takes every decision and owns the repository.
//! [`Worker`]s own the devices and only carry out [`Task`]s, which hold all that they need.
//! Answers are merged in the order asked, so the result does not depend on who was quicker.

mod backlog;
mod crawler;
mod dispatch;
mod fields;
mod linker;
mod pool;
mod settings;
mod words;
mod worker;

pub use crawler::{CrawlRecord, Crawler, Goal, Limit, Refresher};
pub use dispatch::Workers;
pub use linker::{Checked, Linker, Packager, Withholding, check, check_templates};
pub use linker::{Item, NOT_ASKED_FOR, Supplier, TemplateChoice, TemplatePackager, Templater};
pub use pool::LocalWorkers;
pub use settings::{
    Audience, Lead, Limits, LoginStep, Outages, Publishing, Rules, Secrets, Settings,
};
pub use worker::{Answer, Devices, Task, Worker, encode_png, open_past_gates};

/// What ends a crawl early. A failing app or page does not.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Device(#[from] droidlink_device::Error),
    #[error(transparent)]
    Repository(#[from] droidlink_repository::Error),
    #[error("the app does not start: {0}")]
    NoStart(String),
    /// Our own code failed on the first screen.
    #[error("the first screen cannot be read, through no fault of the app's: {0}")]
    Unreadable(String),
    #[error("the time ran out before the app showed its first screen")]
    OutOfTime,
    #[error("the app has not been crawled yet")]
    NotCrawled,
    /// The workers, or the queue that feeds them, failed.
    #[error("{0}")]
    Workers(String),
    /// The owner's URLs or items do not fit the templates.
    #[error(transparent)]
    Templates(Box<dyn std::error::Error + Send + Sync>),
    #[error("cannot package the app")]
    Package(#[source] Box<dyn std::error::Error + Send + Sync>),
}

/// How far a stage has come.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Progress {
    pub stage: &'static str,
    pub done: u64,
    /// Grows while a crawl finds more to do.
    pub total: u64,
    pub detail: String,
}

/// The detail of every stage that works on pages.
fn tally(found: usize, verified: usize, waiting: usize) -> String {
    format!("pages: {found} found, {verified} verified, {waiting} waiting")
}
