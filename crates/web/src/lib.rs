//! The public site, its server and the private report, all made from a repository.
//!
//! `site` renders every public file, for [`publish`] and [`serve`] alike, and only from verified
//! links. Text from an app is hostile, and stays text wherever it is written.

mod error;
mod folder;
mod index_now;
mod picture;
mod publish;
mod report;
mod search_index;
mod server;
mod site;
mod text;
mod theme;

pub use error::{Error, Result};
pub use index_now::{Delay, IndexNow};
pub use publish::{PublishOptions, Published, publish, write_own_hosts};
pub use report::{NETWORK, NetworkNote, NetworkReport, write_report};
pub use server::{ServeOptions, Served, serve, serve_until};
