//! The crawl and the linker, on apps that live in memory.

mod bench;
mod deadlines;
mod kills;
mod over_time;
mod properties;
mod savings;
mod templates;
mod watched;
mod wrong_pages;
