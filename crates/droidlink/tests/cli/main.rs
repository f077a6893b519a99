//! The `droidlink` program, run as users run it, on apps built from source.

mod interruptions;
mod kinds_of_page;
mod network;
mod over_time;
mod refusals;
mod user;
mod whole_job;
