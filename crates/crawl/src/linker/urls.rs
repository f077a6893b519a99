//! Lets a page keep the URL that it was published under, from crawl to crawl and from one
//! version of the app to the next.

use std::collections::HashSet;

use droidlink_model::{Gallery, Intent, Link, LinkId, Sight, Succession};

use super::draft::{Draft, ONLY_PLANNED, Stage};

/// Pairs pages with published links: those that show the very same first, then the rest.
pub fn recognise<'a>(drafts: &mut [Draft<'a>], gallery: &Gallery, published: &Succession<'a>) {
    let mut claimed = claimed(drafts);
    let is_heir = |draft: &Draft| {
        draft.previous.is_none() && draft.id.is_none() && draft.stage != Stage::Duplicate
    };
    for draft in drafts.iter_mut().filter(|draft| is_heir(draft)) {
        let links: Vec<&Link> = published.showing(&draft.landing.content).collect();
        let free = || links.iter().copied().filter(|link| !claimed.contains(&link.id));
        // Pages that share a screen go by their titles.
        let named = free().find(|link| link.entry.title == draft.entry.title);
        let is_sole = links.len() == 1 && !draft.page.shares_screen;
        draft.previous = named.or(free().next().filter(|_| is_sole));
        claimed.extend(draft.previous.map(|link| &link.id));
    }
    if claimed.len() == published.count() {
        return;
    }
    for (index, draft) in drafts.iter_mut().enumerate() {
        if !is_heir(draft) || !draft.is_known_page() || draft.page.shares_screen {
            continue;
        }
        let last = draft.trail.hops.last();
        let intents: &[Intent] = last.map_or(&[], |(hop, _)| &hop.intents);
        let (sight, steps) = (Sight::of(draft.snapshot()), draft.trail.steps());
        let mut links = published.forerunners((gallery, index), &sight, (&steps, intents));
        links.retain(|link| !claimed.contains(&link.id));
        draft.previous = links.into_iter().min_by_key(|link| !link.is_verified());
        claimed.extend(draft.previous.map(|link| &link.id));
    }
}

/// Gives an id to each draft that has a path. A new page never gets one that was published.
pub fn assign_ids(drafts: &mut [Draft<'_>], published: &[Link]) {
    // A URL is that of the first path that landed, so a link that is only planned holds none.
    let holds_id = |link: &&Link| !link.proof.basis.ends_with(ONLY_PLANNED);
    let mut taken: HashSet<LinkId> =
        (published.iter().filter(holds_id).map(|link| link.id.clone()))
            .chain(drafts.iter().filter_map(|draft| draft.id.clone()))
            .collect();
    let needs_id = |draft: &&mut Draft| {
        draft.id.is_none() && !matches!(draft.stage, Stage::Open | Stage::Duplicate)
    };
    for draft in drafts.iter_mut().filter(needs_id) {
        draft.id = draft.previous.filter(holds_id).map(|link| link.id.clone()).or_else(|| {
            let mut ids =
                std::iter::successors(Some(draft.own_id.clone()), |id| Some(id.successor()));
            ids.find(|id| taken.insert(id.clone()))
        });
    }
}

/// The published links that a page has taken over.
pub fn claimed<'a>(drafts: &[Draft<'a>]) -> HashSet<&'a LinkId> {
    (drafts.iter().filter(|draft| draft.stage != Stage::Duplicate))
        .filter_map(|draft| draft.previous.map(|link| &link.id))
        .collect()
}
