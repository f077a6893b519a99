//! The order in which links are listed.

use droidlink_model::Link;

/// A link's place in the order in which the crawl found the pages.
pub(crate) fn place(link: &Link) -> i64 {
    link.page.map_or(i64::MAX, i64::from)
}
