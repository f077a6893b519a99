//! Explores an app, crawls its pages, shortens their paths and verifies their links, against the
//! `Device` trait alone.
//!
//! One coordinator ([`Crawler`], then [`Linker`]) takes every decision and owns the repository.
//! [`Worker`]s own the devices and only carry out [`Task`]s, which hold all that they need.
//! Answers are merged in the order asked, so the result does not depend on who was quicker.

mod backlog;
mod crawler;
mod dispatch;
mod error;
mod fields;
mod linker;
mod pool;
mod settings;
mod words;
mod worker;

pub use crawler::{CrawlRecord, Crawler, Goal, Limit, Refresher};
pub use dispatch::Workers;
pub use error::Error;
pub use linker::{Checked, Linker, Packager, Withholding, check, check_templates};
pub use linker::{Item, NOT_ASKED_FOR, Supplier, TemplateChoice, TemplatePackager, Templater};
pub use pool::LocalWorkers;
pub use settings::{
    Audience, Lead, Limits, LoginStep, Outages, Publishing, Rules, Secrets, Settings,
};
pub use worker::{Answer, Devices, Task, Worker, encode_png, open_past_gates};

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
