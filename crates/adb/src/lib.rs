//! Runs an app on phones and emulators, behind the [`Device`](droidlink_device::Device) trait.
//!
//! [`Adb`] finds [`Handset`]s through the user's own `adb`. A [`Rack`] takes them for one run,
//! installs a build with the agent, lends each out as a [`Phone`], and removes what it installed.
//! `docs/devices.md` lists what all this assumes of adb and Android.

mod app_links;
mod berth;
mod claim;
mod client;
mod error;
mod handset;
mod installation;
mod listing;
mod options;
mod phone;
mod process;
mod rack;
mod server;

pub use crate::app_links::{AppLinks, HostState};
pub use crate::client::Adb;
pub use crate::error::{Error, Result};
pub use crate::handset::Handset;
pub use crate::listing::Attached;
pub use crate::options::{Options, Report};
pub use crate::phone::Phone;
pub use crate::rack::Rack;
