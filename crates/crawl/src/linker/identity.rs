//! Lets a page keep the URL that it was published under, from crawl to crawl and from one
//! version of the app to the next.

use std::collections::{HashMap, HashSet};

use droidlink_model::{Action, Link, LinkId, Step};

use super::draft::{Draft, Stage};

/// The share of its text that a page with the same title must have kept.
const LIKE_ENOUGH: f32 = 0.5;

/// Pairs pages with published links by what they show: the very same content first, then the
/// same title with much of the same text, in any activity, since activities get renamed.
pub fn recognise<'a>(drafts: &mut [Draft<'a>], published: &'a [Link]) {
    let mut by_content: HashMap<_, Vec<&Link>> = HashMap::new();
    for link in published {
        by_content.entry(&link.proof.landing.content).or_default().push(link);
    }
    for draft in drafts.iter_mut() {
        let Some(links) = by_content.get_mut(&draft.landing.content) else { continue };
        // Pages that share a screen go by their titles.
        let named = links.iter().position(|link| link.entry.title == draft.entry.title);
        let index = named.or((links.len() == 1 && !draft.page.shares_screen).then_some(0));
        draft.previous = index.map(|index| links.swap_remove(index));
    }
    let mut by_title: HashMap<&str, Vec<&Link>> = HashMap::new();
    for link in unclaimed(drafts, published) {
        by_title.entry(&link.entry.title).or_default().push(link);
    }
    for draft in drafts.iter_mut().filter(|draft| draft.previous.is_none()) {
        let Some(links) = by_title.get_mut(draft.entry.title.as_str()) else { continue };
        let is_same = |link: &&Link| {
            link.proof.landing.content.activity == draft.page.activity()
                || likeness(&link.entry.text, &draft.entry.text) >= LIKE_ENOUGH
        };
        draft.previous = links.iter().position(is_same).map(|index| links.swap_remove(index));
    }
}

/// Gives an id to each draft that has a new path. A page that was not recognised by its content
/// is still the one that a published link's very steps lead to.
pub fn assign_ids<'a>(drafts: &mut [Draft<'a>], published: &'a [Link]) {
    let essence =
        |steps: &[Step]| steps.iter().map(|s| s.action.essence()).collect::<Vec<Action>>();
    let mut by_steps: HashMap<_, _> =
        unclaimed(drafts, published).map(|link| (essence(&link.steps), link)).collect();
    let mut taken: HashSet<LinkId> = (published.iter().map(|link| link.id.clone()))
        .chain(drafts.iter().filter_map(|draft| draft.id.clone()))
        .collect();
    let needs_id = |draft: &&mut Draft| {
        draft.id.is_none() && matches!(draft.stage, Stage::Planned | Stage::Settled(_))
    };
    for draft in drafts.iter_mut().filter(needs_id) {
        draft.previous = draft.previous.or_else(|| by_steps.remove(&essence(&draft.steps)));
        draft.id = draft.previous.map(|link| link.id.clone()).or_else(|| {
            let mut ids =
                std::iter::successors(Some(draft.own_id.clone()), |id| Some(id.successor()));
            ids.find(|id| taken.insert(id.clone()))
        });
    }
}

/// The published links that no page has taken over.
pub fn unclaimed<'a>(
    drafts: &[Draft<'a>],
    published: &'a [Link],
) -> impl Iterator<Item = &'a Link> + use<'a> {
    let claimed: HashSet<&'a LinkId> =
        (drafts.iter().filter(|draft| draft.stage != Stage::Duplicate))
            .filter_map(|draft| draft.previous.map(|link| &link.id))
            .collect();
    published.iter().filter(move |link| !claimed.contains(&link.id))
}

fn likeness(a: &str, b: &str) -> f32 {
    let [a, b] = [a, b].map(|text| text.split_whitespace().collect::<HashSet<_>>());
    a.intersection(&b).count() as f32 / a.len().max(b.len()).max(1) as f32
}
