//! The cache of pinned artifacts, and what the build embeds.

mod cache;
mod embedded;
