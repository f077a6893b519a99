//! The readable names that the site has given to links.

use std::collections::BTreeMap;

use droidlink_model::LinkId;

use crate::{Repository, Result};

const NAMES: &str = "page-names";

impl Repository {
    /// Every name that was ever published, by its link.
    pub fn page_names(&self) -> Result<BTreeMap<LinkId, String>> {
        Ok(self.document(NAMES)?.unwrap_or_default())
    }

    /// Replaces the names.
    pub fn put_page_names(&self, names: &BTreeMap<LinkId, String>) -> Result<()> {
        self.put_public(NAMES, names)
    }
}
