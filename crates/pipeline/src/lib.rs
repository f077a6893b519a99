//! The stages that give an app its links, and all that they stand on. Nothing here prints or
//! reads a command line: an [`Observer`] hears what happens, and [`options`] say what is wanted.
//!
//! From the bottom up: [`config`], [`workdir`] (DIR), [`network`], [`devices`], [`sharing`], [`job`].

pub mod apps;
pub mod check;
pub mod config;
pub mod connection;
pub mod copy;
pub mod devices;
pub mod failure;
pub mod files;
pub mod job;
pub mod network;
mod observer;
pub mod options;
pub mod publishing;
pub mod removal;
pub mod self_test;
mod setup;
pub mod sharing;
pub mod text;
pub mod workdir;

pub use self::observer::Observer;
pub use self::setup::Setup;
