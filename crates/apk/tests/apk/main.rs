//! Reads fixtures, and archives made from them.

mod bad_input;
mod containers;
mod manifest;
mod mutations;
mod resources;
mod support;
mod xml;
