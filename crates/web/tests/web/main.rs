//! Tests of the site, the server and the report, through the crate's public API.

mod browser;
mod index_now;
mod owner;
mod pages;
mod portal;
mod publish;
mod report;
mod sample;
mod server;
mod support;
mod templates;
