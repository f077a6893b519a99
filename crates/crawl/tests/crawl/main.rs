//! The crawl and the linker, on apps that live in memory.

mod bench;
mod kills;
mod over_time;
mod properties;
mod savings;
mod wrong_pages;
