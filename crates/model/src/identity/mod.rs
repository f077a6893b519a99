//! The one answer to "is this the same page?".
//!
//! A page is known by what tells it from its siblings, the other pages of its activity, and by the
//! values that select it. A screen is that page if it passes two tests: the page's own
//! ([`Landing`] or [`Identity`]), and that no other known page is as like it ([`Gallery::rival`]).

mod features;
mod gallery;
mod landing;
mod portrait;
mod sight;
mod values;

use serde::{Deserialize, Serialize};

use self::features::Feature;
pub use self::gallery::Gallery;
pub use self::landing::Landing;
pub use self::portrait::{PageKind, Portrait, Sitter};
pub use self::sight::Sight;
pub(crate) use self::values::{ids, values};
pub use self::values::{is_same_selection, selects_by_id};

/// How much of what tells a page from its siblings must show.
const ENOUGH: f32 = 0.5;

/// How far a screen may differ from what the crawl saw, and still be that page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Latitude {
    /// It must be whole, but for details.
    Slight,
    /// Another build or another day, in which a page that nobody knows may have taken its place.
    Edited,
    /// The same build, with the marks that use has left on it.
    Used,
    /// The same build in another language.
    Translated,
}

/// What tells one page from its siblings. [`Gallery::identity`] makes it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Identity {
    activity: String,
    kind: PageKind,
    /// Its most prominent line that few siblings have.
    name: Option<Feature>,
    /// The string resources that the name may have come from.
    name_resources: Vec<Feature>,
    /// The rest of what it shows, each part weighed by its rarity among the siblings.
    body: Vec<(Feature, f32)>,
    /// Whether a server fills its list, so that an empty one is a failure.
    needs_items: bool,
    /// Whether its link names an item among several, and does not count to it.
    by_id: bool,
}

impl Identity {
    /// The page's own test. It knows nothing of other pages.
    pub fn admits(&self, sight: &Sight, latitude: Latitude) -> bool {
        self.activity == sight.activity && self.admits_anywhere(sight, latitude)
    }

    /// The full class name of its activity.
    pub fn activity(&self) -> &str {
        &self.activity
    }

    /// Whether it has a line that names it among its siblings.
    pub fn has_name(&self) -> bool {
        self.name.is_some() && self.kind != PageKind::Home
    }

    /// Whether its texts come from resources, so that another language may put it elsewhere.
    pub fn is_translated(&self) -> bool {
        !self.name_resources.is_empty()
    }

    pub(crate) fn admits_anywhere(&self, sight: &Sight, latitude: Latitude) -> bool {
        if self.needs_items && !sight.has_items {
            return false;
        }
        let named = self.name.map(|name| sight.has(name));
        let total: f32 = self.body.iter().map(|(_, weight)| weight).sum();
        let shown = self.body.iter().filter(|(feature, _)| sight.has(*feature));
        let filled = (total > 0.0).then(|| shown.map(|it| it.1).sum::<f32>() >= ENOUGH * total);
        let both = named != Some(false) && filled != Some(false);
        let either = both || named == Some(true) || filled == Some(true);
        match latitude {
            _ if self.kind == PageKind::Home => true,
            Latitude::Translated => {
                !self.is_translated()
                    || named == Some(true)
                    || self.name_resources.iter().any(|resource| sight.has(*resource))
            }
            Latitude::Used => either,
            Latitude::Edited if self.by_id => either,
            Latitude::Edited | Latitude::Slight => both,
        }
    }
}
