//! The index by which `assets/search.js` searches a static site.
//!
//! Terms are sorted and cut into shards, so a query loads a few small files at any size of site.
//! Sorting also keeps the terms with one prefix together.

use std::collections::HashMap;

use droidlink_model::{Link, digest};
use droidlink_repository::terms::terms;
use serde_json::json;

use crate::folder::Draft;
use crate::site::Site;
use crate::{Result, text};

/// The folder of the index within the site.
pub(crate) const FOLDER: &str = "site-search/";
const CARDS_PER_FILE: usize = 50;
/// A shard ends once it has this many postings, or the like in the bytes of its terms.
const SHARD_SIZE: usize = 12_000;
/// A posting is a page's number times this, plus the weight of the term on that page.
const WEIGHTS: u32 = 32;
const TITLE_WEIGHT: u32 = 16;
const SUMMARY_WEIGHT: u32 = 4;
const MAX_TEXT_WEIGHT: u32 = 4;

/// Numbers the links as they are added, and writes their cards as it goes.
pub(crate) struct SearchIndex<'a> {
    draft: &'a Draft,
    postings: HashMap<Box<str>, Vec<u32>>,
    cards: Vec<[String; 3]>,
    pages: u32,
    /// The digest of all that was written, which keeps a browser from mixing two versions.
    version: String,
}

/// Each term of a link, with a weight below [`WEIGHTS`].
pub(crate) fn weigh(site: &Site, link: &Link) -> HashMap<String, u32> {
    let mut weights = HashMap::new();
    for term in terms(&link.entry.text) {
        let weight = weights.entry(term).or_default();
        *weight = MAX_TEXT_WEIGHT.min(*weight + 1);
    }
    let title = site.app.site.titles.get(&link.id).unwrap_or(&link.entry.title);
    for (part, bonus) in [(&link.entry.summary, SUMMARY_WEIGHT), (title, TITLE_WEIGHT)] {
        let mut terms = terms(part);
        terms.sort();
        terms.dedup();
        terms.into_iter().for_each(|term| *weights.entry(term).or_default() += bonus);
    }
    weights
}

impl<'a> SearchIndex<'a> {
    pub(crate) fn new(draft: &'a Draft) -> Self {
        let (postings, cards, version) = Default::default();
        Self { draft, postings, cards, pages: 0, version }
    }

    /// Adds a link, with what [`weigh`] made of it.
    pub(crate) fn add(
        &mut self,
        site: &Site,
        link: &Link,
        weights: HashMap<String, u32>,
    ) -> Result<()> {
        for (term, weight) in weights {
            self.postings.entry(term.into()).or_default().push(self.pages * WEIGHTS + weight);
        }
        let teaser = site.words.teaser(&link.entry.summary, link.proof.short_lived);
        self.cards.push([site.page_path(&link.id), text::public_title(&site.app, link), teaser]);
        self.pages += 1;
        if self.cards.len() == CARDS_PER_FILE { self.write_cards() } else { Ok(()) }
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        if !self.cards.is_empty() {
            self.write_cards()?;
        }
        let mut terms: Vec<_> = std::mem::take(&mut self.postings).into_iter().collect();
        // The order in which JavaScript compares strings.
        terms.sort_unstable_by(|(a, _), (b, _)| a.encode_utf16().cmp(b.encode_utf16()));

        let mut last_terms = Vec::new();
        let (mut shard, mut size) = (Vec::new(), 0);
        let mut terms = terms.into_iter().peekable();
        while let Some((term, postings)) = terms.next() {
            size += postings.len() + term.len() / 2;
            shard.push((term.clone(), with_gaps(postings)));
            if size >= SHARD_SIZE || terms.peek().is_none() {
                self.write(&format!("terms-{}", last_terms.len()), &shard)?;
                last_terms.push(term);
                (shard, size) = (Vec::new(), 0);
            }
        }
        let index = json!({
            "version": self.version.get(..12),
            "pages": self.pages,
            "weights": WEIGHTS,
            "cardsPerFile": CARDS_PER_FILE,
            "lastTerms": last_terms,
        });
        self.write("index", &index)
    }

    fn write_cards(&mut self) -> Result<()> {
        let cards = std::mem::take(&mut self.cards);
        self.write(&format!("cards-{}", (self.pages as usize - 1) / CARDS_PER_FILE), &cards)
    }

    fn write(&mut self, name: &str, data: &impl serde::Serialize) -> Result<()> {
        let script = text::data_script(data);
        self.version = digest(&[self.version.as_bytes(), &script].concat());
        self.draft.put(&format!("{FOLDER}{name}.js"), &script).map(drop)
    }
}

/// Replaces each page's number by its distance from the one before, which is shorter to write.
fn with_gaps(mut postings: Vec<u32>) -> Vec<u32> {
    let mut previous = 0;
    for posting in &mut postings {
        let page = *posting / WEIGHTS;
        *posting -= previous * WEIGHTS;
        previous = page;
    }
    postings
}
