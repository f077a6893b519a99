//! Crawls of apps in memory, through a real PostgreSQL.

mod faults;
mod resources;
mod toys;
mod workers;

use std::time::Duration;

/// Waits for something that another thread or process does.
#[track_caller]
fn eventually(mut has_happened: impl FnMut() -> bool) {
    for _ in 0..1200 {
        if has_happened() {
            return;
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    panic!("it did not happen in two minutes");
}
