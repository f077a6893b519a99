//! What the owner decides about templates.

use droidlink_model::{Template, UrlPattern, simple_name};
use serde::{Deserialize, Serialize};

use crate::settings::matches_any;

/// The activities that get templates. The default is none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct TemplateChoice {
    /// `all`, or activities by full or simple name, with `*` as a wildcard.
    pub activities: Vec<String>,
    /// An activity, and what the owner's own site calls its pages.
    pub urls: Vec<(String, UrlPattern)>,
}

impl TemplateChoice {
    /// Whether `activity` should have templates.
    pub fn selects(&self, activity: &str) -> bool {
        self.activities.iter().any(|name| Self::covers(name, activity))
    }

    /// Whether a name or pattern that the owner wrote takes in `activity`.
    pub fn covers(name: &str, activity: &str) -> bool {
        matches_any(&[name.to_owned()], &[activity, simple_name(activity), "all"])
    }

    /// Whether the owner has singled `activity` out.
    pub(super) fn names(&self, activity: &str) -> bool {
        let is_exact =
            |name: &&String| !name.contains(['*', '?']) && !name.eq_ignore_ascii_case("all");
        self.activities.iter().filter(is_exact).any(|name| Self::covers(name, activity))
    }

    /// Gives each URL to the first template of its activity that it fits.
    pub(super) fn give_urls(&self, templates: &mut [Template]) -> Result<(), String> {
        templates.iter_mut().for_each(|template| template.own_url = None);
        for (activity, pattern) in &self.urls {
            let is_candidate = |it: &Template| {
                Self::covers(activity, &it.activity)
                    && !it.proof.app.is_empty()
                    && it.own_url.is_none()
            };
            let mut candidates: Vec<_> =
                templates.iter_mut().filter(|it| is_candidate(it)).collect();
            let has_its_names =
                |it: &Template| pattern.names().iter().all(|name| it.form.names().contains(name));
            candidates.sort_by_key(|it| (!it.is_verified(), !has_its_names(it)));
            // The summary says why an activity has no template.
            let Some(names) = candidates.first().map(|it| it.form.names().join(", ")) else {
                continue;
            };
            let fitted = |it: &&mut Template| pattern.for_parameters(&it.form.names());
            let (place, own_url) = (candidates.iter().enumerate())
                .find_map(|(place, it)| Some((place, fitted(it)?)))
                .ok_or_else(|| format!("{pattern} does not fit the template of {activity}, whose parameters are: {names}"))?;
            candidates[place].own_url = Some(own_url);
        }
        Ok(())
    }
}
