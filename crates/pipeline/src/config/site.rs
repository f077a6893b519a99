//! The section `[site]`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use droidlink_model::{LinkId, SiteSettings};
use serde::Deserialize;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Site {
    pub language: Option<String>,
    pub store_url: Option<String>,
    pub fingerprints: Vec<String>,
    pub index_now_key: Option<String>,
    pub index_now_endpoint: Option<String>,
    pub stylesheet: Option<PathBuf>,
    readable_urls: bool,
    hide: Option<Vec<String>>,
    titles: BTreeMap<String, String>,
}

impl Site {
    pub(crate) fn says_what_to_hide(&self) -> bool {
        self.hide.is_some()
    }

    /// All but the style sheet, which has yet to be read.
    pub(crate) fn settings(&self) -> Result<SiteSettings> {
        let id = |key: &str, url: &str| {
            LinkId::from_url(url.trim())
                .map_err(|error| anyhow!("site.{key}: {error}; `droidlink links` lists them"))
        };
        let mut titles = BTreeMap::new();
        for (url, title) in &self.titles {
            ensure!(!title.trim().is_empty(), "site.titles: the title of '{url}' is blank");
            let earlier = titles.insert(id("titles", url)?, title.trim().to_owned());
            ensure!(earlier.is_none(), "site.titles: '{url}' has two titles");
        }
        let hidden =
            self.hide.iter().flatten().map(|url| id("hide", url)).collect::<Result<_>>()?;
        Ok(SiteSettings { titles, hidden, stylesheet: None, readable_urls: self.readable_urls })
    }
}
