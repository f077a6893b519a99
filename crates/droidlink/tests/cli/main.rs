//! The `droidlink` program, run as users run it, on apps built from source.

mod devices;
mod first_release;
mod full_disk;
mod hybrid;
mod interruptions;
mod kinds_of_page;
mod lasting;
mod limits;
mod native;
mod network;
mod over_time;
mod refusals;
mod right_pages;
mod samples;
mod serialized_extras;
mod servers;
mod sharing;
mod templates;
mod total_time;
mod user;
mod whole_job;
