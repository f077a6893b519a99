//! Takes an app out of a PostgreSQL repository.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use droidlink_repository::{Address, Holdings};

use crate::connection;
use crate::observer::Observer;
use crate::text::counted;

/// Returns what it removed, in words. An app with URLs goes only if the owner `is_sure`.
pub fn remove(
    address: &Address,
    package: &str,
    is_sure: bool,
    observer: &Arc<dyn Observer>,
) -> Result<String> {
    let removal = connection::connect(address, observer)?.prepare_removal(package)?;
    let removal = removal.with_context(|| format!("{address} holds no app {package}"))?;
    let Holdings { pages, links, templates, images } = removal.holdings;
    let counts = [
        (links, "link", "links"),
        (templates, "template", "templates"),
        (pages, "page", "pages"),
        (images, "image", "images"),
    ];
    let holdings = counts.map(|(count, one, many)| counted(count, one, many)).join(", ");
    // A link that fails today may have been published yesterday, so every one counts.
    ensure!(
        is_sure || links + templates == 0,
        "{package} has {holdings}, and was left as it is. Servers would stop answering its URLs, \
         and a later build may give its pages other ones. `droidlink copy` keeps a copy; --yes \
         removes it"
    );
    observer.status(&format!("Removing {package}"));
    removal.carry_out()?;
    Ok(holdings)
}
