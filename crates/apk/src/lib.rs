//! Reads Android apps: their containers, manifests, binary XML and resource tables.
//!
//! Input is untrusted. Every parser here returns an error rather than panicking, and works within
//! [`limits`]. Nothing here runs another program.

mod app;
mod archive;
mod chunk;
mod error;
pub mod limits;
mod manifest;
mod resources;
mod splits;
mod strings;
mod toolkit;
mod value;
pub mod xml;

pub use app::{App, Format, dex_name, digest_of_file};
pub use archive::{Archive, Entry};
pub use error::{Error, Malformed, Result};
pub use manifest::{
    Component, ComponentKind, IntentData, IntentFilter, LaunchMode, Library, Manifest, MetaData,
};
pub use resources::{Config, Content, Resource, Resources};
pub use toolkit::Toolkit;
pub use value::Value;
